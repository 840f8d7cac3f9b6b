"""Time and peak memory as the rows or the columns grow."""

import tracemalloc

import pandas as pd

import r2extend as rx

from .timing import nested_fits, regression, timed

SHAPES = [(100_000, 20), (1_000_000, 20), (5000, 500)]
RESAMPLES = 200


def _measure(fits, method):
    def work():
        return rx.compare(*fits).conf_int(method=method, n_resamples=RESAMPLES, rng=0)

    seconds, _ = timed(work)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    design = fits[0].model.exog.nbytes
    return {"seconds": seconds, "peak_mb": peak / 1e6, "peak_over_design": peak / design}


def table():
    rows = []
    for nobs, p in SHAPES:
        fits = nested_fits(*regression(nobs, p), p // 2)
        rows += [
            {"nobs": nobs, "p": p, "method": method, **_measure(fits, method)}
            for method in ("robust", "bootstrap")
        ]
    return pd.DataFrame(rows)
