"""Prefect events, to which users attach their own automations."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import pandas as pd
from prefect.events import emit_event

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.report.summary import expected_inputs
from macrorisk.scenarios.conditional.builtin import MARGINAL

from ..storage.runs import Run
from ..storage.store import Store
from .scope import Scope

_STALE = "data.stale"
#: The event's whole name, for the US.
STALE_DATA = Scope().dotted(_STALE)

#: A move of this many percentage points, within this long, is announced.
LARGE_MOVE_POINTS = 1.0
_RECENT = timedelta(days=35)


def _emit(scope: Scope, event: str, subject: str, payload: dict[str, Any]) -> None:
    named = {"economy": scope.economy} if scope.economy else {}
    resource = {"prefect.resource.id": scope.dotted(subject)}
    emit_event(scope.dotted(event), resource, payload=named | payload)


def emit_outages(problems: Iterable[str], economy: Economy = US) -> None:
    for problem in problems:
        _emit(Scope.of(economy), _STALE, "download", {"problem": problem})


def emit_alerts(store: Store, run: Run, scenarios: pd.DataFrame, freshness: pd.DataFrame) -> None:
    def emit(event: str, subject: str, payload: dict[str, Any]) -> None:
        about = {"as_of": run.findings.as_of, "run": run.number, "simulated": store.simulated}
        about |= {"pseudo_real_time": True} if run.findings.pseudo_real_time else {}
        _emit(Scope.of(run.economy), event, subject, about | payload)

    freshness = expected_inputs(freshness, run.economy)
    for row in freshness.loc[freshness["problem"].notna()].to_dict("records"):
        emit(_STALE, f"input.{row['series']}", {"problem": row["problem"]})
    if move := at_risk_move(store, run, scenarios):
        subject = f"{run.economy.main.name}-at-risk"
        emit(f"{subject}.moved", subject, move)


def at_risk_move(store: Store, run: Run, scenarios: pd.DataFrame) -> dict[str, Any] | None:
    """A large change in the main variable's at-risk figure for next quarter, since the last run.

    The target and the model are today's on both days, so a new quarter or leader is no move.
    """
    today = date.fromisoformat(run.findings.as_of)
    days = (
        part
        for part in run.tables["scenarios"]
        if today - _RECENT <= date.fromisoformat(part) < today
    )
    earlier = run.artifact("scenarios", last) if (last := max(days, default=None)) else None
    if earlier is None or not store.has(earlier):
        return None
    main = run.economy.main
    tail = f"q{100 * main.at_risk:02.0f}"
    wanted = {"model": run.findings.reference, "variable": main.name, "scenario": MARGINAL}
    now = scenarios.loc[scenarios["horizon"] == 1].merge(pd.DataFrame([wanted]))
    both = now.merge(store.read(earlier), on=[*wanted, "target"], suffixes=("", "_before"))
    for row in both.to_dict("records"):
        if abs(row[tail] - row[f"{tail}_before"]) >= LARGE_MOVE_POINTS:
            figures = {"before": row[f"{tail}_before"], "now": row[tail], "since": last}
            return {"model": row["model"], "target": row["target"]} | figures
    return None


#: Its released name.
growth_at_risk_move = at_risk_move
