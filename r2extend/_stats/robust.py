"""The default interval for Δρ² and ρ².

Δρ² = partial ρ² · (1 − ρ² of the reduced model). Each factor gets limits by inverting a
test whose variance comes from the rows, and the two pairs are combined as for a ratio.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from .arrays import Array, Interval, flattened, slices
from .increment import Split
from .influence import Moments, correlation, split_influence
from .inversion import invert
from .noncentral import anchored, null_gap, saddlepoint_score


@dataclass(frozen=True, eq=False)
class RobustTest:
    """All that the interval needs from the rows, at any level."""

    added: Moments
    reduced: Moments | None
    correlation: Array

    @classmethod
    def of(cls, split: Split, block: Array | None = None) -> "RobustTest":
        added, reduced = split_influence(split, block)
        if reduced is None:
            return cls(added.moments, None, np.zeros_like(added.moments.statistic))
        return cls(added.moments, reduced.moments, correlation(added.values, reduced.values))

    @classmethod
    def of_each(cls, splits: Sequence[Split]) -> Iterator["RobustTest"]:
        """For splits of one sample, with one pass over its basis for several of them."""
        sample = splits[0].sample
        for part in slices(len(splits), 2**20 // sample.nobs):
            directions = [split.directions for split in splits[part]]
            ends = np.cumsum([len(each) for each in directions])
            blocks = np.split(np.vstack(directions) @ sample.basis, ends[:-1])
            for split, block in zip(splits[part], blocks, strict=True):
                yield cls.of(split, block if split.n_reduced else None)

    @classmethod
    def joined(cls, tests: Sequence["RobustTest"]) -> "RobustTest":
        """One flat batch. The tests must all have a reduced model, or all have none."""

        def join(moments: list[Moments]) -> Moments:
            return Moments(*np.concatenate([flattened(*each)[1] for each in moments], axis=1))

        reduced = [test.reduced for test in tests if test.reduced is not None]
        return cls(
            join([test.added for test in tests]),
            join(reduced) if reduced else None,
            np.concatenate([test.correlation.ravel() for test in tests]),
        )

    @property
    def pvalue(self) -> Array:
        return _null_pvalue(self.added)

    @cached_property
    def _factors(self) -> tuple["_Factor", "_Factor | None"]:
        return _Factor.of(self.added), None if self.reduced is None else _Factor.of(self.reduced)

    @property
    def centre(self) -> Array:
        """The Δρ² from which the limits spread as the level rises."""
        partial, reduced = self._factors
        return (np.tanh(partial.centre) / np.cosh(reduced.centre if reduced else 0)) ** 2

    def limits(self, alpha: float) -> Interval:
        partial, reduced = self._factors
        low, high = np.tanh(partial.limits(alpha, equal_tails=False))
        if reduced is None:
            return Interval(low**2, high**2)

        # √Δρ² is the partial correlation over cosh(z) = 1/√(1 − ρ² of the reduced model).
        top, bottom = np.tanh(partial.centre), np.cosh(reduced.centre)
        least, most = np.cosh(reduced.limits(alpha, equal_tails=True))
        # A lower limit that stopped at 0 understates the error, so stretch it to the level.
        stretch = np.maximum(-special.ndtri(alpha / 2) / np.maximum(reduced.null_score, 1e-3), 1)
        least = np.maximum(least - np.maximum(bottom - least, 0) * (stretch - 1), 1e-3 * bottom)

        # Errors that cancel do so by the same share at every level, which keeps levels nested.
        top_error = partial.spread * (1 - top**2)
        bottom_error = reduced.spread * np.tanh(reduced.centre) * top
        overlap = 2 * top_error * bottom_error / (top_error**2 + bottom_error**2 + 1e-300)
        kept = np.sqrt(np.maximum(1 - np.maximum(self.correlation, 0) * overlap, 0))

        def ratio_roots(top: Array, bottom: Array, top_end: Array, bottom_end: Array) -> Interval:
            errors = kept * np.abs(top_end - top), kept * np.abs(bottom_end - bottom)
            return _fieller(top, bottom, *errors, np.minimum(self.correlation, 0))

        lower = ratio_roots(np.maximum(top, low), np.minimum(bottom, most), low, most).low
        upper = ratio_roots(np.minimum(top, high), np.maximum(bottom, least), high, least).high
        upper = np.where(bottom > 1e16, 0, np.minimum(upper, high))  # 0: already a perfect fit
        lower = np.where(low > 0, np.minimum(lower, upper), 0)
        return Interval(lower**2, upper**2)


def _fieller(
    top: Array, bottom: Array, top_error: Array, bottom_error: Array, r: Array
) -> Interval:
    """Limits for top/bottom, with each part's error read off its own interval."""
    quadratic = bottom**2 - bottom_error**2
    linear = top * bottom - r * top_error * bottom_error
    constant = top**2 - top_error**2
    far = linear + np.sqrt(np.maximum(linear**2 - quadratic * constant, 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        return Interval(np.where(far > 0, constant / far, 0), far / quadratic)


def _null_pvalue(moments: Moments) -> Array:
    total = moments.noise + moments.sideways
    return special.fdtrc(total / moments.noise, moments.nu, moments.statistic / total)


class _Factor(NamedTuple):
    """The test of one correlation, on the scale of Fisher's z."""

    parameters: Array
    centre: Array
    spread: Array
    null_score: Array

    @classmethod
    def of(cls, moments: Moments) -> "_Factor":
        shape, rows = flattened(*moments)
        m = Moments(*rows)
        estimate = np.sqrt(np.maximum(m.statistic - m.size, 0) / m.room)
        rough = saddlepoint_score(m.statistic / m.noise, 1 + m.sideways / m.noise, 0.0, m.nu)
        anchor = null_gap(rough, _null_pvalue(m))
        centre = np.arcsinh(np.sqrt(np.maximum(m.statistic - m.sideways, 0) / m.room))
        spread = np.sqrt(_variance(estimate, m) / (m.room * (1 + estimate**2))).clip(1e-6, 1)
        return cls(
            np.vstack([rows[:-1], estimate, anchor]),
            *(field.reshape(shape) for field in (centre, spread, rough + anchor)),
        )

    def limits(self, alpha: float, *, equal_tails: bool) -> Array:
        start = self.centre.ravel(), self.spread.ravel()
        limits = invert(_test, self.parameters, *start, alpha, equal_tails=equal_tails)
        return np.reshape(limits, (2, *self.centre.shape))


def _variance(t: Array, m: Moments) -> Array:
    """τ² at a signal of t error standard deviations."""
    t2 = t * t
    sandwich = np.maximum(m.noise + 2 * t * m.covariance + t2 * m.scale_noise, 1e-12)
    # The error in s², and in the signal's direction, that a first-order variance leaves out.
    return sandwich + m.size / (m.room - m.size) * t2 * (m.room / (m.room * t2 + m.size) + 0.5)


def _test(hypothesis: Array, parameters: Array) -> tuple[Array, Array]:
    m, estimate, anchor = Moments(*parameters[:-1]), parameters[-2], parameters[-1]
    signal = np.sinh(hypothesis)
    excess = signal - estimate
    # Between the hypothesis and the estimate the variance is close to stable.
    t = np.minimum(
        np.where(excess < 0, np.sqrt(signal * estimate), (signal + estimate) / 2), 2 * signal
    )
    tau2 = _variance(t, m) * (1 + np.clip(m.tilt * np.maximum(excess, 0), 0, 2))
    nc = m.room * signal * signal / tau2
    score = saddlepoint_score(m.statistic / tau2, 1 + m.sideways / tau2, nc, m.nu)
    return anchored(score, anchor, nc), nc
