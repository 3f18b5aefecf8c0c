"""A view: how many regimes there are, the growth that each would settle at, and other priors."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import date
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from macrorisk.errors import MacroriskError
from macrorisk.models.regimes.priors import Prior, Shocks, usual_transitions
from macrorisk.words import listed

LAGS = 5
MOST_REGIMES, MOST_VIEWS = 5, 20
#: The prior variance with which Moramarco pins a coefficient to a scenario.
TIGHT = 1e-5
#: Where a view comes from.
VAGUE, FED, OWN = SOURCES = "vague", "fed", "own"
#: In a table of views, the source of their pool.
POOL = "pool"
#: In place of the day from which a view is known.
ALWAYS = "always"

_SLOPES = tuple(f"slope_{lag}" for lag in range(2, LAGS + 1))
_SLOPE_VARIANCES = tuple(f"slope_variance_{lag}" for lag in range(2, LAGS + 1))
_TRANSITIONS = tuple(f"transition_{to}" for to in range(1, MOST_REGIMES + 1))
_SHOCKS = ("variance_shape", "variance_scale", "scale_shape", "scale_rate")
#: The fields of a view that have a value for each regime.
BY_REGIME = ("growth", "intercept_variance", *_TRANSITIONS)
#: Each of a view's figures, with its least and greatest value.
RANGES = {
    "growth": (-50, 50),
    "intercept_variance": (1e-6, 100),
    "persistence": (0, 0.99),
    "slope_variance": (1e-6, 100),
    **dict.fromkeys(_SLOPES, (-2, 2)),
    **dict.fromkeys(_SLOPE_VARIANCES, (1e-6, 100)),
    "variance_shape": (2, 1000),
    **dict.fromkeys(_SHOCKS[1:], (0.01, 1000)),
    **dict.fromkeys(_TRANSITIONS, (0.05, 1000)),
    "prior_probability": (1e-6, 1),
}
#: With smaller shocks the data are all but impossible. With larger ones, a regime that the data
#: never visit would take GDP below zero.
_VARIANCES = 0.01, 25


class BadView(MacroriskError):
    """A field of a view is invalid. `regime` counts from 0, for a field with one value each."""

    def __init__(self, view: str, field: str, cause: str, regime: int = 0) -> None:
        super().__init__(f"the view {view[:40]!r}: {field} {cause}")
        self.view, self.field, self.regime = view, field, regime


@dataclass(frozen=True)
class View:
    """Regime k's intercept has the prior mean `growth[k] * (1 - the sum of the slopes' means)`."""

    name: str
    #: Each regime's long-run growth, in percent a year.
    growth: tuple[float, ...]
    known_from: date
    #: One for each regime. By default each is `TIGHT`.
    intercept_variance: tuple[float, ...] = ()
    #: The prior mean of the first lag's slope, and the prior variance of every slope.
    persistence: float = 0.9
    slope_variance: float = TIGHT
    #: The later lags' means, by default zero, and their variances where those differ.
    slope_2: float | None = None
    slope_3: float | None = None
    slope_4: float | None = None
    slope_5: float | None = None
    slope_variance_2: float | None = None
    slope_variance_3: float | None = None
    slope_variance_4: float | None = None
    slope_variance_5: float | None = None
    #: The paper's c0, C0, g0 and G0, as in `Shocks`.
    variance_shape: float | None = None
    variance_scale: float | None = None
    scale_shape: float | None = None
    scale_rate: float | None = None
    #: From each regime, the Dirichlet parameter of a move to the regime with that number.
    transition_1: tuple[float, ...] = ()
    transition_2: tuple[float, ...] = ()
    transition_3: tuple[float, ...] = ()
    transition_4: tuple[float, ...] = ()
    transition_5: tuple[float, ...] = ()
    #: In place of its equal share, among the views that it is pooled with.
    prior_probability: float | None = None

    def __post_init__(self) -> None:
        for field in BY_REGIME:
            object.__setattr__(self, field, self._by_regime(field))
        count = len(self.growth)
        object.__setattr__(self, "intercept_variance", self.intercept_variance or (TIGHT,) * count)
        # A datetime is a date too, but cannot be compared with an origin.
        if type(self.known_from) is not date:
            cause = f"must be a datetime.date, not {self.known_from!r}"
            raise BadView(self.name, "known_from", cause)
        if not re.fullmatch(r"[^/\x00-\x1f]{1,40}", self.name):
            raise BadView(self.name, "name", "must have 1 to 40 characters, and no slash")
        if not 1 <= count <= MOST_REGIMES:
            cause = f"must be given for 1 to {MOST_REGIMES} regimes, not {count}"
            raise BadView(self.name, "growth", cause, min(count, MOST_REGIMES))
        for field, values in self.stated.items():
            low, high = RANGES[field]
            if field in BY_REGIME and len(values) != count:
                raise BadView(self.name, field, f"needs {count} values, one a regime")
            if field == "persistence" and any(self._later_means):
                low, high = RANGES[_SLOPES[0]]
            for regime, value in enumerate(values):
                if not isinstance(value, int | float):
                    raise BadView(self.name, field, f"must be a number, not {value!r}")
                if not low <= value <= high:
                    cause = f"must be from {low:g} to {high:g}, not {value:g}"
                    raise BadView(self.name, field, cause, regime)
        for field, cause in self._conflicts():
            raise BadView(self.name, field, cause)

    def _conflicts(self) -> Iterable[tuple[str, str]]:
        """A field and a cause, for figures that are each possible but not together."""
        stated, count, shocks = self.stated, len(self.growth), self.prior.shocks
        moves = [field for field in _TRANSITIONS if field in stated]
        if moves and moves != list(_TRANSITIONS[:count]):
            yield (
                moves[-1],
                f"does not fit {count} regimes, which need {listed(_TRANSITIONS[:count])}",
            )
        if shocks.scale and (self.scale_shape or self.scale_rate):
            yield "variance_scale", "fixes the scale, so leave out scale_shape and scale_rate"
        mean = (shocks.scale or shocks.scale_shape / shocks.scale_rate) / (shocks.shape - 1)
        low, high = _VARIANCES
        if not low <= mean <= high:
            field = next(field for field in _SHOCKS[::-1] if field in stated)
            yield field, f"gives shocks a mean variance of {mean:.3g}, outside {low} to {high}"
        if later := [field for field in _SLOPES if getattr(self, field)]:
            slopes = [self.persistence, *self._later_means]
            root = np.abs(np.roots([1, *np.negative(slopes)])).max()
            if (total := round(sum(slopes), 12)) > 0.99:
                yield later[-1], f"makes the slopes sum to {total:g}, and they may sum to 0.99"
            if root > 1 - 1e-9:
                yield later[-1], f"makes growth swing without settling (a root of {root:.2f})"

    @property
    def stated(self) -> dict[str, Any]:
        """The figures that it has, by field: one value, or one for each regime."""
        unset = {field.name for field in fields(self) if field.default is None}
        values: dict[str, Any] = {field: getattr(self, field) for field in RANGES}
        return {
            field: value if field in BY_REGIME else (value,)
            for field, value in values.items()
            if (value if field in BY_REGIME else value is not None or field not in unset)
        }

    @property
    def known(self) -> str:
        return ALWAYS if self.known_from == date.min else self.known_from.isoformat()

    @property
    def source(self) -> str:
        """One of `SOURCES`. The Fed's views are those named after a stress test."""
        if self in BUILT_IN[:MOST_REGIMES]:
            return VAGUE
        return FED if re.fullmatch(r"fed-\d{4}-\d", self.name) else OWN

    @property
    def _later_means(self) -> list[float]:
        return [getattr(self, field) or 0.0 for field in _SLOPES]

    def _by_regime(self, field: str) -> tuple[float, ...]:
        values = getattr(self, field)
        with suppress(TypeError, ValueError):
            if not isinstance(values, str):
                return tuple(map(float, values))
        raise BadView(self.name, field, f"must be a number for each regime, not {values!r}")

    @property
    def prior(self) -> Prior:
        pull, usual = 1 - self.persistence - sum(self._later_means), float(self.slope_variance)
        variances = (float(getattr(self, field) or usual) for field in _SLOPE_VARIANCES)
        later = tuple(zip(map(float, self._later_means), variances, strict=True))
        given = (getattr(self, field) for field in _SHOCKS)
        moves = tuple(zip(*filter(None, (getattr(self, to) for to in _TRANSITIONS)), strict=True))
        return Prior(
            tuple(round(rate * pull, 12) for rate in self.growth),
            *(self.intercept_variance, float(self.persistence), usual),
            () if set(later) == {(0.0, usual)} else later,
            Shocks(*(float(x or default) for x, default in zip(given, Shocks(), strict=True))),
            () if moves == usual_transitions(len(self.growth)) else moves,
        )


def vague(regimes: int) -> View:
    return View(f"vague-{regimes}", (0.0,) * regimes, date.min, (1.0,) * regimes, 0.5, 1.0)


#: Moramarco's Table 1, as growth: the recoveries from the severely adverse and the adverse
#: scenario, the baseline, and the slumps of the adverse and the severely adverse one.
_FED = {
    2015: (date(2014, 12, 31), (3.9, 1.975, 2.65, -0.475, -4.275)),
    2016: (date(2016, 3, 31), (3.9, 3.0, 2.275, -1.85, -5.675)),
    2017: (date(2017, 3, 31), (3.9, 3.0, 2.05, -1.95, -5.9)),
    2018: (date(2018, 3, 31), (4.3, 3.2, 2.1, -2.125, -6.275)),
}

#: The paper's views 1 to 13, in its order.
BUILT_IN = (
    *(vague(regimes) for regimes in range(1, MOST_REGIMES + 1)),
    *(
        View(f"fed-{year}-{regimes}", growth[-regimes:], day)
        for regimes in (3, 5)
        for year, (day, growth) in _FED.items()
    ),
)


def with_built_in(own: Iterable[View]) -> tuple[View, ...]:
    """The built-in views and then a user's, each once, whatever order those came in."""
    own = list(own)
    added = sorted(set(own) - set(BUILT_IN), key=lambda view: view.name)
    if len(added) > MOST_VIEWS:
        raise MacroriskError(f"at most {MOST_VIEWS} views can be added, not {len(added)}")
    names = [view.name for view in (*BUILT_IN, *added)]
    for name in names:
        if names.count(name) > 1:
            raise BadView(name, "name", "is that of another view, with other figures")
    if (total := sum(view.prior_probability or 0 for view in added)) > 1 + 1e-9:
        last = next(view for view in own[::-1] if view.prior_probability)
        raise BadView(last.name, "prior_probability", f"takes the views' sum to {total:g}, over 1")
    return (*BUILT_IN, *added)


def chosen_views(own: Iterable[View], only: str | Iterable[str] | None = None) -> tuple[View, ...]:
    """`with_built_in(own)`, or those of them that `only` names, in the same order.

    It has names, patterns such as `fed-*`, and `own` for all that were given. Commas separate them.
    """
    views = with_built_in(own := list(own))
    if only is None:
        return views
    names = {view.name: view for view in views}
    if isinstance(only, str):
        only = [only] if only in names else only.split(",")
    kept: list[View] = []
    for word in [word.strip() for word in only if word.strip()] or [""]:
        if word in names:
            kept.append(names[word])
        elif word.lower() == OWN:
            if not own:
                raise MacroriskError("only your own views are to be used, but none was given")
            kept += own
        elif like := [view for view in views if fnmatchcase(view.name.lower(), word.lower())]:
            kept += like
        else:
            raise MacroriskError(f"no view is named {word!r}; there are {', '.join(names)}")
    return tuple(view for view in views if view in kept)
