"""The bootstrap interval. The Python peers draw the same resamples, so the limits are equal."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from scipy import stats

import r2extend as rx

from .timing import Race, as_frame, nested_fits, race, regression, timed

RESAMPLES = 2000


def _percentiles(draws):
    return np.sort(draws)[[50, -51]]


def _ours(X, y, k):
    full, reduced = nested_fits(X, y, k)
    return lambda: rx.compare(full, reduced).conf_int(method="bootstrap", modified=False, rng=0)


def _statsmodels(X, y, k):
    design, rng, draws = sm.add_constant(X), np.random.default_rng(0), []
    for _ in range(RESAMPLES):
        rows = rng.integers(len(y), size=len(y))
        full, reduced = (sm.OLS(y[rows], d[rows]).fit() for d in (design, design[:, : k + 1]))
        draws.append(full.rsquared - reduced.rsquared)
    return _percentiles(draws)


def _scipy(X, y, k):
    design = sm.add_constant(X)

    def delta_r2(rows):
        columns, response = design[rows], y[rows]
        full, reduced = (np.linalg.lstsq(d, response)[1][0] for d in (columns, columns[:, : k + 1]))
        return (reduced - full) / (len(y) * response.var())

    options = {"n_resamples": RESAMPLES, "batch": 200, "method": "percentile", "vectorized": False}
    result = stats.bootstrap([np.arange(len(y))], delta_r2, rng=np.random.default_rng(0), **options)
    return _percentiles(result.bootstrap_distribution)


def _r(X, y, k):
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "data.csv"
        as_frame(X, y).to_csv(data, index=False)
        command = ["Rscript", Path(__file__).with_name("boot.R"), data, str(k), str(RESAMPLES)]
        done = subprocess.run(command, capture_output=True, text=True)
    if "no package called" in done.stderr:
        return None
    done.check_returncode()
    return [float(number) for number in done.stdout.split()]


def small():
    work, data = "Bootstrap; n = 200, p = 9", (*regression(200, 9), 4)
    yield race(work, "statsmodels refits", 100, _ours(*data), lambda: _statsmodels(*data))
    yield race(work, "scipy.stats.bootstrap", 25, _ours(*data), lambda: _scipy(*data))
    if (from_r := _r(*data)) is None:
        print("R or its boot package is absent: skipped.")
        return
    seconds, limits = timed(_ours(*data))
    np.testing.assert_allclose(limits, from_r[1:], atol=0.015)  # R draws other resamples
    yield Race(work, "R boot", seconds, from_r[0], 15)


def large():
    work, data = "Bootstrap; n = 20,000, p = 20", (*regression(20_000, 20), 10)
    yield race(work, "scipy.stats.bootstrap", 20, _ours(*data), lambda: _scipy(*data))
