"""The newest weekly run's forecasts, for the commands that work from the store alone."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from macrorisk.errors import MacroriskError
from macrorisk.realtime.information import InformationSet

from .inputs import load_data
from .runs import Run, find_run, newest_first, read_table
from .store import Store


@dataclass(frozen=True)
class Outlook:
    info: InformationSet
    #: The origin's rows of the `forecasts` table.
    forecasts: pd.DataFrame
    reference: str
    #: The model for conditional scenarios, if there is one.
    correlated: str | None
    simulated: bool
    run: Run


def weekly_run(store: Store, number: int | None = None) -> Run:
    """The weekly run of that number, or else the one that finished last."""
    run = find_run(store, number)
    runs = newest_first(store) if number is None else [run]
    found = next((run for run in runs if run.command == "weekly"), None)
    if found is None:
        which = "no run" if number is None else f"run {number} is a {run.command}, and nothing"
        raise MacroriskError(f"{which} in {store.location} is weekly; run `macrorisk weekly`")
    return found


def latest_outlook(store: Store, number: int | None = None) -> Outlook:
    run = weekly_run(store, number)
    found = run.findings
    data = load_data(store, run.parts("vintages", own=True), found["missing"])
    forecasts = read_table(store, run, "forecasts", own=True)
    today = (forecasts["origin"] == found["as_of"]) & forecasts["model"].isin(found["models"])
    return Outlook(
        data.known_on(date.fromisoformat(found["as_of"])),
        forecasts.loc[today].reset_index(drop=True),
        found["reference"],
        found["correlated"],
        store.simulated,
        run,
    )
