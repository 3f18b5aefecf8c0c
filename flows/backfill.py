"""The backfill: past forecasts at the calendar's origins, and their scores."""

from datetime import date
from functools import cache

from prefect import flow

from macrorisk.economy.calendar import WEEKS, target_span, within
from macrorisk.forecasting.schedule import backfill_requests, require_backfill
from macrorisk.realtime.information import Data

from ..storage.findings import Findings
from ..storage.settings import LIVE, today
from ..tasks.ingest import ingest
from ..tasks.publish import list_omissions, publish
from . import naming
from .choices import Job
from .runtime import runner
from .steps import forecast_and_score


@flow(name="backfill", flow_run_name=naming.window_name, task_runner=runner.backfill_runner())
def backfill(
    first_target: str = "1990Q1",
    last_target: str = "2019Q4",
    weeks: list[int] | None = None,
    horizons: list[int] | None = None,
    models: str | None = None,
    data: str | None = None,
    store: str | None = None,
    views: list[str] | None = None,
    economy: str | None = None,
) -> int:
    """Make and score past forecasts of a span of targets. Returns the run's number.

    Args:
        first_target: The first target quarter, such as 1990Q1.
        last_target: The last target quarter.
        weeks: Weeks of the quarter, from 1 to 12. By default all.
        horizons: Quarters ahead, from 0 to 3. By default all.
        models: Names or patterns, separated by commas.
        data: live, sample, or a data folder.
        store: A folder or a URL.
        views: Files of views for msar, or folders with a year's stress-test tables.
        economy: us, or the path of an economy's TOML file.
    """
    job = Job.of(economy, data, store, models, views)
    targets = target_span(first_target, last_target)
    weeks = within(weeks, WEEKS, "week")
    horizons = within(horizons, job.economy.horizons, "horizon")
    requests_until = cache(lambda day: backfill_requests(job.models, targets, weeks, horizons, day))

    def last_day(known: Data) -> date:
        day = today(job.economy) if job.data == LIVE else known.newest_release
        require_backfill(requests_until(day), day, job.economy)
        return day

    runner.require_cluster()
    inputs = ingest(job.data, job.store, job.inputs, last_day, job.economy)
    requests = cache(lambda: requests_until(inputs.as_of))
    with runner.backfill_workers(inputs, job.names):
        record = forecast_and_score(inputs, requests)
    omitted = list_omissions(inputs.store, record.made, requests)
    if len(requests()) < len(requests_until(date.max)):
        omitted = [*omitted, f"Origins after {inputs.as_of}, where the data end, were left out."]

    warnings = [*inputs.warnings, *job.left_out, *omitted, *record.warnings]
    counts = len(requests()), record.causes.total()
    found = Findings(job.names, warnings, inputs.as_of.isoformat(), *counts)
    flags = {"from": first_target, "to": last_target, "weeks": weeks, "horizons": horizons}
    results, flags = [inputs.parts(), *record.parts], flags | job.flags
    return publish(inputs.store, inputs.base_run, results, "backfill", flags, found, job.economy)
