"""What a conditional scenario assumes about a variable, and how a user writes it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isfinite

from macrorisk.densities.base import Density
from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.paths.targets import Target, parse_target, target_name

_WORDS = {"=": "at", ">=": "at or above", "<=": "at or below"}
#: The distributions are continuous, so a strict inequality is the same event as a weak one.
_RELATIONS = {
    "=": "=",
    "==": "=",
    ">=": ">=",
    ">": ">=",
    "≥": ">=",
    "<=": "<=",
    "<": "<=",
    "≤": "<=",
}
_NUMBER = r"(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)"


@dataclass(frozen=True)
class Condition:
    """A variable equal to (`=`), at or above (`>=`) or at or below (`<=`) a threshold."""

    variable: str
    relation: str
    #: A value in the variable's units or, if `quantile`, a level between 0 and 1.
    threshold: float
    quantile: bool = False
    #: The quarter, span or year that it is about, if not that of the variable to forecast.
    target: Target | None = None

    def __post_init__(self) -> None:
        if self.relation not in _WORDS:
            raise MacroriskError(f"{self.relation!r} is not a relation; use =, >= or <=")
        if not isfinite(self.threshold):
            raise MacroriskError(f"the threshold for {self.variable} must be a finite number")
        if self.quantile and not 0 < self.threshold < 1:
            raise MacroriskError(
                f"{self.variable} has no {100 * self.threshold:g}% quantile; "
                "a quantile lies strictly between 0% and 100%"
            )

    def __str__(self) -> str:
        level = f"its {100 * self.threshold:.10g}% quantile"
        threshold = level if self.quantile else f"{self.threshold:.10g}"
        when = f" in {target_name(self.target)}" if self.target else ""
        return f"{self.variable} {_WORDS[self.relation]} {threshold}{when}"

    def value(self, marginal: Density) -> float:
        """The threshold in the variable's units, under its unconditional forecast."""
        return float(marginal.ppf(self.threshold)) if self.quantile else self.threshold


def in_words(conditions: Sequence[Condition]) -> str:
    return " and ".join(map(str, conditions))


def check_conditions(variable: str, conditions: Sequence[Condition]) -> None:
    """Allow each other variable one condition, or a lower and an upper bound."""
    if timed := [one for one in conditions if one.target]:
        raise MacroriskError(
            f"a joint forecast holds one quarter, so '{timed[0]}' needs paths, which"
            " `macrorisk condition` draws"
        )
    for name in dict.fromkeys(one.variable for one in conditions):
        if name == variable:
            raise MacroriskError(f"{variable} cannot be conditioned on itself")
        own = [one for one in conditions if one.variable == name]
        if len(own) > 1 and sorted(one.relation for one in own) != ["<=", ">="]:
            raise MacroriskError(
                f"{name} is repeated in '{in_words(own)}'; "
                "give it one condition, or one lower and one upper bound"
            )


@dataclass(frozen=True)
class Scenario:
    """A named question: the distribution of `variable`, given the conditions."""

    name: str
    variable: str
    conditions: tuple[Condition, ...]

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise MacroriskError("a scenario needs a name")
        try:
            if not self.conditions:
                raise MacroriskError("it has no condition")
            check_conditions(self.variable, self.conditions)
        except MacroriskError as error:
            raise MacroriskError(f"scenario {self.name!r}: {error}") from None

    @classmethod
    def parse(cls, name: str, variable: str, given: str, economy: Economy = US) -> "Scenario":
        """Read `given` as `parse_conditions` does. All must be among the joint variables."""
        variable = variable.strip().lower()
        try:
            conditions = parse_conditions(given, economy)
            for one in (economy.variable(variable).name, *(one.variable for one in conditions)):
                if one not in economy.joint:
                    raise MacroriskError(f"{one} is not among the economy's joint variables")
        except MacroriskError as error:
            raise MacroriskError(f"scenario {name!r}: {error}") from None
        return cls(name, variable, conditions)

    def at_threshold(self, name: str) -> "Scenario":
        """The same scenario with each variable at its threshold, rather than beyond it."""
        equalities = tuple(replace(one, relation="=") for one in self.conditions)
        return Scenario(name, self.variable, equalities)


def parse_conditions(text: str, economy: Economy | None = US) -> tuple[Condition, ...]:
    """Read conditions joined by 'and', '&', a semicolon, or a comma before a variable."""
    parts = re.split(r"\band\b|[;&]|,(?=\s*[a-z])(?!\s*q4\s*/)", text, flags=re.IGNORECASE)
    return tuple(parse_condition(part.strip(), economy) for part in parts if part.strip())


def parse_condition(text: str, economy: Economy | None = US) -> Condition:
    """Read `growth = -2`, `unemployment > 7` or `inflation >= q90`, and any `in 2009` after it.

    `q90`, `p90` and `q90%` name the 90% quantile. A bare `8%` could be either, and is refused.
    With no `economy`, any name passes for a variable's.
    """
    plain = text.lower().replace("−", "-").replace("–", "-")
    parts = [part.strip() for part in re.split(r"([<>=≥≤!≠]+)", plain)]
    if len(parts) != 3 or not all(parts) or parts[1] not in _RELATIONS:
        name = economy.usual[-1] if economy else "inflation"
        examples = f"'{name} >= q90', '{name} = 4' or '{name} > 7'"
        raise MacroriskError(f"{text!r} is not a condition; write it like {examples}")
    variable, relation = parts[0], _RELATIONS[parts[1]]
    threshold, *when = re.split(r"\s+in\s+", parts[2], maxsplit=1)
    target = parse_target(when[0]) if when else None
    if economy:
        economy.variable(variable)
    if re.fullmatch(rf"[+-]?{_NUMBER}", threshold):
        return Condition(variable, relation, float(threshold.replace(",", ".")), target=target)
    if bare := re.fullmatch(rf"({_NUMBER})\s*%", threshold):
        raise MacroriskError(
            f"{threshold!r} in {text!r} can be read two ways; write {bare[1]} for the value, "
            f"or q{bare[1]}% for the quantile"
        )
    found = re.fullmatch(rf"[qp]\s*({_NUMBER})\s*(%?)", threshold)
    if not found:
        raise MacroriskError(
            f"{threshold!r} in {text!r} is neither a value, such as -2 (with no percent sign), "
            "nor a quantile, such as q90"
        )
    percent = float(found[1].replace(",", "."))
    if not found[2] and 0 < percent < 1:
        raise MacroriskError(
            f"{threshold!r} in {text!r} can be read two ways; write q{100 * percent:g} for the "
            f"{100 * percent:g}% quantile, or q{percent:g}% for the {percent:g}% quantile"
        )
    return Condition(variable, relation, percent / 100, quantile=True, target=target)
