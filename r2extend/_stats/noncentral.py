"""The noncentral F distribution on the scale of a normal score.

Both functions give Φ⁻¹ of P(χ²(df, nc) ≤ S·x), with S ~ χ²(nu)/nu.
"""

import numpy as np
from scipy import special

from .arrays import Array, Numbers

# SciPy's ncfdtr returns NaN at scattered points from a noncentrality of about 1,500.
_SAFE_NONCENTRALITY = 1000


def saddlepoint_score(x: Numbers, df: Numbers, nc: Numbers, nu: Numbers) -> Array:
    """Barndorff-Nielsen's r*, at a cost that does not grow with the noncentrality."""
    ratio = df / nu
    # The saddlepoint s of χ² − S·x solves a quadratic in w = 1/(1 − 2s).
    quadratic = nc * (1 - ratio)
    linear = df + ratio * (nc + x)
    constant = x * (1 + ratio)
    w = 2 * constant / (linear + np.sqrt(np.abs(linear * linear + 4 * quadratic * constant)))
    shift = w - 1
    growth = np.maximum(shift * (x / w - nc) / nu, -1 + 1e-16)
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


def exact_score(x: Numbers, df: Numbers, nc: Numbers, nu: Numbers) -> Array:
    """SciPy's value where it is dependable, and the saddlepoint in the far tails and beyond."""
    x, df, nc, nu = np.broadcast_arrays(x, df, nc, nu)
    score = saddlepoint_score(x, df, nc, nu)
    safe = (nc < _SAFE_NONCENTRALITY) & (np.abs(score) < 6)
    exact = special.ndtri(special.ncfdtr(df[safe], nu[safe], nc[safe], x[safe] / df[safe]))
    score[safe] = np.where(np.isfinite(exact), exact, score[safe])
    return score
