"""One week's calendar years, as a worker process makes them.

One model's years for one week of the quarter are one part of the store. A variable's years at an
origin have a key, a hash of the forecasts behind them, and are made again only if it has changed.
"""

from bisect import bisect_right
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
    due = forecasts["origin"].isin(days) & forecasts["variable"].isin(job.variables)
    forecasts = forecasts.loc[due]
    keys = _keys(forecasts, scores, job.span)
    stored = {key for rows in old.values() for key in rows["key"]}
    places = zip(*(forecasts[column].tolist() for column in _PLACE), strict=True)
    todo = forecasts.loc[pd.array([keys[place] not in stored for place in places], dtype=bool)]
    estimate = partial(stored_estimate, store)
    made = make_years(inputs.data(), job.models, job.origins, todo, scores, job.span, estimate)

    written = {("years", parts[name]): held[name] for name in old}
    for name, rows in made.rows.groupby("model"):
        places = zip(*(rows[column].tolist() for column in _PLACE), strict=True)
        rows = rows.assign(key=[keys[place] for place in places])
        rows = stack([old.get(str(name), rows), rows], "years")
        rows = rows.drop_duplicates([*_PLACE, "year", "measure"], keep="last", ignore_index=True)
        artifact = Artifact("years", key_of(rows[["key", "year"]].to_csv()))
        written["years", parts[str(name)]] = store.write(artifact, rows)
    lost = [
        f"The years of {name}, week {job.week} were damaged, so those that this run did not ask "
        "for are gone; `macrorisk backfill --years` makes them again."
        for name in damaged
    ]
    return written, [*made.warnings, *lost]


def _keys(forecasts: pd.DataFrame, scores: pd.DataFrame, span: range | None) -> dict[Any, str]:
    """A forecast's key covers all the data by its origin, and so those behind its record too."""
    code = code_key(make_years.__module__), module_key(__name__)
    records: Any = scores.groupby(["model", "variable"])["outcome_known"].agg(sorted)
    keys: dict[Any, str] = {}
    groups: Any = forecasts.groupby(_PLACE)["key"].agg(list)
    for (model, origin, variable), own in groups.items():
        public = bisect_right(records.get((model, variable), []), origin)
        years = [
            y for y in range(int(origin[:4]) - 1, int(origin[:4]) + 2) if not span or y in span
        ]
        keys[model, origin, variable] = key_of(code, variable, own, public, years)
    return keys
