"""A view: how many regimes there are, and the growth that each would settle at."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from macrorisk.errors import MacroriskError

LAGS = 5
MOST_REGIMES, MOST_VIEWS = 5, 20
#: The prior variance with which Moramarco pins a coefficient to a scenario.
TIGHT = 1e-5


class Prior(NamedTuple):
    """All of a view that its posterior depends on."""

    intercepts: tuple[float, ...]
    intercept_variances: tuple[float, ...]
    #: The prior mean of the first lag's slope. The other lags' is zero.
    persistence: float
    slope_variance: float

    @property
    def interchangeable(self) -> bool:
        """Whether nothing tells the regimes apart, so that their labels mean nothing."""
        return len(set(zip(self.intercepts, self.intercept_variances, strict=True))) == 1


class BadView(MacroriskError):
    """A field of a view is invalid. `regime` counts from 0, for a field with one value each."""

    def __init__(self, view: str, field: str, cause: str, regime: int = 0) -> None:
        super().__init__(f"the view {view[:40]!r}: {field} {cause}")
        self.field, self.regime = field, regime


@dataclass(frozen=True)
class View:
    """Regime k's intercept has the prior mean `growth[k] * (1 - persistence)`."""

    name: str
    #: Each regime's long-run growth, in percent a year.
    growth: tuple[float, ...]
    known_from: date
    #: One for each regime. By default each is `TIGHT`.
    intercept_variance: tuple[float, ...] = ()
    persistence: float = 0.9
    slope_variance: float = TIGHT

    def __post_init__(self) -> None:
        object.__setattr__(self, "growth", self._by_regime("growth"))
        count = len(self.growth)
        variances = self._by_regime("intercept_variance") or (TIGHT,) * count
        object.__setattr__(self, "intercept_variance", variances)
        # A datetime is a date too, but cannot be compared with an origin.
        if type(self.known_from) is not date:
            cause = f"must be a datetime.date, not {self.known_from!r}"
            raise BadView(self.name, "known_from", cause)
        if not re.fullmatch(r"[^/\x00-\x1f]{1,40}", self.name):
            raise BadView(self.name, "name", "must have 1 to 40 characters, and no slash")
        if not 1 <= count <= MOST_REGIMES:
            cause = f"must be given for 1 to {MOST_REGIMES} regimes, not {count}"
            raise BadView(self.name, "growth", cause, min(count, MOST_REGIMES))
        if len(variances) != count:
            raise BadView(self.name, "intercept_variance", f"needs {count} values, one a regime")
        for field, values, low, high in (
            ("growth", self.growth, -50, 50),
            ("intercept_variance", variances, 1e-6, 100),
            ("persistence", [self.persistence], 0, 0.99),
            ("slope_variance", [self.slope_variance], 1e-6, 100),
        ):
            for regime, value in enumerate(values):
                if not isinstance(value, int | float):
                    raise BadView(self.name, field, f"must be a number, not {value!r}")
                if not low <= value <= high:
                    cause = f"must be from {low:g} to {high:g}, not {value:g}"
                    raise BadView(self.name, field, cause, regime)

    def _by_regime(self, field: str) -> tuple[float, ...]:
        values = getattr(self, field)
        with suppress(TypeError, ValueError):
            if not isinstance(values, str):
                return tuple(map(float, values))
        raise BadView(self.name, field, f"must be a number for each regime, not {values!r}")

    @property
    def prior(self) -> Prior:
        intercepts = tuple(round(rate * (1 - self.persistence), 12) for rate in self.growth)
        slopes = float(self.persistence), float(self.slope_variance)
        return Prior(intercepts, self.intercept_variance, *slopes)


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
    added = sorted(set(own) - set(BUILT_IN), key=lambda view: view.name)
    if len(added) > MOST_VIEWS:
        raise MacroriskError(f"at most {MOST_VIEWS} views can be added, not {len(added)}")
    names = [view.name for view in (*BUILT_IN, *added)]
    for name in names:
        if names.count(name) > 1:
            raise BadView(name, "name", "is that of another view, with other figures")
    return (*BUILT_IN, *added)
