"""The `normal` interval for Δρ², which needs only R² values and counts."""

import numpy as np
from scipy import special

from .arrays import Array, Interval, flattened
from .increment import Increment
from .inversion import invert
from .noncentral import anchored, null_gap, refined_score

_NEGLIGIBLE = 1e-30


def normal_limits(increment: Increment, alpha: float) -> Interval:
    n, k, q, df = increment.nobs, increment.n_reduced, increment.df_num, increment.df_denom
    ss_reduced, ss_added = increment.r2_reduced, increment.delta_r2
    ss_error = np.maximum(increment.unexplained, _NEGLIGIBLE)
    s2 = ss_error / df
    signal = np.maximum(ss_added - q * s2, 0) / (n - k - 1)
    rest = np.maximum((ss_reduced + ss_error + q * s2 - k * signal) / (n - 1), s2 / 2)
    rest_noise = signal * ss_reduced / ((n - 1) * rest**2)
    shape, parameters = flattened(
        np.maximum(ss_added, _NEGLIGIBLE * s2), s2, np.sqrt(signal), np.sqrt(rest), rest_noise,
        n - k - 1, q, df,
    )  # fmt: skip
    ss_added, s2, root_signal, root_rest, _, room, q, df = parameters
    f = ss_added / (q * s2)
    gap = null_gap(refined_score(q * f, q, np.zeros(1), df), special.fdtrc(q, df, f))
    parameters = np.vstack([parameters, gap])
    centre = np.arcsinh(root_signal / root_rest)
    low, high = invert(_test, parameters, centre, room**-0.5, alpha, equal_tails=False)
    return Interval(np.tanh(low).reshape(shape) ** 2, np.tanh(high).reshape(shape) ** 2)


def _test(hypothesis: Array, parameters: Array) -> tuple[Array, Array]:
    ss_added, s2, root_signal, root_rest, rest_noise, room, q, df, gap = parameters
    root_v = root_rest * np.sinh(hypothesis)
    t = np.minimum((root_v + root_signal) / 2, 2 * root_v)
    tau2 = s2 + t**2 + np.minimum(t, root_v) ** 2 * rest_noise
    nu = np.minimum(df * (tau2 / s2) ** 2, np.maximum(df, 1e7))  # S is constant by then
    nc = room * root_v**2 / tau2
    score = refined_score(ss_added / tau2, 1 + (q - 1) * s2 / tau2, nc, nu)
    return anchored(score, gap, nc), nc
