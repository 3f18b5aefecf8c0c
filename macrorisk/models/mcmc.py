"""Whether a Markov chain has settled, and how much its draws are worth.

Draws have the shape `(chains, draws, ...)`: give one chain as `draws[None]`. Each chain is split
in halves, so that one alone shows a drift. The result has an entry for each quantity. Where labels
can switch, as in a mixture, pass quantities that do not depend on them.
"""

import numpy as np
from scipy import fft

from macrorisk.arrays import Floats, Numbers


def split_rhat(draws: Floats) -> Numbers:
    """`sqrt(variance of all draws / variance within half chains)`. Near 1 once they agree."""
    within, overall = _variances(_halves(draws))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(overall > 0, np.sqrt(overall / within), 1.0)[()]


def effective_size(draws: Floats) -> Numbers:
    """The number of independent draws that would estimate the mean as well.

    `size / (1 + 2 * sum(autocorrelations))`, summed in pairs while the pairs are positive and
    falling (Geyer's rule). Half chains that disagree count as autocorrelation.
    """
    halves = _halves(draws)
    chains, length = halves.shape[:2]
    within, overall = _variances(halves)
    padded = fft.next_fast_len(2 * length)
    power = np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), padded, axis=1)) ** 2
    covariances = np.fft.irfft(power.mean(axis=0), padded, axis=0)[: length - length % 2] / length
    correlations = 1 - (within - covariances) / np.where(overall > 0, overall, 1.0)
    correlations[0] = 1
    pairs = np.minimum.accumulate(correlations[::2] + correlations[1::2], axis=0)
    size = chains * length
    slowness = np.maximum(2 * np.maximum(pairs, 0).sum(axis=0) - 1, 1 / np.log10(size))
    return np.where(overall > 0, size / slowness, size)[()]


def _halves(draws: Floats) -> Floats:
    draws = np.asarray(draws, dtype=float)
    if draws.ndim < 2 or draws.shape[1] < 8:
        raise ValueError("diagnostics need the shape (chains, draws, ...), with at least 8 draws")
    half = draws.shape[1] // 2
    # Measured from the first draw, a constant has no variance at all, not a rounding error's.
    return np.concatenate([draws[:, :half], draws[:, -half:]]) - draws[0, 0]


def _variances(halves: Floats) -> tuple[Floats, Floats]:
    length = halves.shape[1]
    within = halves.var(axis=1, ddof=1).mean(axis=0)
    return within, within * (length - 1) / length + halves.mean(axis=1).var(axis=0, ddof=1)
