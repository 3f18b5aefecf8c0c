"""The range that the built-in scenarios spanned in past forecasts."""

from contextlib import suppress
from typing import Any

import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.scenarios.conditional.builtin import BUILT_IN
from macrorisk.scenarios.conditional.conditioning import Impossible, condition

_COLUMNS: dict[str, Any] = {"model": str, "origin": str, "horizon": int, "variable": str}
_COLUMNS |= {"week": int, "target": str, "scenario_low": float, "scenario_high": float}


def scenario_ranges(forecasts: pd.DataFrame) -> pd.DataFrame:
    """For each forecast with a joint density, its scenarios' lowest P10 and highest P90.

    A forecast under which a scenario is impossible has no row.
    """
    rows = []
    for row in forecasts.dropna(subset="joint").to_dict("records"):
        joint, own = decode(row["joint"]), (s for s in BUILT_IN if s.variable == row["variable"])
        with suppress(Impossible):
            densities = [condition(joint, s.variable, s.conditions).density for s in own]
            row["scenario_low"] = min(float(density.ppf(0.1)) for density in densities)
            row["scenario_high"] = max(float(density.ppf(0.9)) for density in densities)
            rows.append(row)
    return pd.DataFrame(rows, columns=pd.Index(_COLUMNS)).astype(_COLUMNS)
