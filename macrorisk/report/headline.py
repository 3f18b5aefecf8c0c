"""The figures that lead the report, which several sections speak of."""

from typing import Any

import pandas as pd

from macrorisk.economy.declaration import Economy
from macrorisk.errors import Unavailable
from macrorisk.paths.event_tree import reach
from macrorisk.paths.events import named_events
from macrorisk.report.run_view import RunView

Row = dict[Any, Any]


def headline_forecasts(run: RunView) -> dict[str, Row]:
    """The leader's forecast of each variable for next quarter, or else the nearest that it has."""
    rows = run.today("forecasts", model=run.leader).to_dict("records")
    if not rows:
        raise Unavailable(f"{run.leader} made no forecast on {run.as_of}")
    rows.sort(key=lambda row: abs(row["horizon"] - run.horizon), reverse=True)
    nearest = {row["variable"]: row for row in rows}
    return {variable: nearest[variable] for variable in run.economy.names if variable in nearest}


def quarters_of(event: str, economy: Economy) -> int:
    """How many quarters, from the origin's, an event looks at."""
    return reach(named_events(economy)[event], len(economy.horizons))


def change_of(run: RunView, variable: str, figure: str, target: str | None = None) -> pd.DataFrame:
    """One figure's rows of the `changes` table: a row for each cause."""
    which = {"target": target} if target else {}
    return run.today("changes", variable=variable, figure=figure, **which)


def unusable_inputs(run: RunView) -> list[str]:
    """Why each input that is missing or too old could not be used."""
    rows = run.today("freshness")
    return list(dict.fromkeys(rows["problem"].dropna())) if len(rows) else []
