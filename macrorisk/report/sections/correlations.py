"""How the forecast errors have been thought to move together."""

import pandas as pd

from macrorisk.errors import Unavailable
from macrorisk.evaluation.copulas import copula_history
from macrorisk.report.blocks import Section, Text
from macrorisk.report.exhibits import diagnostics
from macrorisk.report.run_view import RunView

_TERM = "Correlation", "+1 if two surprises always go the same way, −1 if opposite, 0 if unrelated."


def _record(run: RunView) -> pd.DataFrame:
    """The copulas of the scenarios' model, or else of the best ranked that has had any."""
    cell = {"week": run.week, "horizon": run.horizon}
    ranking = run.table("confidence_set", variable=run.ranked_on, **cell)
    ranked = list(ranking.sort_values("mean_score")["model"]) if len(ranking) else []
    for model in filter(None, [run.correlated, *ranked]):
        rows = copula_history(run.record("forecasts", model=model, horizon=run.horizon))
        if len(set(rows["origin"])) > 1:
            return rows
    raise Unavailable("no model has a record of forecasts with a correlation matrix")


def section(run: RunView) -> Section | None:
    if not run.economy.joint:
        return None
    rows = _record(run)
    charts = [diagnostics.correlations("correlations", rows, run)]
    if diagnostics.has_estimated_tails(rows):
        charts.append(diagnostics.degrees_of_freedom("degrees-of-freedom", rows, run))
    last = charts[0].data.iloc[-1, 1:]
    closest = max(last.index, key=lambda pair: abs(last[pair]))
    way = "together" if last[closest] > 0 else "in opposite directions"
    title = f"Surprises in {closest} tend to go {way}"
    title = "Surprises are hardly correlated" if abs(last[closest]) < 0.1 else title
    return Section(title, [Text(diagnostics.COPULA_KEY), *charts], [_TERM])
