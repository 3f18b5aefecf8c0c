"""A model's headline figures for today's targets, as they would be on other data or another day."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import NamedTuple

import pandas as pd

from macrorisk.densities.paths import Paths
from macrorisk.economy.calendar import parse_quarter, quarter_name, quarter_of
from macrorisk.errors import Unavailable
from macrorisk.evaluation.scores import score
from macrorisk.forecasting import backtest
from macrorisk.forecasting.continuation import Continuation
from macrorisk.forecasting.running import (
    FAILED,
    MADE,
    MemberRecord,
    Request,
    Results,
    describe,
    inputs_of,
    member_origins,
    run_models,
)
from macrorisk.forecasting.schedule import widened
from macrorisk.forecasting.simulation import DRAWS, continued, model_paths
from macrorisk.models.base import Model
from macrorisk.paths.event_tree import confined, reach
from macrorisk.paths.events import chance, events_without
from macrorisk.realtime.information import Data, InformationSet
from macrorisk.realtime.outcomes import outcomes
from macrorisk.tables.schemas import QUANTILES

#: Begins the reason for a figure that is missing because the model broke.
BROKE = "the model failed"


class Figure(NamedTuple):
    variable: str
    target: str
    #: A quantile's column of the `forecasts` table, or `probability`.
    figure: str


@dataclass(frozen=True)
class Figures:
    origin: date
    values: dict[Figure, float]
    #: Why there are none for a variable and target.
    reasons: dict[tuple[str, str], str]

    def reason(self, figure: Figure) -> str:
        return self.reasons.get(figure[:2], f"it was beyond the model's horizons on {self.origin}")


@dataclass(frozen=True)
class Replay:
    model: Model
    data: Data
    #: Today's information set, and the earliest day that will be replayed.
    info: InformationSet
    since: date
    forecasts: pd.DataFrame | None = None
    scores: pd.DataFrame | None = None
    _past: dict[tuple[Request, ...], pd.DataFrame] = field(default_factory=dict)

    def figures(self, data: Data, origin: date) -> Figures:
        """The medians, the at-risk figures, and the chances of the first and the headline event."""
        economy, shift = self.info.economy, self.info.quarter - quarter_of(origin)
        horizons = [h for h in self.model.horizons if h - shift in self.model.horizons]
        results = self._run(data, self.model, origin, horizons)
        values = {
            Figure(row["variable"], row["target"], name): float(row[name])
            for row in results.forecasts.to_dict("records")
            for name, level in QUANTILES.items()
            if level in (0.5, economy.variable(row["variable"]).at_risk)
        }
        reasons = {
            (row["variable"], row["target"]): (
                f"{BROKE if row['status'] == FAILED else 'it was left out'} on {origin}: "
                f"{row['reason']}"
            )
            for row in results.attempts.to_dict("records")
            if row["status"] != MADE
        }
        events, first = events_without(economy, self.info.too_old), self.info.quarter
        drawn = cache(lambda last: self._paths(data, origin, results.forecasts, last))
        for name in (n for n in events if n in (next(iter(events)), economy.headline)):
            quarters = reach(events[name], len(economy.horizons))
            # At the turn of a quarter, last week's forecast ends a quarter before today's.
            shared = quarter_of(self.since) + max(quarters, len(economy.horizons)) - 1
            span = first, min(first + quarters - 1, shared)
            event = Figure(name, ":".join(map(quarter_name, span)), "probability")
            try:
                values[event] = chance(drawn(shared), confined(events[name], span)).probability
            except Unavailable as reason:
                reasons[event[:2]] = f"it had no paths on {origin}: {reason}"
            except Exception as error:
                reasons[event[:2]] = f"{BROKE} on {origin}: {describe(error)}"
        return Figures(origin, values, reasons)

    def _paths(self, data: Data, origin: date, rows: pd.DataFrame, last: int) -> Paths:
        """Every replay has today's random numbers and today's copula, so noise is no move."""
        model, info = self.model, self.info
        known = data.known_on(origin, inputs_of(model, data.economy))
        own = model.paths(
            replace(known, estimate=info.estimate), DRAWS, info.rng(model.name, "paths")
        )
        if own:
            paths = continued(own, info, model.name)
        else:
            rows = pd.concat([rows, *self._before_today(data, origin)], ignore_index=True)
            ahead = [parse_quarter(target) - info.quarter for target in rows["target"]]
            rows = rows.assign(origin=info.origin.isoformat(), horizon=ahead)
            rows = rows.loc[rows["horizon"] <= last - info.quarter]
            paths = model_paths(info, rows, self.scores, model=model)
        assert isinstance(paths.beyond, Continuation)
        # What counts as published is that day's.
        dated_today = InformationSet(info.origin, known.inputs, economy=info.economy)
        return replace(paths, beyond=replace(paths.beyond, info=dated_today))

    def _before_today(self, data: Data, origin: date) -> Iterator[pd.DataFrame]:
        """That day's forecasts of the quarters before today's."""
        for model in widened([self.model], data.economy):
            due = [h for h in model.horizons if quarter_of(origin) + h < self.info.quarter]
            if due and len(made := self._run(data, model, origin, due).forecasts):
                yield made

    def _run(self, data: Data, model: Model, origin: date, horizons: list[int]) -> Results:
        records = {}
        known = outcomes(data.known_on(origin)) if model.members else pd.DataFrame()
        for member in model.members:
            own = [horizon for horizon in horizons if horizon in member.horizons]
            days = member_origins(model, origin)[:-1]
            past = self._earlier(tuple(Request(member, day, h) for day in days for h in own))
            rows = self._run(data, member, origin, own).forecasts
            if len(past):
                rows = pd.concat([past, rows] if len(rows) else [past], ignore_index=True)
            records[member.name] = MemberRecord(rows, score(rows, known, data.economy))
        requests = [Request(model, origin, horizon) for horizon in horizons]
        return run_models(data, requests, records, self.info.estimate)

    def _earlier(self, requests: tuple[Request, ...]) -> pd.DataFrame:
        """A member's forecasts of past quarters, which the week's releases cannot have touched."""
        if requests and requests not in self._past:
            wanted = [(model.name, day.isoformat(), horizon) for model, day, horizon in requests]
            tables, held = [], set()
            if self.forecasts is not None and len(self.forecasts):
                own = self.forecasts.loc[
                    self.forecasts["variable"].isin(requests[0].model.variables)
                ]
                units = pd.MultiIndex.from_frame(own.loc[:, ["model", "origin", "horizon"]])
                tables, held = [own.loc[units.isin(wanted)]], set(units)
            if due := [r for r, unit in zip(requests, wanted, strict=True) if unit not in held]:
                tables.append(backtest.run(self.data, due, self.info.estimate).forecasts)
            self._past[requests] = pd.concat([t for t in tables if len(t)] or tables)
        return self._past.get(requests, pd.DataFrame())
