"""Confidence limits as the least and the greatest value that a test keeps.

The hypothesis is Fisher's z = atanh(ρ), on which the limits are about equally far from
the estimate at any strength of effect.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from .arrays import Array, Interval, slices
from .roots import bracketed_roots

Test = Callable[[Array, Array], tuple[Array, Array]]
"""(hypothesis, parameters) → the normal score of the data, and the noncentrality."""

_BELOW = -np.arange(7, 0, -1)[:, None] / 7
_ABOVE = np.arange(11)[:, None] / 10
_REACH = 20.0  # tanh is 1 from here on
_CACHED_VALUES = 8192


def invert(
    test: Test, parameters: Array, centre: Array, spread: Array, alpha: float, *, equal_tails: bool
) -> Interval:
    """Limits for each column of `parameters`, given a rough estimate and standard error.

    Unless `equal_tails`, the whole error rate moves into one tail as the hypothesis nears 0.
    """
    limits = np.empty((2, len(centre)))
    for part in slices(len(centre), _CACHED_VALUES):
        grid = _grid(centre[part], spread[part])
        limits[:, part] = _limits(test, parameters[:, part], grid, alpha, equal_tails)
    return Interval(limits[0], np.maximum(limits[0], limits[1]))


def _grid(centre: Array, spread: Array) -> Array:
    """Hypotheses from 0 to certainty, dense near the estimate."""
    below = np.sinh(_BELOW * np.arcsinh(centre / spread))
    above = np.sinh(_ABOVE * np.arcsinh(_REACH / spread))
    grid = centre + spread * np.concatenate([below, above])
    grid[0] = 0
    return grid


def _limits(test: Test, parameters: Array, grid: Array, alpha: float, equal_tails: bool) -> Array:
    def lower_tail(nc: Array) -> Array:
        if equal_tails:
            return np.full_like(nc, alpha / 2)
        return -alpha / 2 * np.expm1(-(np.minimum(nc / 4, 10) ** 2))

    def margin(score: Array, nc: Array, is_upper: Array) -> Array:
        """Positive where the hypothesis is kept."""
        tail = lower_tail(nc)
        tail = np.maximum(np.where(is_upper, tail, alpha - tail), 1e-300)
        return np.where(is_upper, score, -score) - special.ndtri(tail)

    # In small, skewed samples the kept set can split, so scan before refining.
    points, count = grid.shape
    score, nc = np.empty_like(grid), np.empty_like(grid)
    for rows in slices(points, _CACHED_VALUES // count):
        score[rows], nc[rows] = test(grid[rows], parameters)
    beyond, tail = special.ndtr(-np.abs(score)), lower_tail(nc)
    large_enough = np.where(score > 0, beyond, 1 - beyond) >= alpha - tail
    small_enough = np.where(score < 0, beyond, 1 - beyond) >= tail
    large_enough[-1] = small_enough[0] = True

    inner = np.concatenate([large_enough.argmax(0), points - 1 - small_enough[::-1].argmax(0)])
    is_upper = np.repeat([False, True], count)
    outer = np.clip(np.where(is_upper, inner + 1, inner - 1), 0, points - 1)
    column = np.tile(np.arange(count), 2)
    limits = grid[inner, column]
    at_inner, at_outer = (
        margin(score[end, column], nc[end, column], is_upper) for end in (inner, outer)
    )
    between = np.flatnonzero((at_inner > 0) & (at_outer < 0))

    def margin_at(hypothesis: Array, index: Array) -> Array:
        chosen = between[index]
        return margin(*test(hypothesis, parameters.take(column[chosen], 1)), is_upper[chosen])

    limits[between] = bracketed_roots(
        margin_at,
        limits[between],
        grid[outer, column][between],
        at_inner[between],
        at_outer[between],
    )
    return limits.reshape(2, count)
