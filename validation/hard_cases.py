"""The default interval beyond the papers: weak spots, weights, clusters, ρ² and differences."""

import pandas as pd
from statsmodels import datasets

from r2extend.simulation import DataPopulation, GAndH, coverage_study

from .common import band_counts, long_run, rerun_doubtful, save

EFFECTS = {"rho2_reduced": [0, 0.3, 0.6], "delta_rho2": [0, 0.05, 0.15, 0.3]}
SKEWED = {"predictors": "exponential", "errors": "exponential"}
SHAPES = [{"predictors": "normal", "errors": "normal"}, SKEWED]
BLOCKS = [{"n_predictors": 3, "n_added": 1}, {"n_predictors": 6, "n_added": 3}]


def crossed(**keys):
    return [EFFECTS | shape | block | keys for shape in SHAPES for block in BLOCKS]


def real(name, response, added, reduced=()):
    frame = getattr(datasets, name).load_pandas().data
    population = DataPopulation(frame, response, added, reduced, name=name)
    return {"data": population, "nobs": [100, 150]}


REAL_DATA = [
    real("anes96", "PID", ["selfLR", "TVnews"], ["age", "educ", "income"]),
    real("engel", "foodexp", "income"),
    real("fair", "affairs", ["rate_marriage", "religious"], ["age", "yrs_married"]),
    real("randhie", "mdvis", ["disea", "physlm"], ["lncoins", "idp"]),
    real("modechoice", "gc", "invc", "invt"),
    real("grunfeld", "invest", "capital", "value"),
    real("star98", "NABOVE", "NBELOW", "LOWINC"),
]
UNEQUAL = EFFECTS | SKEWED | {"heteroscedasticity": 1}
NEAR_ONE = [(0, 0.9), (0, 0.98), (0.01, 0.98), (0.05, 0.9), (0.2, 0.75)]
WEAK_SPOTS = {
    "skewed errors, 8 added, n = 50": [
        EFFECTS | {"nobs": 50, "n_predictors": 9, "n_added": 8, "errors": "exponential"}
    ],
    "skewed, unequal variance": [
        UNEQUAL | {"nobs": 100, "n_predictors": 4, "n_added": 1},
        UNEQUAL | {"nobs": 200, "n_predictors": 6, "n_added": 4},
    ],
    "near 1, n = 30 and 50": [
        block | {"nobs": [30, 50], "rho2_reduced": reduced, "delta_rho2": delta}
        for block in BLOCKS
        for reduced, delta in NEAR_ONE
    ],
}
OTHERS = {
    "weights": ("delta_rho2", crossed(nobs=[100, 200], weights=["precision", "sampling"])),
    "30 and 60 clusters": (
        "delta_rho2",
        crossed(nobs=300, n_clusters=[30, 60], icc=[0.1, 0.5, 0.9], cluster_imbalance=[1, 5]),
    ),
    "10 clusters": ("delta_rho2", crossed(nobs=100, n_clusters=10, icc=[0.1, 0.5])),
    "n = 20 and 30": ("delta_rho2", crossed(nobs=[20, 30])),
    "30 predictors, n = 100": (
        "delta_rho2",
        [
            EFFECTS | shape | {"nobs": 100, "n_predictors": 30, "n_added": [1, 15]}
            for shape in SHAPES
        ],
    ),
    "lognormal predictors": (
        "delta_rho2",
        [EFFECTS | block | {"nobs": [100, 500], "predictors": GAndH(1, 0)} for block in BLOCKS],
    ),
    "rho2": (
        "rho2",
        [
            shape
            | {"nobs": [50, 100, 500], "n_predictors": [1, 3, 8], "rho2": [0, 0.05, 0.2, 0.5, 0.8]}
            for shape in SHAPES
        ],
    ),
    "difference": ("difference", crossed(nobs=[100, 300], correlation=[0, 0.5, 0.8])),
    "independent difference": ("independent_difference", crossed(nobs=[100, 300])),
}


def study(name, grid, **options):
    options = {"n_samples": 5000, **options, **long_run(_slug(name))}
    return coverage_study(grid, **options)


def _slug(name):
    return "-".join("".join(c if c.isalnum() else " " for c in name).split())


def measure():
    for name, grid in WEAK_SPOTS.items():
        yield name, rerun_doubtful(study(name, grid), _slug(name), low=0.92, high=1)
    yield from study("real data", REAL_DATA).groupby("data", sort=False)
    for name, (target, grid) in OTHERS.items():
        cells = study(name, grid, target=target)
        if "difference" in target:
            # Where neither model explains anything, the estimate has no normal limit.
            empty = (cells.rho2_reduced == 0) & (cells.delta_rho2 == 0)
            yield f"{name}, both 0", cells[empty]
            cells = cells[~empty]
        yield name, rerun_doubtful(cells, _slug(name))


if __name__ == "__main__":
    groups = dict(measure())
    table = pd.DataFrame([{"populations": name, **band_counts(g)} for name, g in groups.items()])
    save("hard_cases", table)
    print(table.to_string(index=False))
    outside = pd.concat(groups, names=["populations"]).query("not in_liberal_band").reset_index(0)
    described = outside.loc[:, :"cluster_imbalance"].drop(columns="population")
    save("hard_cases_outside", described.assign(coverage=outside.coverage.to_numpy()))
