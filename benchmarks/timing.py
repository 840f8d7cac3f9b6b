"""A race between two ways to the same answer."""

import time
from typing import NamedTuple

import numpy as np
import pandas as pd
import statsmodels.api as sm


class Race(NamedTuple):
    work: str
    peer: str
    ours_seconds: float
    peer_seconds: float
    target: float


def timed(function, budget=2.0):
    """The best time of as many runs as fit in the budget, and the result."""
    best, deadline = np.inf, time.perf_counter() + budget
    while True:
        start = time.perf_counter()
        result = function()
        best = min(best, time.perf_counter() - start)
        if time.perf_counter() > deadline:
            return best, result


def race(work, peer_name, target, ours, peer, tolerance=1e-9):
    (ours_seconds, ours_result), (peer_seconds, peer_result) = timed(ours), timed(peer)
    # Quick races take turns, so that a slow spell of the machine hits both sides.
    for _ in range(8 if peer_seconds < 2 else 0):
        ours_seconds = min(ours_seconds, timed(ours, 0.5)[0])
        peer_seconds = min(peer_seconds, timed(peer, 0.5)[0])
    np.testing.assert_allclose(ours_result, peer_result, rtol=0, atol=tolerance, err_msg=work)
    return Race(work, peer_name, ours_seconds, peer_seconds, target)


def regression(nobs, n_predictors):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((nobs, n_predictors))
    return X, X.sum(1) / n_predictors**0.5 + rng.standard_normal(nobs)


def nested_fits(X, y, n_reduced):
    design = sm.add_constant(X)
    return sm.OLS(y, design).fit(), sm.OLS(y, design[:, : n_reduced + 1]).fit()


def as_frame(X, y):
    return pd.DataFrame(X).add_prefix("x").assign(y=y)
