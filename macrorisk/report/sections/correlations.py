"""How the forecast errors have been thought to move together."""

from itertools import combinations

import numpy as np
import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.densities.joint import CopulaJoint
from macrorisk.errors import Unavailable
from macrorisk.report.blocks import Section, Text
from macrorisk.report.chart import PALETTE, Chart
from macrorisk.report.drawing import axis, line, rule
from macrorisk.report.material import Material
from macrorisk.report.timeline import days, recessions, time_axis
from macrorisk.report.words import ahead, number, sentence_case
from macrorisk.variables import VARIABLES

_PAIRS = {
    f"{VARIABLES[i]} and {VARIABLES[j]}": (i, j) for i, j in combinations(range(len(VARIABLES)), 2)
}
_TERM = "Correlation", "+1 if two surprises always go the same way, −1 if opposite, 0 if unrelated."


def section(material: Material) -> Section:
    model = material.correlated
    if model is None:
        raise Unavailable("no model has a joint forecast with correlations")
    record = material.record("forecasts", model=model, horizon=material.horizon, variable="growth")
    rows = pd.DataFrame(
        {"target": row["target"]} | {pair: joint.correlation[at] for pair, at in _PAIRS.items()}
        for row in record.to_dict("records")
        if isinstance(row["joint"], str) and isinstance(joint := decode(row["joint"]), CopulaJoint)
    )
    if len(rows) < 2:
        raise Unavailable(f"{model} has no record of forecasts with one correlation matrix")
    x, first, last = days(rows["target"]), rows.iloc[0], rows.iloc[-1]
    closest = max(_PAIRS, key=lambda pair: abs(last[pair]))
    moved = max(_PAIRS, key=lambda pair: np.abs(last[pair] - first[pair]))
    shapes, shading = recessions(material, x)
    styles = zip(_PAIRS, PALETTE, ("solid", "dash", "dot"), strict=False)
    chart = Chart(
        "correlations",
        f"The correlation of {moved} has changed most, from {number(first[moved], 2)} to "
        f"{number(last[moved], 2)}",
        f"Correlations in the forecasts of {model}, {ahead(material.horizon)}, by target quarter",
        [line(sentence_case(pair), x, rows[pair], colour, dash) for pair, colour, dash in styles],
        {"xaxis": time_axis(x), "yaxis": axis("Correlation"), "shapes": [*shapes, rule()]},
        rows,
        shading,
    )
    way = "together" if last[closest] > 0 else "in opposite directions"
    title = f"Surprises in {closest} tend to go {way}"
    title = "Surprises are hardly correlated" if abs(last[closest]) < 0.1 else title
    intro = "Each point is the estimate of its own day. These correlations drive the scenarios."
    return Section(title, [Text(intro), chart], [_TERM])
