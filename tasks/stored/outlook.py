"""The newest weekly run's forecasts, for the commands that work from the store alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import pandas as pd

from macrorisk.densities.paths import Paths
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.forecasting.simulation import DRAWS, model_paths
from macrorisk.realtime.information import InformationSet

from ...storage.estimates import stored_estimate
from ...storage.inputs import load_data
from ...storage.keys import code_key, key_of, module_key
from ...storage.runs import Run, find_run, newest_first, part_name, read_table
from ...storage.store import Artifact, Store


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
    store: Store

    def require(self, *variables: str) -> None:
        for name in variables:
            if reason := self.info.too_old.get(name):
                raise Unavailable(f"the run of {self.info.origin} left out {name}: {reason}")

    def paths(self, model: str | None = None, draws: int = DRAWS) -> Paths:
        """A model's paths, by default the leader's: the draws behind the run's events and bands."""
        scores, model = self.run.parts("scores"), model or self.reference
        return stored_paths(self.store, self.info, self.forecasts, scores, model, draws)


def stored_paths(
    store: Store,
    info: InformationSet,
    forecasts: pd.DataFrame,
    scores: Mapping[str, Artifact],
    model: str,
    draws: int = DRAWS,
) -> Paths:
    """One model's paths, from all models' `forecasts` of the day and the parts of `scores`."""
    own = forecasts.loc[forecasts["model"] == model]
    if own.empty:
        others = ", ".join(sorted(set(forecasts["model"])))
        raise Unavailable(f"{model!r} made no forecast on {info.origin}; these did: {others}")
    part = scores.get(part_name(model, info.week))
    record = store.read(part) if part else pd.DataFrame()
    return model_paths(replace(info, estimate=partial(stored_estimate, store)), own, record, draws)


def paths_key(scores: Mapping[str, Artifact]) -> str:
    """What `stored_paths` depends on, besides the day's data and forecasts."""
    return key_of(sorted(scores.items()), code_key(model_paths.__module__), module_key(__name__))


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
    data = load_data(store, run.parts("vintages", own=True), found.missing, run.economy)
    forecasts = read_table(store, run, "forecasts", own=True)
    today = (forecasts["origin"] == found.as_of) & forecasts["model"].isin(found.models)
    return Outlook(
        data.known_on(date.fromisoformat(found.as_of)),
        forecasts.loc[today].reset_index(drop=True),
        found.reference,
        found.correlated,
        store.simulated,
        run,
        store,
    )
