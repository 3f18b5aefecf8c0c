"""From today's forecasts to paths, and from those to events and bands."""

from collections import Counter

from macrorisk.outlook.path_tables import path_tables

from ..storage.keys import key_of, module_key
from ..storage.store import Artifact
from .base import step
from .outlook import StepResult, TodaysForecasts


@step("events and bands")
def draw_paths(today: TodaysForecasts) -> StepResult:
    """The draws themselves are not stored: they are large, and quickly drawn again."""
    store, day = today.inputs.store, today.inputs.as_of
    info, forecasts, paths_of = (
        today.inputs.data().known_on(day),
        today.forecasts(),
        today.paths_of(),
    )
    key = today.key(path_tables.__module__, today.paths_key(), module_key(__name__))
    events, bands, models = Artifact("events", key), Artifact("bands", key), set(forecasts["model"])
    if store.has(events) and store.has(bands):
        # Only a model that lacks its bands or an event is drawn again, to say why.
        drawn, counts = set(store.read(bands)["model"]), Counter(store.read(events)["model"])
        short = [m for m in models if m not in drawn or counts[m] < len(info.economy.events)]
        found = path_tables(info, short, paths_of)
    else:
        found = path_tables(info, models, paths_of)
        # What a failure left incomplete must not be found by the next run.
        key = key_of(key, found.failed) if found.failed else key
        events = store.write(Artifact("events", key), found.events)
        bands = store.write(Artifact("bands", key), found.bands)
    return StepResult({(a.table, day.isoformat()): a for a in (events, bands)}, found.warnings)
