"""From today's forecasts to risk measures, and to what drives them."""

from collections.abc import Sequence
from dataclasses import astuple

from macrorisk.errors import Unavailable
from macrorisk.models.base import Model
from macrorisk.outlook.risk_tables import account, candidates
from macrorisk.risk.measures import Preferences, risk_table, too_heavy

from ..storage.keys import module_key
from ..storage.runs import Parts, stack
from ..storage.store import Artifact
from .base import step
from .outlook import StepResult, TodaysForecasts


@step("risk measures")
def measure_risks(
    today: TodaysForecasts, judged: Parts, models: Sequence[Model], preferences: Preferences
) -> StepResult:
    store, day, forecasts = today.inputs.store, today.inputs.as_of, today.forecasts()
    economy = today.inputs.economy
    rankings = [artifact for artifact in judged.values() if artifact.table == "confidence_set"]
    key = today.key(account.__module__, astuple(preferences), rankings, module_key(__name__))
    made = [
        store.build(Artifact("risks", key), lambda: risk_table(forecasts, preferences, economy))
    ]
    warnings = [f"Left out: {reason}." for reason in too_heavy(store.read(made[0]), economy)]
    explained = [Artifact("risk_history", key), Artifact("risk_drivers", key)]
    if all(map(store.has, explained)):
        made += explained
    elif economy.targeted:
        info, found = today.inputs.data().known_on(day), None
        drivers = f"the drivers of {economy.targeted.short_label} risk"
        try:
            ranking = stack([*map(store.read, rankings)], "confidence_set")
            ordered = candidates(models, forecasts, today.leaders.reference, ranking, economy)
            found = account(info, ordered, preferences)
        except Unavailable as reason:
            warnings.append(f"Left out: {drivers} in {reason}.")
        except Exception as error:
            # A user's model may break here, and the other results must still be published.
            warnings.append(f"Left out: {drivers} failed: {error!r}.")
        made += map(store.write, explained, found or ())
    return StepResult({(a.table, day.isoformat()): a for a in made}, tuple(warnings))
