"""A flow's parameters, checked. The command line checks them too, before Prefect starts."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from pathlib import Path

from macrorisk.errors import MacroriskError
from macrorisk.forecasting.running import inputs_of
from macrorisk.forecasting.schedule import require_data_on
from macrorisk.models.base import Model
from macrorisk.models.registry import get_model, select_models
from macrorisk.realtime.information import Data
from macrorisk.scenarios.conditional.builtin import check_names
from macrorisk.scenarios.conditional.conditions import Scenario
from macrorisk.scenarios.synthesis.options import Options

from ..storage.settings import LIVE, setting, today


def chosen_models(
    wanted: str | None, reference: str | None = None, views: list[str] | None = None
) -> list[Model]:
    """The models asked for, and the reference if it is not among them, with the user's views."""
    names = select_models(setting("models", wanted) or "default")
    models = [
        get_model(name)
        for name in dict.fromkeys([*names, *([reference.strip().lower()] if reference else [])])
    ]
    paths = views or [path.strip() for path in (setting("views") or "").split(",") if path.strip()]
    if not paths:
        return models
    from macrorisk.models.regimes.own_views import with_views
    from macrorisk.models.regimes.reading import read_views

    return with_views(models, read_views(Path(p).expanduser() for p in paths), insist=bool(views))


def needed_inputs(models: Iterable[Model], *others: str) -> list[str]:
    return list(dict.fromkeys(["gdp", "unemployment", *others, *sorted(_inputs(models))]))


def _inputs(models: Iterable[Model]) -> set[str]:
    return {name for model in models for name in inputs_of(model)}


def as_of_day(data: Data, location: str, asked: date | None) -> date:
    """The day asked for. By default today for live data, and else the newest release's."""
    day = asked or (today() if location == LIVE else data.newest_release)
    require_data_on(data, day)
    return day


def require_past(day: date | None) -> None:
    # East of New York, the user's today may be its tomorrow.
    if day and day > max(today(), date.today()):
        raise MacroriskError(f"{day} is outside the data: it has not come yet")


def conditionals(texts: Iterable[str]) -> tuple[Scenario, ...]:
    """Read scenarios written as `NAME: VARIABLE given CONDITIONS`."""
    scenarios = []
    for text in texts:
        head, word, conditions = text.replace(" GIVEN ", " given ").rpartition(" given ")
        name, _, variable = head.rpartition(":")
        if not word or not name.strip():
            example = "'layoffs: growth given unemployment >= q95'"
            raise MacroriskError(f"cannot read the scenario {text!r}; write it like {example}")
        scenarios.append(Scenario.parse(name.strip(), variable.strip(), conditions))
    check_names(scenarios)
    return tuple(scenarios)


def option_flags(options: Options | None) -> dict[str, object]:
    """A scenario file's options as the command line's flags, for the run's manifest."""
    given = asdict(options or Options())
    flags = {name: value for name, value in given.items() if value != getattr(Options, name)}
    return dict((f"no_{name}", True) if v is False else (name, v) for name, v in flags.items())


def scenario_set_name(path: str) -> str:
    name = Path(path).stem
    return f"{name} (file)" if name == "built-in" else name
