"""What the default interval's coverage costs in width, on normal data."""

import numpy as np
import pandas as pd
from scipy import stats

from r2extend.simulation import coverage_study

from .common import SEED, long_run, save

EFFECTS = [
    (reduced, delta)
    for reduced in (0, 0.3, 0.6)
    for delta in (0, 0.05, 0.15, 0.3, 0.6, 0.9, 0.98)
    if reduced + delta < 0.99
]
GRID = [
    {"nobs": [50, 100, 400], "n_predictors": p, "n_added": q, "rho2_reduced": r, "delta_rho2": d}
    for p, q in [(2, 1), (5, 1), (5, 3), (9, 1), (9, 4), (9, 8)]
    for r, d in EFFECTS
]


def central_range(cell, draws=20_000):
    """The central 95% range of adjusted ΔR², from Wishart matrices and no code of ours."""
    n, p, k = cell.nobs, cell.n_predictors, cell.n_predictors - cell.n_added
    correlations = np.eye(p + 1)
    correlations[[0, k], -1] = correlations[-1, [0, k]] = np.sqrt(
        [cell.rho2_reduced, cell.delta_rho2]
    )
    products = stats.wishart(n - 1, correlations).rvs(draws, random_state=SEED)
    shares = np.linalg.cholesky(products)[:, -1] ** 2 / products[:, -1, -1:]
    adjusted = (n - 1) * (shares[:, k:].sum(1) / (n - k - 1) - shares[:, -1] / (n - p - 1))
    return np.ptp(np.quantile(adjusted, [0.025, 0.975]))


if __name__ == "__main__":
    cells = coverage_study(GRID, methods=["robust", "normal"], n_samples=2000, **long_run("widths"))
    keys = ["nobs", "n_predictors", "n_added", "rho2_reduced", "delta_rho2"]
    table = cells.pivot(index=keys, columns="method", values="mean_width").reset_index()
    table["normal_coverage"] = (
        cells.query("method == 'normal'").set_index(keys).coverage.sort_index().to_numpy()
    )
    table["central_range"] = [central_range(cell) for cell in table.itertuples()]
    save("widths", table)
    ratios = {
        "over normal, n ≥ 100": table.query("nobs >= 100").eval("robust / normal"),
        "over the central range": table.query("delta_rho2 > 0").eval("robust / central_range"),
    }
    print(pd.DataFrame({name: r.describe() for name, r in ratios.items()}).round(3))
