"""The stretch that the weekly run and the backfill share: from requests to scores."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from prefect.futures import PrefectFuture

from macrorisk.forecasting import Request
from macrorisk.schedule import in_stages

from ..storage.inputs import Inputs
from ..storage.runs import Parts, part_name
from ..storage.store import Artifact
from ..tasks import forecast
from .progress import finished


@dataclass
class Record:
    """The forecasts that a run asked for, made or found, and their scores."""

    outcomes: Artifact
    made: dict[tuple[str, str], Artifact] = field(default_factory=dict)
    scored: list[Parts] = field(default_factory=list)
    #: How many forecasts were `new`, or were made again for new `data` or `code`.
    causes: Counter[str] = field(default_factory=Counter)

    @property
    def parts(self) -> list[Parts]:
        return [{("outcomes", "all"): self.outcomes}, self.made, *self.scored]

    @property
    def warnings(self) -> list[str]:
        why = {"data": "the data for their days have changed", "code": "their code has changed"}
        counts = ((self.causes[cause], reason) for cause, reason in why.items())
        return [
            f"{count} stored forecasts were made again: {why}." for count, why in counts if count
        ]


def forecast_and_score(inputs: Inputs, requests: Callable[[], list[Request]]) -> Record:
    """Make the forecasts that the store lacks, members before their pools, and score them all."""
    record = Record(forecast.find_outcomes(inputs))
    scoring: list[PrefectFuture[Parts]] = []
    for stage in in_stages(requests()):
        # Requests go to tasks behind a function, so that Prefect does not walk through them.
        blocks = forecast.plan(inputs, cache(lambda stage=stage: stage))
        due = sorted((block for block in blocks if block.size), key=lambda block: -block.size)
        fits = {}
        for block in due:
            members = {member.name for update in block.updates for member in update.model.members}
            places = [("forecasts", part_name(name, block.week)) for name in members]
            fits[block] = forecast.refit.submit(inputs, block, {p: record.made[p] for p in places})
        for week in sorted({block.week for block in blocks}):
            parts: list[Any] = [fits.get(b, b.parts()) for b in blocks if b.week == week]
            scoring.append(forecast.score.submit(inputs.store, parts, record.outcomes, week))
        for block in blocks:
            record.made |= block.parts()
            record.causes += block.causes if block.size else Counter()
        list(finished("Forecasting", list(fits.values()), [block.size for block in due]))
    record.scored = list(finished("Scoring", scoring))
    return record
