"""The built-in conditional scenarios, and the table of one origin's scenarios."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.densities.base import Density
from macrorisk.densities.codec import decode, encode
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.conditional.conditioning import condition
from macrorisk.scenarios.conditional.conditions import Scenario, in_words

#: The name of the unconditional forecast in the table.
MARGINAL = "marginal"
#: Ends the name of a built-in scenario's variant with each variable exactly at its quantile.
AT_QUANTILE = "-at-quantile"
#: The names of the growth scenarios that a synthesis weighs.
BAD_GROWTH, GOOD_GROWTH = "stagflation", "goldilocks"

#: The scenarios of Schick and Opschoor (2026), each followed by its mirror image.
BUILT_IN = (
    Scenario.parse(BAD_GROWTH, "growth", "inflation >= q90 and unemployment >= q90"),
    Scenario.parse(GOOD_GROWTH, "growth", "inflation <= q10 and unemployment <= q10"),
    Scenario.parse("inflation-surge", "inflation", "growth <= q10 and unemployment <= q10"),
    Scenario.parse("disinflation", "inflation", "growth >= q90 and unemployment >= q90"),
    Scenario.parse("slump", "unemployment", "growth <= q10 and inflation <= q10"),
    Scenario.parse("boom", "unemployment", "growth >= q90 and inflation >= q90"),
)
_BOTH_KINDS = (*BUILT_IN, *(one.at_threshold(one.name + AT_QUANTILE) for one in BUILT_IN))

_LEVELS = {f"q{percent:02}": percent / 100 for percent in (5, 10, 15, 50, 85, 90, 95)}
_COLUMNS: dict[str, Any] = {
    **{"model": str, "origin": str, "horizon": int, "variable": str, "scenario": str},
    **{"week": int, "target": str, **dict.fromkeys(_LEVELS, float)},
    **{"given": str, "probability": float, "density": str},
}


def check_names(extra: Sequence[Scenario]) -> None:
    """Refuse names that would give two rows of the table one key."""
    taken = {MARGINAL, *(one.name for one in _BOTH_KINDS)}
    for (name, variable), count in Counter((one.name, one.variable) for one in extra).items():
        if name in taken:
            raise MacroriskError(f"the scenario name {name!r} is built in; choose another")
        if count > 1:
            raise MacroriskError(f"the scenario {name!r} for {variable} is given {count} times")


def possible(
    forecasts: pd.DataFrame, correlated_model: str | None, extra: Sequence[Scenario]
) -> tuple[list[Scenario], list[str]]:
    """The scenarios that can be given at every horizon, and a warning for each of the others."""
    kept, warnings = [], []
    for scenario in extra:
        try:
            _conditional_rows(forecasts, correlated_model, [scenario])
        except MacroriskError as error:
            warnings.append(f"Left out: {error}.")
        else:
            kept.append(scenario)
    return kept, warnings


def scenario_table(
    forecasts: pd.DataFrame, correlated_model: str | None, extra: Sequence[Scenario] = ()
) -> pd.DataFrame:
    """Every model's marginals, and one model's scenarios at each horizon where it has a joint.

    `probability` is that of the conditions: 1 for a marginal, and null with an equality.
    """
    check_names(extra)
    rows = [
        _row(forecast, decode(forecast["density"]))
        | {"scenario": MARGINAL, "given": "", "probability": 1.0}
        for forecast in forecasts.to_dict("records")
    ]
    scenarios = (*_BOTH_KINDS, *extra) if correlated_model else extra
    rows += _conditional_rows(forecasts, correlated_model, scenarios)
    table = pd.DataFrame(rows, columns=pd.Index(_COLUMNS)).astype(_COLUMNS)
    return table.sort_values(["model", "origin", "horizon", "variable"], ignore_index=True)


def _conditional_rows(
    forecasts: pd.DataFrame, correlated_model: str | None, scenarios: Sequence[Scenario]
) -> list[dict[str, Any]]:
    own = forecasts.loc[forecasts["model"] == correlated_model].dropna(subset="joint")
    if own.empty and correlated_model is not None:
        raise MacroriskError(f"{correlated_model} has no joint forecast to draw scenarios from")
    if own.empty and scenarios:
        raise MacroriskError(
            f"the scenario {scenarios[0].name!r} needs a model with correlations, and there is none"
        )
    rows = []
    for forecast in own.drop_duplicates(["origin", "horizon"]).to_dict("records"):
        joint = decode(forecast["joint"])
        for scenario in scenarios:
            try:
                found = condition(joint, scenario.variable, scenario.conditions)
            except MacroriskError as error:
                place = f"scenario {scenario.name!r}, {correlated_model} for {forecast['target']}"
                raise type(error)(f"{place}: {error}") from None
            rows.append(
                _row(forecast, found.density)
                | {"variable": scenario.variable, "scenario": scenario.name}
                | {"given": in_words(scenario.conditions), "probability": found.probability}
            )
    return rows


def _row(forecast: dict[Any, Any], density: Density) -> dict[str, Any]:
    quantiles = density.ppf(np.array(list(_LEVELS.values())))
    return forecast | dict(zip(_LEVELS, quantiles, strict=True)) | {"density": encode(density)}
