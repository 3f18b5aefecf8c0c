"""How the forecast errors have been thought to move together."""

from itertools import combinations

import numpy as np
import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.densities.joint import CopulaJoint
from macrorisk.errors import Unavailable
from macrorisk.evaluation.leader import has_correlations
from macrorisk.report.blocks import Section, Text
from macrorisk.report.chart import PALETTE, Chart
from macrorisk.report.drawing import axis, line, rule
from macrorisk.report.run_view import RunView
from macrorisk.report.timeline import days, recessions, time_axis
from macrorisk.report.words import ahead, name_of, number, sentence_case

_DASHES = ("solid", "dash", "dot") * 2
_TERM = "Correlation", "+1 if two surprises always go the same way, −1 if opposite, 0 if unrelated."


def _record(run: RunView) -> tuple[str, pd.DataFrame]:
    """The correlations of the scenarios' model, or else of the best ranked that has had any."""
    names = [name_of(variable, run.economy) for variable in run.economy.joint]
    pairs = {f"{names[i]} and {names[j]}": (i, j) for i, j in combinations(range(len(names)), 2)}
    cell = {"week": run.week, "horizon": run.horizon}
    ranking = run.table("confidence_set", variable=run.ranked_on, **cell)
    ranked = list(ranking.sort_values("mean_score")["model"]) if len(ranking) else []
    for model in filter(None, [run.correlated, *ranked]):
        record = run.record("forecasts", model=model, horizon=run.horizon)
        rows = [
            {"target": row["target"]} | {pair: joint.correlation[at] for pair, at in pairs.items()}
            for row in record.dropna(subset="joint").drop_duplicates("origin").to_dict("records")
            if isinstance(joint := decode(row["joint"]), CopulaJoint) and has_correlations(joint)
        ]
        if len(rows) > 1:
            return model, pd.DataFrame(rows)
    raise Unavailable("no model has a record of forecasts with a correlation matrix")


def section(run: RunView) -> Section | None:
    if not run.economy.joint:
        return None
    model, rows = _record(run)
    pairs = [str(pair) for pair in rows.columns[1:]]
    x, first, last = days(rows["target"]), rows.iloc[0], rows.iloc[-1]
    strongest = sorted(pairs, key=lambda pair: -abs(last[pair]))[: len(PALETTE)]
    closest, drawn = strongest[0], [pair for pair in pairs if pair in strongest]
    moved = max(drawn, key=lambda pair: np.abs(last[pair] - first[pair]))
    shapes, shading = recessions(run, x)
    more = f" The strongest {len(drawn)} of {len(pairs)} are drawn." * (drawn != pairs)
    styles = zip(drawn, PALETTE, _DASHES, strict=False)
    chart = Chart(
        "correlations",
        f"The correlation of {moved} has changed most, from {number(first[moved], 2)} to "
        f"{number(last[moved], 2)}",
        f"Correlations in the forecasts of {model}, {ahead(run.horizon)}, by target quarter",
        [line(sentence_case(pair), x, rows[pair], colour, dash) for pair, colour, dash in styles],
        {"xaxis": time_axis(x), "yaxis": axis("Correlation"), "shapes": [*shapes, rule()]},
        rows,
        (shading + more).strip(),
    )
    way = "together" if last[closest] > 0 else "in opposite directions"
    title = f"Surprises in {closest} tend to go {way}"
    title = "Surprises are hardly correlated" if abs(last[closest]) < 0.1 else title
    intro = "Each point is the estimate of its own day. Conditional scenarios rest on these."
    return Section(title, [Text(intro), chart], [_TERM])
