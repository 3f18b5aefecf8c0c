"""The weekly run: ingest, refit, judge, weigh the scenarios, publish, report."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Any

from prefect import flow

from macrorisk.economy.calendar import week_of
from macrorisk.forecasting.schedule import record_window, weekly_requests
from macrorisk.models.base import Model
from macrorisk.report.timeline import RECESSIONS
from macrorisk.scenarios.synthesis.reading import read_scenarios
from macrorisk.scenarios.synthesis.weekly import Options

from ..storage.settings import data_location, risk_preferences, risk_settings, store_location
from ..tasks import outlook, paths
from ..tasks.announce import announce_outlook
from ..tasks.changes import explain_changes
from ..tasks.ingest import ingest
from ..tasks.publish import list_omissions, publish
from ..tasks.rank import judge
from ..tasks.report import trace_scenarios, write_report
from ..tasks.risks import measure_risks
from . import choices, naming
from .runtime import runner
from .runtime.progress import warn
from .steps import Record, forecast_and_score


@flow(name="weekly", flow_run_name=naming.weekly_name, task_runner=runner.local_runner())
def weekly(
    as_of: date | None = None,
    models: str | None = None,
    reference: str | None = None,
    scenarios: str | None = None,
    scenario_options: Options | None = None,
    conditional: list[str] | None = None,
    data: str | None = None,
    store: str | None = None,
    views: list[str] | None = None,
    target_band: str | None = None,
    risk_exponents: str | None = None,
    risk_weight: str | None = None,
) -> int:
    """Forecast growth, inflation and unemployment as of one day. Returns the run's number.

    Args:
        as_of: The day. By default that of the schedule, or else of the newest data.
        models: Names or patterns, separated by commas.
        reference: The model that leads, in place of the ranking's winner.
        scenarios: The path of a scenario file to weigh.
        scenario_options: What that file's scenarios are about.
        conditional: Scenarios such as "layoffs: growth given unemployment >= q95".
        data: live, sample, or a data folder.
        store: A folder or a URL.
        views: Files of views for msar, or folders with a year's stress-test tables.
        target_band: The inflation target for the risk measures, such as "2" or "1,3".
        risk_exponents: The power of a miss below and above it, such as "2" or "3,2".
        risk_weight: The weight on the low side, from 0 to 1.
    """
    store, data = store_location(store, data), data_location(data)
    as_of = as_of or naming.scheduled_day(data)
    choices.require_past(as_of)
    reference = reference and reference.strip().lower()
    chosen = choices.chosen_models(models, reference, views)
    extra = choices.conditionals(conditional or [])
    file = read_scenarios(Path(scenarios)) if scenarios else None
    preferences = risk_preferences(target_band, risk_exponents, risk_weight)
    flags = {"models": models, "reference": reference, "scenarios": scenarios, "data": data}
    flags |= {"conditional": conditional, "views": views} | choices.option_flags(scenario_options)
    flags |= risk_settings(target_band, risk_exponents, risk_weight)

    pick_day = partial(choices.as_of_day, location=data, asked=as_of)
    needed = choices.needed_inputs(chosen, "spf")
    # Recession dates only shade the report's charts, so their absence raises no alert.
    inputs = ingest(data, store, [*needed, RECESSIONS], pick_day)
    day, requests = inputs.as_of, cache(lambda: weekly_requests(chosen, inputs.as_of))
    names, window = [model.name for model in chosen], record_window(day)
    fresh, week = outlook.check_freshness(inputs, needed), week_of(day)
    with runner.local_workers():
        record = forecast_and_score(inputs, requests)
        judged = judge(inputs.store, record.scored, week, window, names, day) if window else {}
    today = outlook.lead(inputs, record.made, record.scored, judged, names, reference)
    omitted = list_omissions(inputs.store, record.made, requests, day)
    conditioned = outlook.condition(today, extra)
    steps = [conditioned, outlook.weigh_built_in(today, conditioned)]
    steps += [paths.draw_paths(today), measure_risks(today, judged, chosen, preferences)]
    leader = chosen[names.index(today.leaders.reference)]
    steps += [explain_changes(today, leader, record.made), trace_scenarios(today, record.made)]
    if scenarios and file:
        name = choices.scenario_set_name(scenarios)
        steps.append(outlook.weigh_file(today, name, file, scenario_options or Options()))

    results = [inputs.parts(), fresh, *record.parts, judged, *(step.parts for step in steps)]
    found = _findings(today, chosen, record, omitted, steps)
    flags = {"as_of": day.isoformat()} | flags
    done = publish.submit(inputs.store, inputs.base_run, results, "weekly", flags, found)
    announce_outlook(inputs.store, done.result(), wait_for=[done])
    warn(write_report(inputs.store, done.result(), wait_for=[done]))
    return done.result()


def _findings(
    today: outlook.Today,
    models: Sequence[Model],
    record: Record,
    omitted: Sequence[str],
    steps: Sequence[outlook.Made],
) -> dict[str, Any]:
    """What the run decided and noticed, for its manifest."""
    inputs, later = today.inputs, [warning for step in steps for warning in step.warnings]
    return asdict(today.leaders) | {
        "as_of": inputs.as_of.isoformat(),
        "models": [model.name for model in models],
        "descriptions": {model.name: model.description for model in models},
        "made": record.causes.total(),
        "missing": inputs.missing,
        "outages": inputs.outages,
        "warnings": [*inputs.warnings, *omitted, *record.warnings, *later],
    }
