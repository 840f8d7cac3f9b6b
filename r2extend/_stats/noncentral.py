"""A noncentral χ² whose scale is estimated, as a normal score.

A score is Φ⁻¹ of P(χ²(df, S·nc) ≤ S·x), with S ~ χ²(nu)/nu. This is no noncentral F: the
noncentrality is in units of the estimated scale too.
"""

import numpy as np
from scipy import special

from .arrays import Array, Numbers

_LARGEST_CORRECTED = 200  # a noncentrality by which the saddlepoint's error has died away


def _saddlepoint(x: Numbers, df: Numbers, nc: Numbers, nu: Numbers) -> tuple[Array, Array]:
    """w = 1/(1 − 2s) at the saddlepoint s of χ² − S·x; and 1/S − 1 at the S that it favours."""
    ratio = df / nu
    quadratic = nc * (1 - ratio)
    linear = df + ratio * (nc + x)
    constant = x * (1 + ratio)
    w = 2 * constant / (linear + np.sqrt(np.abs(linear * linear + 4 * quadratic * constant)))
    return w, np.maximum((w - 1) * (x / w - nc) / nu, -1 + 1e-16)


def saddlepoint_score(x: Numbers, df: Numbers, nc: Numbers, nu: Numbers) -> Array:
    """Barndorff-Nielsen's r*, at a cost that does not grow with the noncentrality."""
    w, growth = _saddlepoint(x, df, nc, nu)
    ratio, shift = df / nu, w - 1
    root = np.copysign(np.sqrt(np.abs(nu * np.log1p(growth) - df * np.log(w))), shift)
    wald = shift * np.sqrt(df * (1 + ratio) / 2 + nc * w / (1 + growth))
    with np.errstate(divide="ignore", invalid="ignore"):
        score = root + np.log(wald / root) / root
    central = np.abs(root) < 1e-3
    if central.any():  # the correction is 0/0 here, and tends to a sixth of the skewness
        df, nc, ratio = (np.broadcast_to(v, score.shape)[central] for v in (df, nc, ratio))
        variance = 2 * df * (1 + ratio) + 4 * nc
        third = 8 * df * (1 - ratio**2) + 24 * nc * (1 - ratio)
        score[central] = root[central] + third / (6 * variance**1.5)
    return score


def refined_score(x: Array, df: Array, nc: Array, nu: Array) -> Array:
    """The saddlepoint, less the error that it makes for a fixed S where S matters most."""
    x, df, nc, nu = np.broadcast_arrays(x, df, nc, nu)
    score = saddlepoint_score(x, df, nc, nu)
    near = (nc < _LARGEST_CORRECTED) & (np.abs(score) < 7)
    x, df, nc = x[near], df[near], nc[near]
    scale = 1 / (1 + _saddlepoint(x, df, nc, nu[near])[1])
    exact = special.ndtri(special.chndtr(scale * x, df, scale * nc))
    error = saddlepoint_score(scale * x, df, scale * nc, 1e12) - exact
    score[near] -= np.where(np.isfinite(error), error, 0) * (1 - nc / _LARGEST_CORRECTED)
    return score


def null_gap(rough: Array, pvalue: Array) -> Array:
    """What a score lacks at noncentrality 0, where the central F gives the true value."""
    exact = -special.ndtri(pvalue)
    return np.where(np.isfinite(exact), exact - rough, 0)


def anchored(score: Array, gap: Array, nc: Array) -> Array:
    """Exact at 0, so that a limit leaves 0 exactly when the test rejects."""
    return score + gap * np.exp(-np.minimum(nc, 50))
