"""A flow run's name, and the day that its schedule gives it."""

from datetime import date

from prefect.context import FlowRunContext
from prefect.runtime import flow_run

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US

from ..storage.settings import LIVE, SAMPLE, setting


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
    data = _data()
    day = flow_run.get_parameters().get("as_of") or scheduled_day(data) or "latest"
    return f"weekly {day}{' (simulated)' * (data == SAMPLE)}"


def window_name() -> str:
    given = flow_run.get_parameters()
    window = f"{given.get('first_target')} to {given.get('last_target')}"
    return f"{flow_run.get_flow_name()} {window}{' (simulated)' * (_data() == SAMPLE)}"


def _data() -> str:
    return (setting("data", flow_run.get_parameters().get("data")) or LIVE).lower()
