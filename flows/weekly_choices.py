"""The weekly flow's own parameters, checked. The command line checks them before Prefect starts."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import Any, Self

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.forecasting.schedule import require_data_on
from macrorisk.paths.events import named_events
from macrorisk.realtime.default_day import default_day
from macrorisk.realtime.information import Data
from macrorisk.risk.measures import Preferences
from macrorisk.scenarios.conditional.builtin import check_names
from macrorisk.scenarios.conditional.conditions import Scenario
from macrorisk.scenarios.synthesis.options import Options
from macrorisk.scenarios.synthesis.reading import read_scenarios
from macrorisk.scenarios.synthesis.scenario_set import ScenarioFile

from ..storage.settings import LIVE, risk_preferences, risk_settings, today


@dataclass(frozen=True)
class Questions:
    """What a weekly run is asked beyond its forecasts."""

    conditional: tuple[Scenario, ...]
    #: The scenario files to weigh: each one's name, its content and what it is about.
    files: list[tuple[str, ScenarioFile, Options]]
    preferences: Preferences
    #: The flags that would ask the same.
    flags: dict[str, Any]

    @classmethod
    def of(
        cls,
        economy: Economy,
        scenarios: str | None,
        options: Options | None,
        conditional: list[str] | None,
        *risk: str | None,
    ) -> Self:
        # A mistake in the economy's own events or scenarios must not wait for the forecasts.
        named_events(economy)
        extra = conditionals(conditional or [], economy)
        about, files, settings = options or Options(), [], risk_settings(*risk)
        if scenarios:
            file = read_scenarios(Path(scenarios), economy)
            files.append((scenario_set_name(scenarios), file, about))
        if not economy.targeted and (given := [name for name in settings if settings[name]]):
            raise MacroriskError(
                f"{given[0]} is set, but {economy.name} has no variable with a policy target"
            )
        flags = {"scenarios": scenarios, "conditional": conditional} | option_flags(about)
        return cls(extra, files, risk_preferences(*risk, economy=economy), flags | settings)


def as_of_day(data: Data, location: str, asked: date | None) -> date:
    """The day asked for. By default today for live data, and else the data's own."""
    day = asked or (today(data.economy) if location == LIVE else default_day(data))
    require_data_on(data, day)
    return day


def require_past(day: date | None, economy: Economy = US) -> None:
    # Further east, the user's today may be the economy's tomorrow.
    if day and day > max(today(economy), date.today()):
        raise MacroriskError(f"{day} is outside the data: it has not come yet")


def conditionals(texts: Iterable[str], economy: Economy = US) -> tuple[Scenario, ...]:
    """Read scenarios written as `NAME: VARIABLE given CONDITIONS`."""
    scenarios = []
    for text in texts:
        head, word, conditions = text.replace(" GIVEN ", " given ").rpartition(" given ")
        name, _, variable = head.rpartition(":")
        if not word or not name.strip():
            example = "'layoffs: growth given unemployment >= q95'"
            raise MacroriskError(f"cannot read the scenario {text!r}; write it like {example}")
        scenarios.append(Scenario.parse(name.strip(), variable, conditions, economy))
    check_names(scenarios, economy)
    return tuple(scenarios)


def option_flags(options: Options | None) -> dict[str, object]:
    """A scenario file's options as the command line's flags, for the run's manifest."""
    given = asdict(options or Options())
    flags = {name: value for name, value in given.items() if value != getattr(Options, name)}
    return dict((f"no_{name}", True) if v is False else (name, v) for name, v in flags.items())


def scenario_set_name(path: str) -> str:
    name = Path(path).stem
    return f"{name} (file)" if name == "built-in" else name
