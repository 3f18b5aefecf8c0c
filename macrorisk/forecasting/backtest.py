"""Forecasts and scores in memory: what the flows do, without Prefect or a store."""

from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from macrorisk.economy.calendar import WEEKS, parse_day, target_span, within
from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US, read_economy
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.evaluation.scores import score
from macrorisk.forecasting.running import MemberRecord, Request, Results, run_models
from macrorisk.forecasting.schedule import (
    backfill_requests,
    in_stages,
    require_backfill,
    require_data_on,
)
from macrorisk.machine.hashing import key_of
from macrorisk.models.base import Model, require_declarations
from macrorisk.models.registry import get_model, select_models
from macrorisk.models.variants import bound
from macrorisk.realtime.information import Data
from macrorisk.realtime.outcomes import outcomes
from macrorisk.sources import folder

#: Names or patterns separated by commas, a model, or a list of either.
Models = str | Model | Iterable[str | Model]


def load_data(
    source: str | Path = "sample",
    inputs: Iterable[str] | None = None,
    economy: str | Path | Economy = "us",
) -> Data:
    """The vintages in a data folder, or the simulated sample's. By default, of every input.

    `economy` is `"us"`, the path of an economy's file, or an `Economy`.
    """
    economy = read_economy(economy)
    if source != "sample":
        return folder.load(source, inputs, economy)
    if economy != US:
        raise MacroriskError(f"{economy.name} has no sample data; name a folder as the source")
    from macrorisk.sources.sample.files import sample_files

    return folder.parse_all(folder.select(sample_files(), inputs))


def forecast(
    data: Data, models: Models = "spf-garch-t", as_of: date | str | None = None
) -> Results:
    """Each model's forecasts at all its horizons, by default on the day of the newest release."""
    origin = parse_day(as_of) if isinstance(as_of, str) else as_of or data.newest_release
    require_data_on(data, origin)
    return run(
        data, [Request(m, origin, h) for m in _resolve(models, data.economy) for h in m.horizons]
    )


def backfill(
    data: Data,
    models: Models,
    first_target: str,
    last_target: str,
    weeks: Iterable[int] = WEEKS,
    horizons: Iterable[int] | None = None,
) -> Results:
    """Past forecasts of those targets, made at the calendar's origins."""
    targets, until = target_span(first_target, last_target), data.newest_release
    weeks, horizons = (
        within(weeks, WEEKS, "week"),
        within(horizons, data.economy.horizons, "horizon"),
    )
    requests = backfill_requests(_resolve(models, data.economy), targets, weeks, horizons, until)
    require_backfill(requests, until, data.economy)
    return run(data, requests)


def score_forecasts(data: Data, forecasts: pd.DataFrame) -> pd.DataFrame:
    """Score those forecasts whose outcomes the data hold."""
    return score(forecasts, outcomes(data.known_on(data.newest_release)), data.economy)


def run(
    data: Data, requests: Iterable[Request], estimate: Callable[..., pd.DataFrame] | None = None
) -> Results:
    """Make the requested forecasts, and first those of any members that they build on."""
    requests, estimate = list(requests), estimate or remembering()
    stages = in_stages(requests)
    records: dict[str, MemberRecord] = {}
    made: list[Results] = []
    for stage in stages:
        made.append(run_models(data, stage, records, estimate))
        if stage is not stages[-1]:
            known = outcomes(data.known_on(max(request.origin for request in requests)))
            for name in {request.model.name for request in stage}:
                rows = made[-1].forecasts.loc[made[-1].forecasts["model"] == name]
                records[name] = MemberRecord(rows, score(rows, known, data.economy))
    if len(made) == 1:
        return made[0]
    asked = [(model.name, origin.isoformat(), horizon) for model, origin, horizon in requests]

    def only_asked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        rows = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
        units = pd.MultiIndex.from_frame(rows.loc[:, ["model", "origin", "horizon"]])
        return rows.loc[units.isin(asked)].reset_index(drop=True)

    return Results(only_asked([r.forecasts for r in made]), only_asked([r.attempts for r in made]))


def remembering() -> Callable[..., pd.DataFrame]:
    """An `InformationSet.estimate` that keeps each estimate for as long as it lives."""
    memory: dict[tuple[Any, str], pd.DataFrame] = {}

    def estimate(function: Callable[..., pd.DataFrame], *arguments: Any) -> pd.DataFrame:
        key = function, key_of(arguments)
        if key not in memory:
            memory[key] = function(*arguments)
        return memory[key]

    return estimate


def _resolve(models: Models, economy: Economy) -> list[Model]:
    given = [models] if isinstance(models, str | Model) else list(models)
    found: list[Model] = []
    bound.cache_clear()
    for item in given:
        if isinstance(item, str):
            found += [get_model(name, economy) for name in select_models(item, economy=economy)]
        else:
            try:
                found.append(bound(require_declarations(item), economy))
            except Unavailable:
                # Data put together in Python may have more. If not, `attempts` gives the reason.
                found.append(item)
    found = list(dict.fromkeys(found))
    if len({model.name for model in found}) < len(found) or not found:
        raise MacroriskError("give at least one model, and no two with the same name")
    return found
