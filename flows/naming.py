"""A flow run's name, and the day that its schedule gives it."""

from contextlib import suppress
from datetime import date

from prefect.context import FlowRunContext
from prefect.runtime import flow_run

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError

from ..storage.settings import LIVE, SAMPLE, data_location, economy_setting, setting, store_location
from ..storage.store import Store
from ..tasks.scope import Scope


def scheduled_day(data: str, economy: Economy = US) -> date | None:
    """The economy's date for which a deployment's run was scheduled.

    Runs that were missed in downtime all start afterwards, so the clock would give them one date.
    A run that was started by hand on a folder or the sample has none: its data choose the day.
    """
    context = FlowRunContext.get()
    run = context.flow_run if context else None
    if not run or not run.deployment_id or not run.expected_start_time or data == SAMPLE:
        return None
    # A plain date: Prefect's own kind would make every worker process import Prefect.
    day = date.fromordinal(run.expected_start_time.astimezone(economy.timezone).toordinal())
    started_late = run.start_time and run.start_time.astimezone(economy.timezone).date() > day
    return day if run.auto_scheduled or started_late or data == LIVE else None


def weekly_name() -> str:
    day, scope = flow_run.get_parameters().get("as_of"), Scope()
    # What is wrong with the parameters is for the flow to say.
    with suppress(MacroriskError):
        economy, scope = _asked()
        day = day or scheduled_day(data_location(_given("data"), economy), economy)
    return scope.run_name(f"weekly {day or 'latest'}")


def window_name() -> str:
    name, scope = flow_run.get_flow_name(), Scope()
    with suppress(MacroriskError):
        if name == "evaluate":
            scope = Scope(Store(store_location(_given("store"))).require().economy)
        else:
            _, scope = _asked()
    return scope.run_name(f"{name} {_given('first_target')} to {_given('last_target')}")


def _asked() -> tuple[Economy, Scope]:
    economy, data = economy_setting(_given("economy")), setting("data", _given("data")) or ""
    return economy, Scope.of(economy, data.lower() == SAMPLE)


def _given(name: str) -> str | None:
    return flow_run.get_parameters().get(name)
