"""What an event is once it is parsed, and on which draws it holds.

A *quarterly* condition has an answer for each draw and quarter. A timing, such as "in any
quarter" or "in 2009", turns it into an event, which has one answer for each draw.
"""

import operator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Final, Literal

import numpy as np

from macrorisk.arrays import Bools, Floats
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import Unavailable
from macrorisk.paths.targets import CalendarYear, Span, Target, subject_at

OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
LAST: Final = "last"


@dataclass(frozen=True)
class Horizon:
    """The quarter that is so many after the origin's."""

    ahead: int


#: An end of a window: a quarter, a horizon, or the last published quarter.
End = int | Horizon | Literal["last"]


@dataclass(frozen=True)
class EventWindow:
    """The quarters between two ends, or the paths' `leading` quarters, or else all of them."""

    span: tuple[End, End] | None = None
    leading: int | None = None

    def of(self, paths: Paths, condition: "Node") -> Span:
        if self.span is None:
            return paths.first, paths.first + self.leading - 1 if self.leading else paths.last
        first, last = (_quarter(end, paths, condition) for end in self.span)
        if first > last:
            raise Unavailable(
                f"the window from {quarter_name(first)} to {quarter_name(last)} ends before it"
                " starts"
            )
        return first, last


def _quarter(end: End, paths: Paths, condition: "Node") -> int:
    if isinstance(end, Horizon):
        return paths.origin_quarter + end.ahead
    if end != LAST:
        return end
    newest = []
    for variable in variables_in(condition):
        paths.require(Quantity(variable, paths.first, paths.first))
        if (published := paths.reach[variable].published) is None:
            raise Unavailable(f"the last published quarter of {variable} is not known")
        newest.append(published)
    return min(newest)


@dataclass(frozen=True)
class Bound:
    operator: str
    value: float
    #: Whether `value` counts from the variable's last published quarter.
    from_last: bool = False


@dataclass(frozen=True)
class Comparison:
    variable: str
    bounds: tuple[Bound, ...]

    def holds(self, paths: Paths, span: Target) -> Bools:
        subject = subject_at(self.variable, span)
        if isinstance(subject, Quantity):
            return self.within(paths, paths.window(subject))
        if self.variable in paths.economy.annualised and any(b.from_last for b in self.bounds):
            raise Unavailable(
                f"{subject} is a change over a year, and 'last' is one quarter's annualised log"
                " change, so compare it with a number"
            )
        return self.within(paths, paths.draws(subject))

    def within(self, paths: Paths, values: Floats) -> Bools:
        tests = (OPERATORS[b.operator](values, self._limit(paths, b)) for b in self.bounds)
        return reduce(operator.and_, tests)

    def _limit(self, paths: Paths, bound: Bound) -> float:
        if not bound.from_last:
            return bound.value
        if self.variable not in paths.last_published:
            raise Unavailable(f"the last published value of {self.variable} is not known")
        # An outcome of exactly a point more must count, however the sum is rounded.
        slack = 1e-9 if bound.operator in (">", "<=") else -1e-9
        return paths.last_published[self.variable] + bound.value + slack


@dataclass(frozen=True)
class Mean:
    """A comparison of a variable's mean over a window."""

    comparison: Comparison
    window: EventWindow

    def holds(self, paths: Paths, span: Target) -> Bools:
        quantity = Quantity(self.comparison.variable, *self.window.of(paths, self))
        return self.comparison.within(paths, paths.draws(quantity))


@dataclass(frozen=True)
class Timed:
    """A quarterly condition in at least `count` quarters of a window. None means in all."""

    condition: "Node"
    count: int | None
    consecutive: bool
    window: EventWindow

    def holds(self, paths: Paths, span: Target) -> Bools:
        met = self.condition.holds(paths, self.window.of(paths, self))
        quarters = met.shape[1]
        count = self.count or quarters
        if count > quarters:
            raise Unavailable(f"{count} quarters do not fit in a window of {quarters}")
        if not self.consecutive:
            return met.sum(axis=1, dtype=np.int32) >= count
        starts = quarters - count + 1
        runs = reduce(operator.and_, (met[:, n : n + starts] for n in range(count)))
        return np.asarray(runs.any(axis=1))


@dataclass(frozen=True)
class Yearly:
    """A condition on each of its variables' figures for a calendar year."""

    condition: "Node"
    year: CalendarYear

    def holds(self, paths: Paths, span: Target) -> Bools:
        return self.condition.holds(paths, self.year)


@dataclass(frozen=True)
class Not:
    part: "Node"

    def holds(self, paths: Paths, span: Target) -> Bools:
        return ~self.part.holds(paths, span)


@dataclass(frozen=True)
class Junction:
    #: `and` or `or`. The parts are all quarterly, or all events.
    word: str
    parts: tuple["Node", ...]

    def holds(self, paths: Paths, span: Target) -> Bools:
        join = operator.and_ if self.word == "and" else operator.or_
        return reduce(join, (part.holds(paths, span) for part in self.parts))


Node = Comparison | Mean | Timed | Yearly | Not | Junction


def is_quarterly(node: Node) -> bool:
    if isinstance(node, Not):
        return is_quarterly(node.part)
    if isinstance(node, Junction):
        return is_quarterly(node.parts[0])
    return isinstance(node, Comparison)


def variables_in(node: Node) -> list[str]:
    if isinstance(node, Comparison):
        return [node.variable]
    if isinstance(node, Junction):
        return list(dict.fromkeys(name for part in node.parts for name in variables_in(part)))
    if isinstance(node, Not):
        return variables_in(node.part)
    return variables_in(node.comparison if isinstance(node, Mean) else node.condition)


def reach(node: Node, otherwise: int) -> int:
    """How many quarters from the origin's on an event looks at; `otherwise` if it does not say."""
    if isinstance(node, Not):
        return reach(node.part, otherwise)
    if isinstance(node, Junction):
        return max(reach(part, otherwise) for part in node.parts)
    if not isinstance(node, Mean | Timed):
        return otherwise
    if node.window.span and isinstance(end := node.window.span[1], Horizon):
        return max(end.ahead + 1, 1)
    return node.window.leading or otherwise


def confined(node: Node, span: Span) -> Node:
    """The event as if the forecast had only these quarters, with longer windows cut short.

    Named quarters and years stay, and `last` stays the last that the paths' own data have.
    """
    if isinstance(node, Not):
        return Not(confined(node.part, span))
    if isinstance(node, Junction):
        return Junction(node.word, tuple(confined(part, span) for part in node.parts))
    if not isinstance(node, Mean | Timed):
        return node
    count = node.window.leading or span[1] - span[0] + 1
    first, last = node.window.span or (Horizon(0), Horizon(count - 1))
    first = span[0] + first.ahead if isinstance(first, Horizon) else first
    last = min(span[0] + last.ahead, span[1]) if isinstance(last, Horizon) else last
    return replace(node, window=EventWindow((first, last)))
