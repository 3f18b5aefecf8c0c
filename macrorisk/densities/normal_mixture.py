"""Mixtures of normals, which is what most posterior predictive densities are."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from macrorisk.arrays import Floats, Ints, Numbers
from macrorisk.densities.base import Density
from macrorisk.densities.quantiles import solve_quantile
from macrorisk.errors import MacroriskError

_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class NormalMixture(Density):
    """`pdf(x) = sum(weights[..., k] * Normal(locs[..., k], scales[..., k]).pdf(x))`.

    `crps` costs the square of the number of components: `compress` thousands of them first.
    """

    weights: Floats
    locs: Floats
    scales: Floats

    def __post_init__(self) -> None:
        given = (np.asarray(part, dtype=float) for part in (self.weights, self.locs, self.scales))
        weights, locs, scales = np.broadcast_arrays(*given)
        if not (np.all(weights >= 0) and np.all(np.abs(weights.sum(axis=-1) - 1) < 1e-8)):
            raise MacroriskError("a mixture's weights must not be negative, and must sum to 1")
        if not np.all(np.isfinite(locs) & np.isfinite(scales) & (scales > 0)):
            raise MacroriskError("a mixture of normals needs finite means and positive scales")
        for name, part in ("weights", weights), ("locs", locs), ("scales", scales):
            object.__setattr__(self, name, part)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.weights.shape[:-1]

    def logpdf(self, x: Numbers) -> Numbers:
        with np.errstate(divide="ignore"):
            terms = np.log(self.weights / self.scales) - 0.5 * self._standardise(x) ** 2
            peak = np.maximum(terms.max(axis=-1), -1e300)
            return peak + np.log(np.exp(terms - peak[..., None]).sum(axis=-1)) - _LOG_ROOT_2PI

    def cdf(self, x: Numbers) -> Numbers:
        return np.minimum(self._average(special.ndtr(self._standardise(x))), 1.0)

    def sf(self, x: Numbers) -> Numbers:
        return np.minimum(self._average(special.ndtr(-self._standardise(x))), 1.0)

    def ppf(self, level: Numbers) -> Numbers:
        score = np.clip(special.ndtri(level), -40, 40)
        each = self.locs + self.scales * score[..., None]
        return solve_quantile(self, level, each.min(-1), each.max(-1), self._average(each))

    def mean(self) -> Numbers:
        return self._average(self.locs)

    def sd(self) -> Numbers:
        return np.sqrt(self._average(self.scales**2 + (self.locs - self.mean()[..., None]) ** 2))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        if self.shape:
            return super().sample(size, rng)
        chosen = rng.choice(len(self.weights), size, p=self.weights)
        return self.locs[chosen] + self.scales[chosen] * rng.standard_normal(size)

    def crps(self, outcome: Numbers) -> Numbers:
        """`E|X - outcome| - E|X - X'| / 2`, where each difference is a mixture of normals too."""
        miss = _mean_absolute(np.asarray(outcome)[..., None] - self.locs, self.scales)
        apart = _mean_absolute(
            self.locs[..., None] - self.locs[..., None, :],
            np.hypot(self.scales[..., None], self.scales[..., None, :]),
        )
        spread = np.einsum("...i,...ij,...j->...", self.weights, apart, self.weights)
        return self._average(miss) - spread / 2

    def _standardise(self, x: Numbers) -> Floats:
        return (np.asarray(x, dtype=float)[..., None] - self.locs) / self.scales

    def _average(self, values: Floats) -> Numbers:
        return np.sum(self.weights * values, axis=-1)


def _mean_absolute(loc: Floats, scale: Floats) -> Floats:
    z = loc / scale
    return loc * special.erf(z / np.sqrt(2)) + 2 * scale * np.exp(-0.5 * z * z - _LOG_ROOT_2PI)


def compress(weights: Numbers, locs: Numbers, scales: Numbers, size: int = 12) -> NormalMixture:
    """One forecast's mixture of many normals as exactly `size`, with the same mean and variance.

    The arguments broadcast to any shape, such as draws by regimes, and the weights need not sum
    to 1. Like components are merged, and the result is moved closer to the whole by the EM
    algorithm. Spare components have no weight: forecasts of one size are scored as one batch.
    """
    weights, locs, scales = (part.ravel() for part in np.broadcast_arrays(weights, locs, scales))
    weights = weights / weights.sum()
    held = weights != 0
    whole = NormalMixture(weights[held], locs[held], scales[held])
    if len(whole.weights) > size:
        cells = _merge(whole, _cells(whole)) if len(whole.weights) > 200 else whole
        whole = _polish(_merge(cells, _groups(cells, size)), cells)
    spare = (0, size - len(whole.weights))
    return NormalMixture(
        np.pad(whole.weights, spare),
        np.pad(whole.locs, spare, mode="edge"),
        np.pad(whole.scales, spare, mode="edge"),
    )


def _merge(mixture: NormalMixture, group: Ints) -> NormalMixture:
    """One normal for each group, with the group's weight, mean and variance."""
    weights = np.bincount(group, mixture.weights)
    shares = mixture.weights / weights[group]
    locs = np.bincount(group, shares * mixture.locs)
    variances = np.bincount(group, shares * (mixture.scales**2 + (mixture.locs - locs[group]) ** 2))
    return NormalMixture(weights.astype(float), locs.astype(float), np.sqrt(variances))


def _cells(mixture: NormalMixture) -> Ints:
    """Groups so alike that merging them changes the density by about a thousandth."""
    band = np.round(np.log(mixture.scales) / 0.06)
    place = np.round(mixture.locs / (0.5 * np.exp(0.06 * band)))
    return np.unique(place * 2**16 + band, return_inverse=True)[1]


def _groups(mixture: NormalMixture, size: int) -> Ints:
    """Split the most varied group in two, by mean or by scale, until there are `size`."""
    group = np.zeros(len(mixture.weights), dtype=np.int64)
    # The square root gives the light components that make the tails groups of their own.
    say, log_scales = np.sqrt(mixture.weights), np.log(mixture.scales)
    for new in range(1, size):
        total = np.bincount(group, say)
        by_loc, by_scale = (
            part - (np.bincount(group, say * part) / total)[group]
            for part in (mixture.locs, log_scales)
        )
        gaps = by_loc / np.exp(log_scales - by_scale), 3 * by_scale
        variety = np.array([np.bincount(group, say * gap**2) for gap in gaps])
        side, widest = np.unravel_index(variety.argmax(), variety.shape)
        inside = group == widest
        moved = inside & (gaps[side] > 0)
        if not 0 < moved.sum() < inside.sum():
            break
        group[moved] = new
    return group


def _polish(few: NormalMixture, whole: NormalMixture, steps: int = 40) -> NormalMixture:
    """EM steps toward `whole`, on a grid that is finest at its centre."""
    centre, spread = whole.mean(), whole.sd()
    reach = np.arcsinh(np.max(np.abs(whole.locs - centre) + 7 * whole.scales) / spread)
    for points in 128, 1024:
        steps_out = np.linspace(-reach, reach, points)
        grid = np.sinh(steps_out)
        masses = whole.pdf(centre + spread * grid) * spread * np.cosh(steps_out)
        masses *= steps_out[1] - steps_out[0]
        if abs(masses.sum() - 1) < 1e-4:
            break
    else:
        return few  # Spikes that no grid resolves are better left as they were merged.
    weights, locs, variances = few.weights, (few.locs - centre) / spread, (few.scales / spread) ** 2
    powers = masses * grid ** np.arange(3)[:, None]
    narrowest = (whole.scales.min() / spread) ** 2
    for _ in range(steps):
        shares = np.exp(-0.5 * (grid[:, None] - locs) ** 2 / variances) * weights / variances**0.5
        weights, first, second = powers @ (shares / (shares.sum(axis=1, keepdims=True) + 1e-300))
        weights = weights + 1e-300
        locs = first / weights
        variances = np.maximum(second / weights - locs**2, narrowest)
    fitted = NormalMixture(weights / weights.sum(), locs, np.sqrt(variances))
    stretch = spread / fitted.sd()
    locs = centre + stretch * (locs - fitted.mean())
    return NormalMixture(fitted.weights, locs, stretch * fitted.scales)
