"""The exact distribution against its plain series."""

import warnings

import numpy as np
from scipy import optimize, special, stats

import r2extend as rx

from .timing import race


def _series_cdf(rho2, r2, n, p):
    size = (n - 1) / 2
    mean, spread = size * rho2 / (1 - rho2), (size * rho2) ** 0.5 / (1 - rho2)
    j = np.arange(int(mean + 10 * spread + 20))
    return stats.nbinom.pmf(j, size, 1 - rho2) @ special.betainc(p / 2 + j, (n - p - 1) / 2, r2)


def _series_interval(r2, n, p):
    def limit(target):
        if _series_cdf(0, r2, n, p) <= target:
            return 0.0
        # A tight bracket, as the series is long near 1.
        top = np.tanh(np.arctanh(r2**0.5) + 3 / (n - p - 1) ** 0.5) ** 2
        return optimize.brentq(lambda x: _series_cdf(x, r2, n, p) - target, 0, top, xtol=1e-10)

    return limit(0.975), limit(0.025)


def intervals():
    values = rx.r2_distribution(0.3, 100, 5).rvs(10_000, rng=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rx.exceptions.IntervalWarning)
        yield race(
            "10,000 exact intervals",
            "brentq over the series",
            50,
            lambda: np.transpose(rx.r2_conf_int(values, 100, 5)),
            lambda: [_series_interval(r2, 100, 5) for r2 in values],
            tolerance=1e-8,
        )


def _simulated_size(rho2, p, width):
    too_few, enough = 64, 128
    while enough - too_few > 1:
        n = (too_few + enough) // 2
        values = rx.r2_distribution(rho2, n, p).rvs(10_000, rng=n)
        mean_width = np.diff([_series_interval(r2, n, p) for r2 in values]).mean()
        too_few, enough = (too_few, n) if mean_width <= width else (n, enough)
    return enough


def sample_size():
    yield race(
        "Exact sample size",
        "bisection on simulated intervals",
        200,
        lambda: rx.sample_size(0.2, 5, 0.3).nobs,
        lambda: _simulated_size(0.2, 5, 0.3),
        tolerance=1,
    )
