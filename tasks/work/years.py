"""One week's calendar years, as a worker process makes them.

One model's years for one week of the quarter are one part of the store. A variable's years at an
origin have a key, a hash of the forecasts behind them, and are made again only if it has changed.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from macrorisk.forecasting.years import make_years
from macrorisk.models.base import Model

from ...storage.estimates import stored_estimate
from ...storage.inputs import Inputs
from ...storage.keys import code_key, key_of, module_key
from ...storage.runs import Parts, part_name, stack
from ...storage.store import Artifact

_PLACE = ["model", "origin", "variable"]
#: In a key, this follows the key of the nowcast behind the years.
_BEHIND = "/"


class YearsJob:
    """It is no dataclass, so that Prefect does not search it for futures."""

    def __init__(
        self, week: int, origins: Sequence[date], span: range | None, models: Sequence[Model]
    ) -> None:
        self.week, self.origins, self.span = week, origins, span
        self.models = list(dict.fromkeys(model.extends or model for model in models))
        self.variables = sorted({name for model in models for name in model.variables})


def write_years(
    inputs: Inputs, job: YearsJob, sources: Mapping[tuple[str, str], Artifact]
) -> tuple[Parts, list[str]]:
    """Add the missing years to each model's part. `sources` has its forecasts and scores."""
    store, base, days = inputs.store, inputs.base(), [day.isoformat() for day in job.origins]
    parts = {
        m.name: p for m in job.models if ("forecasts", p := part_name(m.name, job.week)) in sources
    }
    forecasts, scores = (
        stack([store.read(sources[table, part]) for part in parts.values()], table)
        for table in ("forecasts", "scores")
    )
    held = {name: a for name, part in parts.items() if (a := base.artifact("years", part))}
    damaged = [name for name, artifact in held.items() if not store.has(artifact)]
    old = {name: store.read(artifact) for name, artifact in held.items() if name not in damaged}
    forecasts = forecasts.loc[
        forecasts["origin"].isin(days) & forecasts["variable"].isin(job.variables)
    ]
    keys = _keys(forecasts, scores, job.span)
    before = stack(list(old.values()), "years")
    asked, stored = [], defaultdict[Any, set[str]](set)
    for row in before.to_dict("records"):
        place = tuple(row[column] for column in _PLACE)
        asked.append(place if job.span is None or row["year"] in job.span else None)
        stored[asked[-1]].add(row["key"])
    due = {place for place, key in keys.items() if stored[place] != {key}}
    todo = forecasts.loc[[place in due for place in _places(forecasts)]]
    estimate = partial(stored_estimate, store)
    made = make_years(inputs.data(), job.models, job.origins, todo, scores, job.span, estimate)

    new = made.rows.assign(key=[keys[place] for place in _places(made.rows)])
    rows, written = stack([new, before.loc[[place not in due for place in asked]]], "years"), {}
    for name in {*old, *new["model"]}:
        own = rows.loc[rows["model"] == name].reset_index(drop=True)
        artifact = Artifact("years", key_of(name, own[["key", "year"]].to_csv()))
        written["years", parts[name]] = store.build(artifact, lambda own=own: own)
    lost = [
        f"The years of {name}, week {job.week} were damaged, so those that this run did not ask "
        "for are gone; `macrorisk backfill --years` makes them again."
        for name in damaged
    ]
    return written, [*made.warnings, *lost]


def is_outdated(years: pd.DataFrame, forecasts: pd.DataFrame) -> bool:
    """Whether the forecasts behind any of these years have since been made again."""
    now = _nowcast_keys(forecasts)
    pairs = zip(_places(years), years["key"], strict=True)
    return any(key.rpartition(_BEHIND)[0] != now.get(place) for place, key in pairs)


def _places(rows: pd.DataFrame) -> list[tuple[str, ...]]:
    return list(zip(*(rows[column].tolist() for column in _PLACE), strict=True))


def _nowcast_keys(forecasts: pd.DataFrame) -> dict[tuple[str, ...], str]:
    rows = forecasts.loc[forecasts["horizon"] == 0]
    return dict(zip(_places(rows), rows["key"], strict=True))


def _keys(forecasts: pd.DataFrame, scores: pd.DataFrame, span: range | None) -> dict[Any, str]:
    """A forecast's key covers all the data by its origin, and so those behind its record too."""
    code = code_key(make_years.__module__), module_key(__name__)
    records: Any = scores.groupby(["model", "variable"])["outcome_known"].agg(sorted)
    keys, nowcasts = dict[Any, str](), _nowcast_keys(forecasts)
    groups: Any = forecasts.groupby(_PLACE)["key"].agg(list)
    for (model, origin, variable), own in groups.items():
        public = bisect_right(records.get((model, variable), []), origin)
        years = [
            y for y in range(int(origin[:4]) - 1, int(origin[:4]) + 2) if not span or y in span
        ]
        nowcast = nowcasts.get((model, origin, variable), "")
        keys[model, origin, variable] = nowcast + _BEHIND + key_of(code, own, public, years)
    return keys
