"""One variable given others, put to a day's forecasts: by a joint density if one answers it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from macrorisk.densities.paths import Paths
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import MacroriskError
from macrorisk.paths.targets import Target, parse_target, subject_at, target_name
from macrorisk.realtime.information import InformationSet
from macrorisk.scenarios.conditional.builtin import (
    MARGINAL,
    quantile_columns,
    scenario_table,
    usual_rows,
)
from macrorisk.scenarios.conditional.conditions import (
    Condition,
    Scenario,
    in_words,
    parse_conditions,
)
from macrorisk.scenarios.conditional.on_paths import given_draws

CONDITIONAL = "conditional"


@dataclass(frozen=True)
class Question:
    info: InformationSet
    variable: str
    given: str
    conditions: Sequence[Condition]
    #: None asks for each of the usual quarters.
    target: Target | None

    @classmethod
    def parse(cls, info: InformationSet, variable: str, given: str, target: str | None) -> Self:
        conditions = parse_conditions(given, info.economy)
        if not conditions:
            raise MacroriskError(f"give a condition, such as '{info.economy.usual[-1]} >= q90'")
        name = info.economy.variable(variable.strip().lower()).name
        return cls(info, name, given, conditions, parse_target(target) if target else None)

    def needs_paths(self, forecasts: pd.DataFrame, model: str | None) -> bool:
        """Whether it names more than the usual quarters or a stored joint density hold."""
        economy, target = self.info.economy, self.target
        names = {self.variable, *(one.variable for one in self.conditions)}
        if names - set(economy.usual) or any(one.target for one in self.conditions):
            return True
        usual = [(self.info.quarter + ahead,) * 2 for ahead in economy.horizons]
        if target is None or target in usual:
            return False
        joints = forecasts.loc[forecasts["model"] == model].dropna(subset="joint")
        return not (names <= set(economy.joint) and target_name(target) in set(joints["target"]))

    def from_joint(self, forecasts: pd.DataFrame, model: str | None) -> pd.DataFrame:
        """Its rows of the `scenarios` table, without the densities."""
        economy, rows = self.info.economy, forecasts.dropna(subset="joint")
        scenario = Scenario.parse(CONDITIONAL, self.variable, self.given, economy)
        if model not in set(rows["model"]):
            wanted = f"{model} has no joint forecast" if model else "no model has correlations"
            others = ", ".join(sorted(set(rows["model"]))) or "none"
            raise MacroriskError(f"{wanted} on {self.info.origin}; --model can be: {others}")
        rows = rows.loc[rows["model"] == model]
        if self.target is None:
            rows = usual_rows(rows, economy)
        else:
            held, target = rows["target"], quarter_name(self.target[0])
            if (rows := rows.loc[held == target]).empty:
                raise MacroriskError(
                    f"{model} forecasts {held.min()} to {held.max()}, not {target}"
                )
        table = scenario_table(rows, model, [scenario], economy)
        asked = table["scenario"].isin([MARGINAL, CONDITIONAL])
        return table.loc[asked & (table["variable"] == self.variable)].drop(columns="density")

    def from_paths(self, paths: Paths, model: str) -> pd.DataFrame:
        """The same columns, and the `draws` behind each row. Only one quarter has a horizon."""
        info, rows = self.info, []
        known = [one.target for one in self.conditions if one.variable == self.variable]
        usual = [(q, q) for q in range(paths.first, paths.last + 1) if (q, q) not in known]
        for target in [self.target] if self.target else usual:
            subject = subject_at(self.variable, target)
            horizon = subject.first - info.quarter if subject.first == subject.last else None
            for name, conditions in ((MARGINAL, ()), (CONDITIONAL, self.conditions)):
                density, probability, draws = given_draws(paths, subject, conditions)
                rows.append(
                    {"model": model, "origin": info.origin.isoformat(), "horizon": horizon}
                    | {"variable": self.variable, "scenario": name, "week": info.week}
                    | {"target": subject.target, **quantile_columns(density)}
                    | {"given": in_words(conditions), "probability": probability, "draws": draws}
                )
        return pd.DataFrame(rows)
