"""The tables of each result's summary, from its tidy frame."""

from typing import Any

import pandas as pd

from . import numbers
from .table import Heading, Row, Table

DIGITS = 3
QUANTITIES = {
    "r2": "R²: variance explained in this sample",
    "rho2": "ρ²: variance explained in the population",
    "cross_validity": "Cross-validity: squared correlation of predictions with new cases",
    "predictive_r2": "Predictive R²: 1 − squared error on new cases / variance",
}


def _share(value: float) -> str:
    return numbers.share(value, DIGITS)


def _limits(low: float, high: float) -> str:
    return numbers.interval(_share(low), _share(high))


def interval_heading(method: str, alpha: float) -> str:
    return f"{numbers.level(alpha)} CI ({method})"


def estimator_label(method: str) -> str:
    return {"sample": "R²", "ezekiel": "Adjusted R² (ezekiel)"}.get(method, method)


def estimates_table(tidy: pd.DataFrame, method: str, alpha: float) -> Table:
    rows: list[Row] = []
    for quantity, group in tidy.groupby("quantity", sort=False):
        rows.append(Heading(QUANTITIES[quantity]))
        rows += [
            (
                f"  {estimator_label(r.method)}",
                _share(r.estimate),
                _limits(r.low, r.high) if r.interval else "",
            )
            for r in group.itertuples()
        ]
    return Table(("", "Estimate", interval_heading(method, alpha)), rows, "lrr")


def increment_tables(row: Any, alpha: float) -> list[Table]:
    shares = [
        ("R², reduced", "explained in this sample, before", _share(row.r2_reduced)),
        ("R², full", "explained in this sample, after", _share(row.r2_full)),
        ("ΔR²", "added in this sample", _share(row.delta_r2)),
        ("Adjusted ΔR²", "estimates Δρ², added in the population", _share(row.delta_r2_adj)),
        (interval_heading(row.method, alpha), "for Δρ²", _limits(row.delta_low, row.delta_high)),
        ("Partial R²", "ΔR² over the variance left before", _share(row.partial_r2)),
        ("Cohen's f²", "ΔR² over the variance left after", _share(row.f2)),
    ]
    classical = (
        f"F({row.df_num}, {row.df_denom}) = {numbers.fixed(row.fvalue, 2)}",
        numbers.pvalue(row.pvalue, alpha),
    )
    robust = "Robust test", numbers.pvalue(row.pvalue_robust, alpha)
    own, other = (robust, classical) if row.test == "robust" else (classical, robust)
    tests = [(own[0], "goes with this interval", own[1]), (other[0], "", other[1])]
    return [
        Table(("Share of variance", "", "Value"), shares, "llr"),
        Table(("Test of Δρ² = 0", "", "p"), tests, "llr"),
    ]


def steps_table(
    tidy: pd.DataFrame, alpha: float, digits: int = DIGITS, *, apa: bool = False
) -> Table:
    def style(text: str) -> str:
        return numbers.bare(text) if apa else text

    def share(value: float) -> str:
        return style(numbers.share(value, digits))

    robust = (tidy.test == "robust").any()
    rows = [
        (
            str(row.step),
            *map(share, (row.r2, row.r2_adj, row.delta_r2)),
            numbers.interval(share(row.delta_low), share(row.delta_high)),
            *[style(numbers.pvalue(row.pvalue_robust, alpha))] * int(robust),
            numbers.fixed(row.fvalue, 2),
            f"{row.df_num}, {row.df_denom}",
            style(numbers.pvalue(row.pvalue, alpha)),
        )
        for row in tidy.itertuples()
    ]
    header = ["Step", "R²", "Adj. R²", "ΔR²", f"{numbers.level(alpha)} CI"]
    header += [*["Robust p"] * int(robust), "F change", "df", "p"]
    return Table(header, rows, "l" + "r" * (len(header) - 1))


def coefficients_table(coefficients: pd.DataFrame, alpha: float, digits: int) -> Table:
    def number(value: float) -> str:
        return numbers.nonzero(value, digits)

    rows: list[Row] = []
    for step, group in coefficients.groupby("step", sort=False):
        rows.append(Heading(str(step)))
        rows += [
            (
                f"  {row.term}",
                number(row.estimate),
                number(row.std_error),
                numbers.interval(number(row.low), number(row.high)),
                numbers.bare(numbers.pvalue(row.pvalue, alpha)),
            )
            for row in group.itertuples()
        ]
    return Table(("Predictor", "B", "SE", f"{numbers.level(alpha)} CI", "p"), rows, "lrrrr")


def difference_table(row: Any, alpha: float) -> Table:
    rows = [
        ("R², model a", "explained in the sample", _share(row.r2_a)),
        ("R², model b", "explained in the sample", _share(row.r2_b)),
        ("Difference", "R² of a minus R² of b", _share(row.estimate)),
        (
            interval_heading(row.method, alpha),
            "for ρ² of a minus ρ² of b",
            _limits(row.low, row.high),
        ),
    ]
    return Table(("Share of variance", "", "Value"), rows, "llr")
