"""The ranking with its confidence set, and how the gaps between the models built up."""

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import quarter_name
from macrorisk.economy.declaration import JOINT
from macrorisk.errors import Unavailable
from macrorisk.report import summary
from macrorisk.report.blocks import Block, Bullets, Section, Table, Text, or_why
from macrorisk.report.chart import PALETTE, Chart
from macrorisk.report.drawing import axis, line, rule
from macrorisk.report.judged import cell_of, window_of, window_words
from macrorisk.report.run_view import RunView
from macrorisk.report.timeline import days, recessions, time_axis
from macrorisk.report.words import ahead, name_of, number, terms

_DASHES = ("solid", "dash", "solid", "dot", "solid", "dashdot")


def section(run: RunView) -> Section:
    cell = {"week": run.week, "horizon": run.horizon, "variable": run.ranked_on}
    window, ranking = window_of(run), run.table("confidence_set", **cell)
    unranked = [
        f"{row['model']}: {row['reason']}"
        for row in summary.worth_telling(run.table("unranked", **cell), run.economy).to_dict(
            "records"
        )
    ]
    if ranking.empty:
        raise Unavailable(f"no model could be ranked{f' ({unranked[0]})' if unranked else ''}")
    ranking = ranking.sort_values("mean_score", kind="stable")
    intro = (
        f"Models are ranked on their {name_of(run.ranked_on, run.economy)} log score "
        f"{ahead(run.horizon)}, in week {run.week} of the quarter, over "
        f"{ranking['observations'].iloc[0]} targets: {window_words(window)}."
    )
    blocks: list[Block] = [Text(intro), _table(ranking)]
    blocks.append(or_why("chart of score differences", _differences, run, ranking))
    if unranked:
        blocks.append(Bullets("Not ranked", unranked))
    if run.as_of is None:
        blocks += _every_week(run)
    used = ["Log score", *["Joint score"] * (run.ranked_on == JOINT), "Confidence set"]
    explained = terms(*used, "p-value", "Real-time", economy=run.economy)
    return Section(_title(ranking), blocks, explained + run.described(ranking["model"]))


def _title(ranking: pd.DataFrame) -> str:
    best, rivals = ranking["model"].iloc[0], sum(ranking["included"]) - 1
    if len(ranking) == 1:
        return f"{best} is the only model ranked"
    if not rivals:
        return f"{best} scores best, and stands alone in the confidence set"
    others = "one other" if rivals == 1 else f"{rivals} others"
    return f"{best} scores best, but the record cannot tell it from {others}"


def _table(ranking: pd.DataFrame) -> Table:
    grid = [["Model", "Log score", "p-value", "In the 90% set", "Real-time"]]
    for row in ranking.to_dict("records"):
        flags = ("yes" if row[column] else "no" for column in ("included", "real_time"))
        grid.append([row["model"], number(row["mean_score"], 3), f"{row['p_value']:.3f}", *flags])
    note = "A model stays in the confidence set if its p-value is 0.10 or more."
    return Table("The ranking, best first", grid, note)


def _differences(run: RunView, ranking: pd.DataFrame) -> Chart:
    models = list(ranking.loc[np.isfinite(ranking["mean_score"]), "model"])
    if len(models) < 2:
        raise Unavailable("it needs two ranked models with finite scores")
    base = models[0]
    cell = cell_of(run, run.ranked_on, list(ranking["model"]))
    common = np.asarray(cell.scored.all(axis=1))
    losses = dict(zip(cell.models, cell.values["log_score"][common].T, strict=True))
    targets = [quarter_name(target) for target in cell.targets[common]]
    gaps = {model: np.cumsum(losses[model] - losses[base]) for model in models if model != base}
    x, drawn = days(targets), list(gaps)[: len(PALETTE)]
    styles = zip(drawn, PALETTE, _DASHES, strict=False)
    shapes, shading = recessions(run, x)
    rival, lead = drawn[0], gaps[drawn[0]][-1]
    more = f" The best {len(drawn)} of {len(gaps)} rivals are drawn." * (len(gaps) > len(drawn))
    data = [
        pd.DataFrame({"model": model, "against": base, "target": targets, "difference": gap})
        for model, gap in gaps.items()
    ]
    return Chart(
        "score-differences",
        f"{base} ends {number(lead)} log points ahead of {rival}",
        f"Cumulative log score less that of {base}; a line rises while {base} does better",
        [line(model, x, gaps[model], colour, dash) for model, colour, dash in styles],
        {"xaxis": time_axis(x), "yaxis": axis("Log points"), "shapes": [*shapes, rule()]},
        pd.concat(data, ignore_index=True),
        (shading + more).strip(),
        height=320,
    )


def _every_week(run: RunView) -> list[Table]:
    grids = summary.ranking_grids(run.table("confidence_set"), run.ranked_on, run.economy)
    name = name_of(run.ranked_on, run.economy)
    return [
        Table(
            f"Mean {name} log score {when}, by week of the quarter",
            grid,
            "* In the 90% confidence set. † Not real-time.",
        )
        for when, grid in grids.items()
    ]
