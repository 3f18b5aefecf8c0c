"""Show a run's results in the Prefect UI, and emit the events that alerts can follow."""

import re
from datetime import date

from prefect.artifacts import create_markdown_artifact

from macrorisk.economy.calendar import week_of
from macrorisk.report import summary

from ..storage.runs import read_run, read_table
from ..storage.store import Store
from .alerts import emit_alerts
from .base import step


@step("announce")
def announce_outlook(store: Store, number: int) -> None:
    run = read_run(store, number)
    found = run.findings
    scenarios, ranking, calibration, freshness = (
        read_table(store, run, table, own=True)
        for table in ("scenarios", "confidence_set", "calibration", "freshness")
    )
    day, leader = found.as_of, found.reference
    week, ages = week_of(date.fromisoformat(day)), summary.freshness_grid(freshness, run.economy)
    _publish(
        store,
        "outlook",
        f"Outlook as of {day}",
        f"From {leader}.",
        summary.outlook_grid(scenarios, leader, found.correlated, run.economy),
        *found.warnings,
    )
    _publish(
        store,
        "ranking",
        f"Ranking as of {day}",
        f"{leader} leads: {found.reason}.",
        summary.leader_ranking_grid(ranking, found.ranked_on, run.economy),
        summary.calibration_sentence(calibration, leader, week, run.economy),
    )
    _publish(store, "data-freshness", f"Data as of {day}", ages)
    emit_alerts(store, run, scenarios, freshness)


@step("announce")
def announce_ranking(store: Store, number: int) -> None:
    run = read_run(store, number)
    ranking, found = read_table(store, run, "confidence_set", own=True), run.findings
    variable = summary.ranked_on(ranking, run.economy)
    horizons = sorted(set(ranking.loc[ranking["variable"] == variable, "horizon"]))
    _publish(
        store,
        "evaluation",
        f"Ranking on {found.first_target} to {found.last_target}",
        f"Mean {variable} log score; lower is better. Excluded: {found.excluded}.",
        *(summary.ranking_grid(ranking, variable, horizon) for horizon in horizons),
        "* in the 90% model confidence set. † not real-time.",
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
