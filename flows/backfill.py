"""The backfill: past forecasts at the calendar's origins, and their scores."""

from datetime import date
from functools import cache

from prefect import flow

from macrorisk.economy.calendar import WEEKS, target_span, within
from macrorisk.economy.released import HORIZONS
from macrorisk.forecasting.schedule import backfill_requests, require_backfill
from macrorisk.realtime.information import Data

from ..storage.settings import LIVE, data_location, store_location, today
from ..tasks.ingest import ingest
from ..tasks.publish import list_omissions, publish
from . import choices, naming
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
    """
    store, data = store_location(store, data), data_location(data)
    targets = target_span(first_target, last_target)
    chosen = choices.chosen_models(models, views=views)
    weeks = within(weeks, WEEKS, "week")
    horizons = within(horizons, HORIZONS, "horizon")
    requests_until = cache(lambda day: backfill_requests(chosen, targets, weeks, horizons, day))

    def last_day(known: Data) -> date:
        day = today() if data == LIVE else known.newest_release
        require_backfill(requests_until(day), day)
        return day

    runner.require_cluster()
    inputs = ingest(data, store, choices.needed_inputs(chosen), last_day)
    requests = cache(lambda: requests_until(inputs.as_of))
    names = [model.name for model in chosen]
    with runner.backfill_workers(inputs, names):
        record = forecast_and_score(inputs, requests)
    warnings = [*inputs.warnings, *list_omissions(inputs.store, record.made, requests)]
    if len(requests()) < len(requests_until(date.max)):
        warnings.append(f"Origins after {inputs.as_of}, where the data end, were left out.")

    findings = {"as_of": inputs.as_of.isoformat(), "models": names}
    findings |= {"requested": len(requests()), "made": record.causes.total()}
    findings |= {"warnings": warnings + record.warnings}
    parameters = {"from": first_target, "to": last_target, "weeks": weeks, "horizons": horizons}
    parameters |= {"models": models, "data": data, "views": views}
    results = [inputs.parts(), *record.parts]
    return publish(inputs.store, inputs.base_run, results, "backfill", parameters, findings)
