"""Show a run's results in the Prefect UI, and emit the events that alerts can follow."""

import re

from prefect.artifacts import create_markdown_artifact

from macrorisk.evaluation.years import evaluate_years
from macrorisk.report import summary
from macrorisk.report.brief import calibration_brief, outlook_brief
from macrorisk.report.years import RECORD_NOTE, year_record_grid

from ..storage.runs import read_run, read_table
from ..storage.store import Store
from .alerts import emit_alerts
from .base import step
from .stored.history import judged_window
from .stored.report import weekly_view


@step("announce")
def announce_outlook(store: Store, number: int) -> None:
    run = read_run(store, number)
    found, view = run.findings, weekly_view(store, run)
    scenarios, ranking, freshness = map(view.table, ("scenarios", "confidence_set", "freshness"))
    day, leader, ages = found.as_of, found.reference, summary.freshness_grid(freshness, run.economy)
    _publish(
        store,
        "outlook",
        f"Outlook as of {day}",
        f"From {leader}.",
        *filter(None, outlook_brief(view)),
        *found.warnings,
    )
    _publish(
        store,
        "ranking",
        f"Ranking as of {day}",
        f"{leader} leads: {found.reason}.",
        summary.leader_ranking_grid(ranking, found.ranked_on, run.economy),
        calibration_brief(view),
    )
    _publish(store, "data-freshness", f"Data as of {day}", ages)
    emit_alerts(store, run, scenarios, freshness)


@step("announce")
def announce_ranking(store: Store, number: int) -> None:
    run = read_run(store, number)
    ranking, found = read_table(store, run, "confidence_set", own=True), run.findings
    variable = summary.ranked_on(ranking, run.economy)
    record = evaluate_years(read_table(store, run, "year_scores", own=True), judged_window(run))
    years = year_record_grid(record, run.economy.names, run.economy)
    _publish(
        store,
        "evaluation",
        f"Ranking on {found.first_target} to {found.last_target}",
        f"Mean {variable} log score; lower is better. Excluded: {found.excluded}.",
        *summary.ranking_grids(ranking, variable, run.economy).values(),
        "* in the 90% model confidence set. † not real-time.",
        *([years, RECORD_NOTE] if years else []),
        *found.warnings,
    )


def _publish(store: Store, key: str, title: str, *blocks: str | summary.Grid) -> None:
    if store.simulated:
        key, title = f"{key}-simulated", f"{title} (simulated data)"
    texts = (_escape(block) if isinstance(block, str) else _table(block) for block in blocks)
    create_markdown_artifact("\n\n".join([f"## {_escape(title)}", *texts]), key, title)


def _table(grid: summary.Grid) -> str:
    if not grid:
        return ""
    lines = [[_escape(cell.strip()) for cell in row] for row in grid]
    lines.insert(1, [":--", *["--:"] * (len(grid[0]) - 1)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _escape(text: str) -> str:
    """Users' names and models' messages stay text."""
    return re.sub(r"([\\`*_\[\]<>|&#!~])", r"\\\1", " ".join(text.split()))
