"""Table 1 of Algina, Keselman and Penfield (2008): cells of 78 in [.925, .975], by design."""

import pandas as pd

from r2extend.simulation import coverage_study

from .common import long_run, reference, save
from .grids import ALGINA

PAPER_SAMPLES = 5000


def beside_paper(cells):
    """`fewest` and `most` are our counts with every coverage moved by two standard errors."""
    margin = 0.025 - (cells.coverage - 0.95).abs()
    error = cells.coverage_mcse * (1 + cells.n_samples / PAPER_SAMPLES) ** 0.5
    flags = cells.assign(
        ours=cells.in_liberal_band, fewest=margin > 2 * error, most=margin > -2 * error
    )
    counts = flags.groupby(["n_predictors", "n_added", "nobs", "method"])[
        ["ours", "fewest", "most"]
    ].sum()
    paper = reference("algina2008_table1").rename(
        columns={"n_full": "n_predictors", "cells_in_band_of_78": "paper"}
    )
    return paper.merge(counts.reset_index())


def measure():
    asymptotic = coverage_study(
        ALGINA, methods="alf_graf", n_samples=PAPER_SAMPLES, **long_run("algina")
    )
    resampled = coverage_study(
        ALGINA,
        methods=["bootstrap", "bootstrap_adj"],
        n_samples=PAPER_SAMPLES,
        **long_run("algina-bootstrap"),
    )
    return pd.concat([asymptotic, resampled], ignore_index=True)


if __name__ == "__main__":
    table = beside_paper(measure())
    save("algina", table)
    for method, rows in table.groupby("method"):
        gap = (rows.ours - rows.paper).abs()
        beyond = (~rows.paper.between(rows.fewest, rows.most)).sum()
        print(
            f"{method}: paper {rows.paper.sum()}, ours {rows.ours.sum()}; by design, "
            f"r = {rows.ours.corr(rows.paper):.3f}, mean gap {gap.mean():.1f}, "
            f"largest {gap.max()}, {beyond} beyond two standard errors"
        )
