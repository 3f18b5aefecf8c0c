"""The built-in conditional scenarios, and the table of one origin's scenarios."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.densities.base import Density
from macrorisk.densities.codec import decode, encode
from macrorisk.densities.joint import Joint
from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.conditional.conditioning import condition
from macrorisk.scenarios.conditional.conditions import Scenario, in_words
from macrorisk.tables.schemas import TABLES

#: The name of the unconditional forecast in the table.
MARGINAL = "marginal"
#: Ends the name of a built-in scenario's variant with each variable exactly at its quantile.
AT_QUANTILE = "-at-quantile"

_LEVELS = {f"q{percent:02}": percent / 100 for percent in (5, 10, 15, 50, 85, 90, 95)}


def built_in(economy: Economy) -> list[Scenario]:
    """The scenarios that an economy declares, parsed."""
    scenarios = []
    for name, variable, given in economy.scenarios:
        if name == MARGINAL or name.endswith(AT_QUANTILE):
            cause = f"its name cannot be {MARGINAL}, or end in {AT_QUANTILE}"
            raise economy.error(f"scenarios.{name}", cause)
        try:
            scenarios.append(Scenario.parse(name, variable, given, economy))
        except MacroriskError as error:
            cause = str(error).removeprefix(f"scenario {name!r}: ")
            raise economy.error(f"scenarios.{name}", cause) from None
    return scenarios


def with_variants(economy: Economy) -> list[Scenario]:
    """The built-in scenarios, and then the variant of each that has only one-sided bounds."""
    scenarios = built_in(economy)
    return scenarios + [
        one.at_threshold(one.name + AT_QUANTILE)
        for one in scenarios
        if len({c.variable for c in one.conditions if c.relation != "="}) == len(one.conditions)
    ]


def check_names(extra: Sequence[Scenario], economy: Economy = US) -> None:
    """Refuse names that would give two rows of the table one key."""
    taken = {MARGINAL, *(one.name for one in with_variants(economy))}
    for (name, variable), count in Counter((one.name, one.variable) for one in extra).items():
        if name in taken:
            raise MacroriskError(f"the scenario name {name!r} is built in; choose another")
        if count > 1:
            raise MacroriskError(f"the scenario {name!r} for {variable} is given {count} times")


def usual_rows(forecasts: pd.DataFrame, economy: Economy) -> pd.DataFrame:
    """Without the optional variables, the backcast and the further horizons."""
    optional = forecasts["variable"].isin([v.name for v in economy.variables if v.optional])
    return forecasts.loc[~optional & forecasts["horizon"].isin(economy.horizons)]


def possible(
    forecasts: pd.DataFrame, correlated_model: str | None, extra: Sequence[Scenario]
) -> tuple[list[Scenario], list[str]]:
    """The scenarios that can be given at every horizon, and a warning for each of the others."""
    kept, warnings = [], []
    for scenario in extra:
        try:
            _conditional_rows(_joints(forecasts, correlated_model), scenario)
        except MacroriskError as error:
            warnings.append(f"Left out: {error}.")
        else:
            kept.append(scenario)
    return kept, warnings


def scenario_table(
    forecasts: pd.DataFrame,
    correlated_model: str | None,
    extra: Sequence[Scenario] = (),
    economy: Economy = US,
) -> pd.DataFrame:
    """Every model's marginals, and one model's scenarios at each horizon where it has a joint.

    `probability` is that of the conditions: 1 for a marginal, and null with an equality. A built-in
    scenario that cannot be given has no rows, and `possible` says why.
    """
    check_names(extra, economy)
    rows = [
        forecast | marginal_columns(decode(forecast["density"]))
        for forecast in forecasts.to_dict("records")
    ]
    joints = _joints(forecasts, correlated_model)
    for scenario in with_variants(economy):
        with suppress(MacroriskError):
            rows += _conditional_rows(joints, scenario)
    for scenario in extra:
        rows += _conditional_rows(joints, scenario)
    table = TABLES["scenarios"].frame(rows)
    return table.sort_values(["model", "origin", "horizon", "variable"], ignore_index=True)


def _joints(forecasts: pd.DataFrame, model: str | None) -> list[tuple[dict[Any, Any], Joint]]:
    """A row of `forecasts` for each of the model's joint densities, and that density."""
    own = forecasts.loc[forecasts["model"] == model].dropna(subset="joint")
    if own.empty and model is not None:
        raise MacroriskError(f"{model} has no joint forecast to draw scenarios from")
    rows = own.drop_duplicates(["origin", "horizon"]).to_dict("records")
    return [(row, decode(row["joint"])) for row in rows]


def _conditional_rows(
    joints: list[tuple[dict[Any, Any], Joint]], scenario: Scenario
) -> list[dict[str, Any]]:
    if not joints:
        raise MacroriskError(
            f"the scenario {scenario.name!r} needs a model with correlations, and there is none"
        )
    rows = []
    for forecast, joint in joints:
        try:
            rows.append(forecast | conditional_columns(joint, scenario))
        except MacroriskError as error:
            place = f"scenario {scenario.name!r}, {forecast['model']} for {forecast['target']}"
            raise type(error)(f"{place}: {error}") from None
    return rows


def quantile_columns(density: Density) -> dict[str, float]:
    return dict(zip(_LEVELS, density.ppf(np.array(list(_LEVELS.values()))), strict=True))


def marginal_columns(density: Density) -> dict[str, Any]:
    return _columns(density) | {"scenario": MARGINAL, "given": "", "probability": 1.0}


def conditional_columns(joint: Joint, scenario: Scenario) -> dict[str, Any]:
    found = condition(joint, scenario.variable, scenario.conditions)
    named = {"variable": scenario.variable, "scenario": scenario.name}
    given = {"given": in_words(scenario.conditions), "probability": found.probability}
    return _columns(found.density) | named | given


def _columns(density: Density) -> dict[str, Any]:
    return quantile_columns(density) | {"density": encode(density)}
