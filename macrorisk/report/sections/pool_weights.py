"""Where each pool has put its weight over time, and which members it had to leave out."""

from collections.abc import Mapping

import pandas as pd

from macrorisk.models.pools.details import absences, weights_table
from macrorisk.report.blocks import Block, Bullets, Section, Text
from macrorisk.report.chart import PALETTE, Chart
from macrorisk.report.exhibits.weights import stacked
from macrorisk.report.kinds import Caption
from macrorisk.report.run_view import RunView
from macrorisk.report.words import ahead

MOST_POOLS = 6
_TERM = "Pool", "A weighted average of densities. Its weights use only outcomes public on the day."


def section(run: RunView) -> Section | None:
    rows = run.record("forecasts", horizon=run.horizon)
    if rows.empty:
        return None
    if run.as_of:
        rows = pd.concat([rows, run.today("forecasts", horizon=run.horizon)])
    rows = rows.loc[rows["model"].isin(run.findings.get("models", rows["model"]))]
    rows = rows.loc[rows["variable"].isin(run.economy.usual)]
    rows = rows.drop_duplicates(["model", "target", "variable"], keep="last")
    table = weights_table(rows).merge(rows.loc[:, ["origin", "target"]].drop_duplicates())
    pools = [str(name) for name, own in table.groupby("model") if len(set(own["member"])) > 1]
    if not pools:
        return None
    pools.sort(key=lambda name: name != run.leader)
    charts = [
        chart
        for name in pools[:MOST_POOLS]
        for chart in _charts(run, name, table.loc[table["model"] == name])
    ]
    blocks: list[Block] = [*charts]
    if missing := absences(rows):
        blocks.append(Bullets("Members left out", missing))
    if pools[MOST_POOLS:]:
        blocks.append(Text(f"Not drawn: {', '.join(pools[MOST_POOLS:])}.", "note"))
    latest = charts[0].data.iloc[-1, 1:]
    title = f"{pools[0]} leans most on {latest.astype(float).idxmax()}"
    return Section(title, blocks, [_TERM, *run.described(pools[:MOST_POOLS])])


def _charts(run: RunView, pool: str, rows: pd.DataFrame) -> list[Chart]:
    """One for each variable, or one for all if they share their weights."""
    tables = {
        v.short_label: own.pivot(index="target", columns="member", values="weight").fillna(0.0)
        for v in run.economy.variables
        if len(own := rows.loc[rows["variable"] == v.name])
    }
    # A member keeps its colour in all of a pool's charts. Today counts as much as the whole past.
    shares = pd.concat([table.mean() + table.iloc[-1] for table in tables.values()], axis=1)
    order = [str(name) for name in shares.sum(axis=1).sort_values(ascending=False).index]
    first, colours = next(iter(tables.values())), dict(zip(order, PALETTE, strict=False))
    if len(tables) > 1 and all(table.equals(first) for table in tables.values()):
        return [_chart(pool, "all variables", first, colours, run.horizon)]
    shown = {name: table for name, table in tables.items() if table.shape[1] > 1} or tables
    return [_chart(pool, name, table, colours, run.horizon) for name, table in shown.items()]


def _chart(
    pool: str, what: str, weights: pd.DataFrame, colours: Mapping[str, str], horizon: int
) -> Chart:
    last = weights.iloc[-1]
    caption = Caption(
        f"weights-{pool}-{what}".replace(" ", "-").replace("+", "-").lower(),
        f"In {pool}, {last.idxmax()} has the most weight for {last.name}: {last.max():.0%}",
        f"Weights for {what}, {ahead(horizon)}, by target quarter",
    )
    return stacked(caption, weights, colours, height=280)
