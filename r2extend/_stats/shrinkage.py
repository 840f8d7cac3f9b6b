"""Formulas in R², n and p for ρ², cross-validity and predictive R² (Yin, 1999)."""

import numpy as np
from scipy import special

from .arrays import Numbers

# Estimators of ρ²


def smith(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * n / (n - p)


def ezekiel(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n - 1) / (n - p - 1)


def wherry(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n - 1) / (n - p)


def olkin_pratt(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n - 3) / (n - p - 1) * _hyp2f1_ones((n - p + 1) / 2, 1 - r2)


def olkin_pratt_approx(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n - 3) / (n - p - 1) * (1 + 2 * (1 - r2) / (n - p + 1))


def pratt(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n - 3) / (n - p - 1) * (1 + 2 * (1 - r2) / (n - p - 2.3))


def claudy(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n - 4) / (n - p - 1) * (1 + 2 * (1 - r2) / (n - p + 1))


def _hyp2f1_ones(c: Numbers, z: Numbers) -> Numbers:
    """₂F₁(1, 1; c; z). SciPy's is inf or NaN for large c near z = 1, where the series is quick."""
    c, z = np.broadcast_arrays(c, z)
    value = np.ones(c.shape)
    for i in range(60, 0, -1):
        value = 1 + value * z * i / (c + i - 1)
    value, small = np.array(value), c < 20
    value[small] = special.hyp2f1(1, 1, c[small], z[small])
    return value


# Estimators of ρc². r is a plug-in estimate of ρ², clipped at 0.


def browne(r2: Numbers, n: Numbers, p: Numbers, r: Numbers) -> Numbers:
    return ((n - p - 3) * r**2 + r) / ((n - 2 * p - 2) * r + p)


def browne_full(r2: Numbers, n: Numbers, p: Numbers, r: Numbers) -> Numbers:
    d = (n - 2 * p - 2) * r + p
    counts = 2 * (n - p - 2) * (n - 2 * p - 6) * (p - 1) / (n - p - 4)
    return browne(r2, n, p, r) - counts * r**2 * (1 - r) ** 2 / d**3


def burket(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return np.maximum(n * r2 - p, 0) ** 2 / (np.maximum(r2, p / n) * (n - p) ** 2)


def claudy1(r2: Numbers, n: Numbers, p: Numbers, r: Numbers) -> Numbers:
    return np.maximum(2 * np.sqrt(r) - np.sqrt(r2), 0) ** 2


def rozeboom2(r2: Numbers, n: Numbers, p: Numbers, r: Numbers) -> Numbers:
    return r**2 / (r + p * (1 - r) / (n - p - 2))


# Estimators of predictive R²


def lord1(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n + p + 1) / (n - p - 1)


def lord2(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n + p + 1) * (n - 1) / ((n - p - 1) * n)


def darlington(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n - 1) * (n - 2) * (n + 1) / ((n - p - 1) * (n - p - 2) * n)


def claudy2(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n - 1) * (n - 2) * (n - 1) / ((n - p - 1) * (n - p - 2) * n)


def rozeboom1(r2: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return 1 - (1 - r2) * (n + p) / (n - p)
