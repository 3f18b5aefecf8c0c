"""The estimated parameters, with the priors and results of Akram, Binning and Maih (2016)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from macrorisk.arrays import Floats
from macrorisk.errors import MacroriskError


class Parameter(NamedTuple):
    """A row of the paper's Table C.2."""

    symbol: str
    prior: str
    prior_mean: float
    prior_sd: float
    mode: float
    lower: float
    upper: float


BETA, NORMAL, INVERSE_GAMMA = "beta", "normal", "inverse gamma"

TABLE = {
    "habit": Parameter("chi", BETA, 0.5, 0.15, 0.0772, 0.0173, 0.2754),
    "risk_aversion": Parameter("sigma", NORMAL, 2.0, 0.3, 2.2443, 1.8861, 2.8357),
    "labour_curvature": Parameter("eta", NORMAL, 2.0, 0.5, 2.7295, 1.9870, 3.5228),
    "price_cost": Parameter("phi", NORMAL, 10.0, 2.0, 18.4246, 15.7244, 22.0535),
    "inflation_response": Parameter("kappa_pi", NORMAL, 1.5, 0.25, 2.8030, 2.2932, 3.0520),
    "growth_response": Parameter("kappa_y", NORMAL, 0.12, 0.05, 0.1576, 0.0430, 0.2623),
    "indexation": Parameter("xi", BETA, 0.5, 0.15, 0.3778, 0.1241, 0.5391),
    "rate_smoothing": Parameter("rho_r", BETA, 0.5, 0.15, 0.4637, 0.2373, 0.5255),
    "policy_persistence": Parameter("rho_AR", BETA, 0.5, 0.15, 0.5175, 0.3166, 0.5464),
    "demand_persistence": Parameter("rho_A", BETA, 0.5, 0.15, 0.7115, 0.4408, 0.7567),
    "policy_sd": Parameter("sigma_R", INVERSE_GAMMA, 0.1, 2.0, 0.0039, 0.0038, 0.0049),
    "demand_sd": Parameter("sigma_A", INVERSE_GAMMA, 0.1, 2.0, 0.0085, 0.0050, 0.0117),
    "productivity_sd": Parameter("sigma_Z", INVERSE_GAMMA, 0.1, 2.0, 0.0069, 0.0062, 0.0089),
    "subsidy_sd": Parameter("sigma_pi", INVERSE_GAMMA, 0.1, 2.0, 0.0055, 0.0043, 0.0077),
    "entry_chance": Parameter("p_NL", BETA, 0.05, 0.02, 0.0809, 0.0469, 0.1788),
    "exit_chance": Parameter("p_LN", BETA, 0.05, 0.02, 0.2697, 0.1940, 0.2697),
}
#: The order of every vector of parameters.
NAMES = tuple(TABLE)

_MEAN, _SD = np.array([(row.prior_mean, row.prior_sd) for row in TABLE.values()]).T
_SHARE, _REAL, _SCALE = (
    np.flatnonzero([row.prior == family for row in TABLE.values()])
    for family in (BETA, NORMAL, INVERSE_GAMMA)
)
# Each family's own parameters, from the table's means and standard deviations.
_COUNT = (_MEAN * (1 - _MEAN) / _SD**2 - 1)[_SHARE]
_FOR, _AGAINST = _MEAN[_SHARE] * _COUNT, (1 - _MEAN[_SHARE]) * _COUNT
_SHAPE = 2 + (_MEAN / _SD)[_SCALE] ** 2
_RATE = _MEAN[_SCALE] * (_SHAPE - 1)
_CONSTANT = float(
    np.sum(_SHAPE * np.log(_RATE) - special.gammaln(_SHAPE))
    - np.sum(special.betaln(_FOR, _AGAINST))
    - np.sum(np.log(_SD[_REAL] * np.sqrt(2 * np.pi)))
)


def published() -> Floats:
    """The paper's posterior mode."""
    return np.array([row.mode for row in TABLE.values()])


def changed(start: Floats, changes: Mapping[str, float]) -> Floats:
    """The same parameters, but for those named."""
    values = dict(zip(NAMES, start, strict=True))
    for name, value in changes.items():
        if name not in TABLE:
            raise MacroriskError(f"there is no parameter {name!r}; choose from {', '.join(NAMES)}")
        family = TABLE[name].prior
        if not (-np.inf if family == NORMAL else 0) < value < (1 if family == BETA else np.inf):
            allowed = {BETA: "between 0 and 1", NORMAL: "finite", INVERSE_GAMMA: "above 0"}[family]
            raise MacroriskError(f"{name} must be {allowed}, not {value:g}")
        values[name] = value
    return np.array(list(values.values()))


def log_prior(values: Floats) -> float:
    """The inverse gamma priors are on the standard deviations, and not on the variances."""
    shares, scales, gaps = values[_SHARE], values[_SCALE], ((values - _MEAN) / _SD)[_REAL]
    beta = (_FOR - 1) @ np.log(shares) + (_AGAINST - 1) @ np.log1p(-shares)
    inverse_gamma = -(_SHAPE + 1) @ np.log(scales) - _RATE @ (1 / scales)
    return float(_CONSTANT + beta + inverse_gamma - 0.5 * gaps @ gaps)


def to_free(values: Floats) -> Floats:
    """Coordinates with no bounds and like scales: logits, logs, and prior standard deviations."""
    free = (values - _MEAN) / _SD
    free[_SHARE], free[_SCALE] = special.logit(values[_SHARE]), np.log(values[_SCALE])
    return free


def from_free(free: Floats) -> Floats:
    values = _MEAN + _SD * free
    values[_SHARE], values[_SCALE] = special.expit(free[_SHARE]), np.exp(free[_SCALE])
    return values


def log_jacobian(values: Floats) -> float:
    """What a density gains in the free coordinates, up to a constant."""
    shares = values[_SHARE]
    return float(np.log((shares * (1 - shares)).prod() * values[_SCALE].prod()))
