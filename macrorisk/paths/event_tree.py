"""What an event is once it is parsed, and on which draws it holds.

A *quarterly* condition has an answer for each draw and quarter. A timing, such as "in any
quarter", turns it into an event, which has one answer for each draw.
"""

import operator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from macrorisk.arrays import Bools, Floats
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.errors import Unavailable

OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
Span = tuple[int, int]


@dataclass(frozen=True)
class EventWindow:
    """Named quarters, or the paths' `leading` quarters, or else all of them."""

    span: Span | None = None
    leading: int | None = None

    def of(self, paths: Paths) -> Span:
        last = paths.first + self.leading - 1 if self.leading else paths.last
        return self.span or (paths.first, last)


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

    def holds(self, paths: Paths, span: Span) -> Bools:
        return self.within(paths, paths.window(Quantity(self.variable, *span)))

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

    def holds(self, paths: Paths, span: Span) -> Bools:
        quantity = Quantity(self.comparison.variable, *self.window.of(paths))
        return self.comparison.within(paths, paths.draws(quantity))


@dataclass(frozen=True)
class Timed:
    """A quarterly condition in at least `count` quarters of a window. None means in all."""

    condition: "Node"
    count: int | None
    consecutive: bool
    window: EventWindow

    def holds(self, paths: Paths, span: Span) -> Bools:
        met = self.condition.holds(paths, self.window.of(paths))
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
class Not:
    part: "Node"

    def holds(self, paths: Paths, span: Span) -> Bools:
        return ~self.part.holds(paths, span)


@dataclass(frozen=True)
class Junction:
    #: `and` or `or`. The parts are all quarterly, or all events.
    word: str
    parts: tuple["Node", ...]

    def holds(self, paths: Paths, span: Span) -> Bools:
        join = operator.and_ if self.word == "and" else operator.or_
        return reduce(join, (part.holds(paths, span) for part in self.parts))


Node = Comparison | Mean | Timed | Not | Junction


def is_quarterly(node: Node) -> bool:
    if isinstance(node, Not):
        return is_quarterly(node.part)
    if isinstance(node, Junction):
        return is_quarterly(node.parts[0])
    return isinstance(node, Comparison)


def reach(node: Node, otherwise: int) -> int:
    """How many leading quarters an event looks at. A window that does not say has `otherwise`."""
    if isinstance(node, Not):
        return reach(node.part, otherwise)
    if isinstance(node, Junction):
        return max(reach(part, otherwise) for part in node.parts)
    return (isinstance(node, Mean | Timed) and node.window.leading) or otherwise


def confined(node: Node, span: Span) -> Node:
    """The event as if the paths had only these quarters, with longer windows cut short."""
    if isinstance(node, Not):
        return Not(confined(node.part, span))
    if isinstance(node, Junction):
        return Junction(node.word, tuple(confined(part, span) for part in node.parts))
    if isinstance(node, Comparison) or node.window.span:
        return node
    last = span[0] + node.window.leading - 1 if node.window.leading else span[1]
    return replace(node, window=EventWindow((span[0], min(last, span[1]))))
