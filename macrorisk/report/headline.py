"""The figures that lead the report, which several sections speak of."""

from typing import Any

import pandas as pd

from macrorisk.errors import Unavailable
from macrorisk.report.material import Material
from macrorisk.variables import VARIABLES

Row = dict[Any, Any]


def headline_forecasts(material: Material) -> dict[str, Row]:
    """The leader's forecast of each variable for next quarter, or else the nearest that it has."""
    rows = material.today("forecasts", model=material.leader).to_dict("records")
    if not rows:
        raise Unavailable(f"{material.leader} made no forecast on {material.as_of}")
    rows.sort(key=lambda row: abs(row["horizon"] - material.horizon), reverse=True)
    nearest = {row["variable"]: row for row in rows}
    return {variable: nearest[variable] for variable in VARIABLES if variable in nearest}


def change_of(
    material: Material, variable: str, figure: str, target: str | None = None
) -> pd.DataFrame:
    """One figure's rows of the `changes` table: a row for each cause."""
    which = {"target": target} if target else {}
    return material.today("changes", variable=variable, figure=figure, **which)


def unusable_inputs(material: Material) -> list[str]:
    """Why each input that is missing or too old could not be used."""
    rows = material.today("freshness")
    return list(dict.fromkeys(rows["problem"].dropna())) if len(rows) else []
