"""What the rows say about the sampling error of a block's sum of squares."""

from typing import NamedTuple, Protocol

import numpy as np

from .arrays import Array, Numbers, column_squares, dot, transposed
from .clusters import LEVERAGE_ONE, ClusterHat, Clusters, by_cluster
from .increment import Split


class Moments(NamedTuple):
    """One block, given the predictors before it. Variances are in units of s².

    With clusters, sums and counts are divided by the design effect.
    """

    statistic: Array
    """The block's sum of squares over s²."""
    room: Numbers
    """n − k − 1, the dimensions that the earlier predictors leave."""
    size: Numbers
    """q."""
    noise: Array
    """var(a): the variance of √SS along the signal that the errors cause."""
    covariance: Array
    """cov(a, b)."""
    scale_noise: Array
    """var(b): the variance that comes from the spread of signal and errors."""
    sideways: Array
    """σ², the variance in the other q − 1 directions."""
    nu: Array
    """The degrees of freedom of these variances."""
    tilt: Array
    """How fast the variance grows with the hypothesis when influence is skewed."""
    borrowed: Array
    """The dimensions of the block in which the pooled s² stands in for the residuals."""


class _Units(Protocol):
    """The independent units, rows or clusters, under one model and one block of it."""

    block_leverage: Array

    def total(self, values: Array) -> Array:
        """Sums over each unit."""

    def inflate(self, residual: Array) -> Array:
        """Residuals scaled back up to the size of the errors."""

    def design_effect(self, residual: Array, df: int) -> tuple[Numbers, Numbers]:
        """How many rows' worth of error a predictor absorbs, and the rows' worth that is left."""

    def effective_count(self, u: Array, inflated: Array) -> Numbers:
        """The most degrees of freedom that the layout of the units allows a variance along u."""

    def block_noise(self, inflated: Array) -> Array:
        """Each unit's share of the block's expected sum of squares when there is no signal."""

    def hidden(self, u: Array) -> tuple[Array, Array]:
        """The sums of squares of u and of the block in directions that leave no residual."""


class _Rows:
    def __init__(self, leverage: Array, block_leverage: Array) -> None:
        self.block_leverage = block_leverage
        self._saturated = leverage >= LEVERAGE_ONE
        self._gain = 1 / np.sqrt(np.where(self._saturated, np.inf, 1 - leverage))

    def total(self, values: Array) -> Array:
        return values

    def inflate(self, residual: Array) -> Array:
        return residual * self._gain

    def design_effect(self, residual: Array, df: int) -> tuple[Numbers, Numbers]:
        return 1, df

    def effective_count(self, u: Array, inflated: Array) -> Numbers:
        return np.inf

    def block_noise(self, inflated: Array) -> Array:
        return self.block_leverage * inflated * inflated

    def hidden(self, u: Array) -> tuple[Array, Array]:
        if not self._saturated.any():
            return np.zeros(1), np.zeros(1)
        return dot(u * self._saturated, u), (self.block_leverage * self._saturated).sum(-1)


class _Clustered:
    def __init__(self, unit: Array, model: Array, block: Array, clusters: Clusters) -> None:
        self.block_leverage = column_squares(block)
        self._block, self._clusters = block, clusters
        unit = np.broadcast_to(unit, (*model.shape[:-2], 1, model.shape[-1]))
        self._frame = np.concatenate([unit, model], axis=-2)
        self._hat = ClusterHat(self._frame, clusters)

    def total(self, values: Array) -> Array:
        return self._clusters.total(values)

    def inflate(self, residual: Array) -> Array:
        return self._hat.inflate(residual, 0.5)

    def design_effect(self, residual: Array, df: int) -> tuple[Numbers, Numbers]:
        # Dependent errors shrink more under a fit: compare what each inflation gives back.
        leverage = column_squares(self._frame)
        hidden = self._hat.hidden(self._frame).sum(-1, keepdims=True)
        n = residual.shape[-1]
        by_row, together = _Rows(leverage, leverage).inflate(residual), self.inflate(residual)
        row_variance = dot(by_row, by_row) / (leverage < LEVERAGE_ONE).sum(-1)
        cluster_variance = dot(together, together) / (n - hidden)
        left = df * np.minimum(row_variance / cluster_variance, 1)
        return 1 + (df - left) / np.maximum(n - df - hidden, 1), left

    def effective_count(self, u: Array, inflated: Array) -> Numbers:
        # Satterthwaite's rule for equally correlated errors, which small residuals cannot fool.
        n = u.shape[-1]
        sizes = self.total(np.ones(n))
        if sizes.max() == 1:
            return np.inf
        sums = self.total(inflated)
        icc = (dot(sums, sums) / dot(inflated, inflated) - 1) * n / (sizes @ sizes - n)
        icc = np.clip(icc, 0, 1)[..., None]
        expected = (1 - icc) * self.total(u * u) + icc * self.total(u) ** 2
        return expected.sum(-1) ** 2 / (dot(expected, expected) + 1e-300)

    def block_noise(self, inflated: Array) -> Array:
        scores = (
            by_cluster(inflated, rows) @ transposed(by_cluster(self._block, rows))
            for rows in self._clusters.blocks
        )
        return np.concatenate([transposed(dot(score, score)) for score in scores], axis=-1)

    def hidden(self, u: Array) -> tuple[Array, Array]:
        return self._hat.hidden(u), self._hat.hidden(self._block).sum(-1, keepdims=True)


class Influence(NamedTuple):
    moments: Moments
    values: Array
    """ψ: each unit's influence on the block's partial correlation, up to a factor."""


def split_influence(split: Split, block: Array | None = None) -> tuple[Influence, Influence | None]:
    """For the added block given the reduced model; and for the reduced model, if any.

    `block` is the added directions times the basis, if that is at hand.
    """
    sample, n, k = split.sample, split.sample.nobs, split.n_reduced
    if block is None:
        block = split.directions @ sample.basis if k else sample.basis
    effects = split.added_coordinates if k else split.added_coordinates @ split.directions
    added_fit = effects * block if split.n_added == 1 else effects @ block
    added_units: _Units
    if sample.clusters is None:
        added_units = _Rows(sample.leverage, column_squares(block))
    else:
        added_units = _Clustered(sample.unit, sample.basis, block, sample.clusters)
    added = _influence(added_fit, sample.residual, added_units, n - k - 1, split.n_added)
    if not k:
        return added, None

    reduced_units: _Units
    if sample.clusters is None:
        leverage = sample.leverage - added_units.block_leverage
        reduced_units = _Rows(leverage, np.maximum(leverage - sample.unit**2, 0))
    else:
        frame = sample.basis - transposed(split.directions) @ block
        reduced_units = _Clustered(sample.unit, frame, frame, sample.clusters)
    residual = added_fit + sample.residual
    return added, _influence(sample.response - residual, residual, reduced_units, n - 1, k)


def correlation(first: Array, second: Array) -> Array:
    """Of two centred sets of influence values; 0 if either is constant."""
    return dot(first, second) / np.sqrt(dot(first, first) * dot(second, second) + 1e-300)


def _influence(
    signal: Array, residual: Array, units: _Units, room: Numbers, size: int
) -> Influence:
    n = signal.shape[-1]
    ss_signal, ss_error = dot(signal, signal), dot(residual, residual)
    perfect = ss_error == 0
    if perfect.any():  # the limit of errors that shrink evenly to nothing
        residual = np.where(perfect[..., None], 1e-17 / n**0.5, residual)
        ss_error = np.where(perfect, 1e-34, ss_error)
    effect, df = units.design_effect(residual, room - size)
    statistic, room = ss_signal * df / ss_error, df + size * effect
    estimate = np.maximum(statistic - size * effect, 0) / room

    aimless = ss_signal < 1e-26
    u = signal * np.sqrt(n / np.where(aimless, 1, ss_signal))[..., None]
    if aimless.any():  # no direction stands out, so take the average of them all
        u = np.where(aimless[..., None], np.sqrt(units.block_leverage * n / size), u)
    error = residual * np.sqrt(df / ss_error)[..., None]
    inflated = units.inflate(error)
    u2, g = u * u, residual * residual * (n / ss_error)[..., None]
    kurtosis_u, kurtosis_e = dot(u2, u2) / n, dot(g, g) / n

    a = u * inflated
    unequal_variance = np.maximum(dot(a, a) / (dot(inflated, inflated) + 1e-300), 1)
    a = units.total(a)
    count = a.shape[-1]
    hidden_signal, hidden_block = units.hidden(u)
    sideways = n * units.block_noise(inflated) - a * a
    borrowed_sideways = n * hidden_block - hidden_signal
    rows = 1 if count == n else units.total(np.ones(n))
    b = _scale_influence(units.total(u2), rows, n) - _scale_influence(units.total(g), rows, n)
    a -= a.mean(-1, keepdims=True)
    b -= b.mean(-1, keepdims=True)

    # Projection mixes the rows, which hides part of any excess kurtosis.
    normal_kurtosis = 3 * (n - 1) / (n + 1)
    masked = np.maximum(kurtosis_u - normal_kurtosis, 0) * (n / room - 1)
    masked += np.maximum(kurtosis_e - normal_kurtosis, 0) * (n / df - 1)

    psi = a + np.sqrt(estimate)[..., None] * b
    variance = np.maximum((dot(psi, psi) + hidden_signal) / n, 1e-12)
    # Satterthwaite's rule, on each unit's share of the variance that the test leans on.
    weight = 1 / (1 + 2 * room * estimate / variance)
    shares = psi * psi + weight[..., None] * sideways
    shares += ((hidden_signal + weight * borrowed_sideways) / count + 1e-12)[..., None]
    nu = 3 * shares.sum(-1) ** 2 / (dot(shares, shares) * unequal_variance**2)
    nu = np.minimum(nu, units.effective_count(u, inflated) * (1 + weight * (size - 1)))

    heavy_tails = np.maximum(1 - 9 / (kurtosis_u * kurtosis_e), 0)
    moments = Moments(
        statistic=np.maximum(statistic / effect, 1e-30),
        room=room / effect,
        size=size,
        noise=np.maximum((dot(a, a) + hidden_signal) / (n * effect), 1e-12),
        covariance=dot(a, b) / (n * effect),
        scale_noise=dot(b, b) / (n * effect) + masked / 4,
        sideways=np.maximum(sideways.sum(-1) + borrowed_sideways, 0) / (n * effect),
        nu=np.maximum(nu, np.clip(df, 1, min(3, count - 1))),
        tilt=2 / 3 * dot(a * a, a) / (n * variance**2) * heavy_tails,
        borrowed=hidden_block,
    )
    return Influence(moments, psi)


def _scale_influence(squares: Array, rows: Numbers, n: int) -> Array:
    """A unit's influence on the logarithm of a root mean square, allowing for its own weight."""
    rest = 4 - squares * (4 / n)
    return np.divide(squares - rows, np.sqrt(np.maximum(rest, 0.04, out=rest), out=rest), out=rest)
