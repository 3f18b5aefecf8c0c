"""The language of events. Text is parsed into a tree, and never run.

event      = either [timing]
either     = both {"or" both}
both       = term {"and" term}
term       = "not" term | NAME | ("(" event ")" | comparison) [timing]
           | "mean" comparison [("in" | "over") window]
comparison = VARIABLE (OPERATOR limit | "between" limit "and" limit)
           | NUMBER OPERATOR VARIABLE [OPERATOR limit]
limit      = NUMBER | "last" [("+" | "-") NUMBER]
timing     = "in" (QUARTER | "horizon" NUMBER | YEAR ["average" | "q4/q4"])
           | "in" ("every" | "any" | "no" | ["at least"] COUNT ["consecutive"]) "quarters"
             [("of" | "from") window]
window     = end [(":" | "to") end] | "the first" COUNT "quarters"
end        = QUARTER | YEAR | "horizon" NUMBER | "last"

A "not" and a timing of several quarters may not apply to one condition without brackets between
them, since either could be meant to come first.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from macrorisk.economy.calendar import parse_quarter
from macrorisk.economy.years import AVERAGE, Q4
from macrorisk.errors import MacroriskError
from macrorisk.paths import event_tree as tree
from macrorisk.paths.event_tree import Bound, End, EventWindow, Horizon, Node, is_quarterly
from macrorisk.paths.event_words import COUNTS, Word, Words
from macrorisk.paths.targets import CalendarYear

MOST_DEPTH = 20
_SPELLED = {"below": "<", "above": ">"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_THROUGH = (":", "to", "-")
_WHEN = "say when, such as 'in any quarter', 'in 2 consecutive quarters', 'in 2009Q1' or 'in 2009'"
_SCOPE = (
    "this 'not' can be read two ways, so add brackets: 'not (... in any quarter)' denies the"
    " whole, and '(not ...) in any quarter' denies it quarter by quarter"
)


def parse(text: str, variables: Collection[str], named: Mapping[str, Node] | None = None) -> Node:
    """Raises `EventError` at the first mistake. `named` events may be used by their names."""
    words = Words(text)
    event = _Group(words, variables, named or {}, 0).event()
    if words.next.kind != "end":
        raise words.expected("'and', 'or', 'in' or the end")
    if is_quarterly(event):
        raise words.error(_WHEN)
    return event


@dataclass
class _Group:
    """The parser of what stands within one pair of brackets."""

    words: Words
    variables: Collection[str]
    named: Mapping[str, Node]
    depth: int
    #: Whether a condition here still waits for its timing, which the later ones then share.
    waiting: bool = False
    #: The first `not` here whose condition has no timing yet.
    negation: Word | None = None

    def event(self) -> Node:
        event = self._timed(self._joined("or"))
        if self.words.next.text in ("and", "or"):
            raise self.words.error("put brackets round the conditions that share the timing before")
        return event

    def _joined(self, word: str) -> Node:
        parts: list[Node] = []
        while not parts or self.words.accept(word):
            start = self.words.next
            parts.append(self._joined("and") if word == "or" else self._term(self.depth))
            self.waiting = is_quarterly(parts[0])
            if is_quarterly(parts[-1]) != self.waiting:
                which = "the condition before this one" if self.waiting else "this condition"
                raise self.words.error(f"for {which}, {_WHEN}", start)
        return parts[0] if len(parts) == 1 else tree.Junction(word, tuple(parts))

    def _term(self, depth: int) -> Node:
        words = self.words
        if depth > MOST_DEPTH:
            raise words.error(f"brackets and 'not' may be nested {MOST_DEPTH} deep")
        if words.next.text == "not":
            earlier, word = self.negation, words.take()
            self.negation = earlier or word
            denied = self._term(depth + 1)
            if not is_quarterly(denied):
                self.negation = earlier
            return tree.Not(denied)
        if words.next.text in self.named:
            return self.named[words.take().text]
        if words.accept("mean", "average"):
            comparison = self._comparison()
            within = words.accept("in", "over", "from")
            return tree.Mean(comparison, self._window() if within else EventWindow())
        if words.accept("("):
            term = _Group(words, self.variables, self.named, depth + 1).event()
            words.expect(")")
        else:
            term = self._comparison()
        return term if self.waiting else self._timed(term)

    def _comparison(self) -> tree.Comparison:
        words, start, bounds = self.words, self.words.next, []
        if start.kind == "number" or start.text in ("-", "+"):
            value = words.number()
            bounds.append(Bound(_MIRRORED[self._operator()], value))
        variable = self._variable()
        if not bounds and words.accept("between"):
            bounds.append(self._bound(">="))
            words.expect("and")
            bounds.append(self._bound("<="))
        elif not bounds or words.next.text in (*_MIRRORED, *_SPELLED):
            bounds.append(self._bound(self._operator()))
        if len(bounds) == 2:
            high, low = sorted(bounds, key=lambda bound: bound.operator)
            if high.operator[0] == low.operator[0]:
                raise words.error("a range needs a lower and an upper end", start)
            if low.from_last == high.from_last and low.value >= high.value:
                raise words.error("the range's lower end must be below its upper end", start)
        return tree.Comparison(variable, tuple(bounds))

    def _variable(self) -> str:
        known = {name.lower(): name for name in self.variables}
        if name := self.words.accept(*known):
            return known[name]
        close = get_close_matches(self.words.next.text, [*known, *self.named], n=1)
        hint = f"; did you mean {close[0]}?" if close else ""
        raise self.words.expected(f"a variable ({', '.join(known)}{hint})")

    def _operator(self) -> str:
        if found := self.words.accept(*_MIRRORED, *_SPELLED):
            return _SPELLED.get(found, found)
        raise self.words.expected("<, <=, >, >= or 'between'")

    def _bound(self, operator: str) -> Bound:
        if not self.words.accept("last"):
            return Bound(operator, self.words.number())
        change = self.words.number() if self.words.next.text in ("+", "-") else 0.0
        return Bound(operator, change, from_last=True)

    def _timed(self, condition: Node) -> Node:
        words = self.words
        if words.next.text not in ("in", "for"):
            return condition
        if not is_quarterly(condition):
            raise words.error("what stands before this already says when")
        words.take()
        start = words.next
        is_year = start.kind == "year" or (start.kind == "number" and len(start.text) == 4)
        if is_year and words.after_next.text not in _THROUGH:
            return tree.Yearly(condition, self._year())
        if is_year or start.kind == "quarter" or start.text == "horizon":
            window = self._window()
            if window.span and window.span[0] != window.span[1]:
                raise words.error(
                    "before a span, say 'any quarter of' or 'every quarter of'", start
                )
            return tree.Timed(condition, None, False, window)
        kind, consecutive = words.accept("every", "each", "all", "any", "no"), False
        count = 1 if kind in ("any", "no") else None
        if kind is None:
            if words.accept("at"):
                words.expect("least")
            elif start.kind != "number" and start.text not in COUNTS:
                raise words.expected(
                    "'every', 'any', 'no', a count, a year or a quarter like 2009Q1"
                )
            count, consecutive = words.count(), bool(words.accept("consecutive"))
        words.expect("quarters" if count and count > 1 else "quarter", "quarter", "quarters")
        window = self._window() if words.accept("of", "from", "in") else EventWindow()
        if self.negation:
            raise words.error(_SCOPE, self.negation)
        timed = tree.Timed(condition, count, consecutive, window)
        return tree.Not(timed) if kind == "no" else timed

    def _window(self) -> EventWindow:
        words, start = self.words, self.words.next
        if words.accept("the") or start.text == "first":
            words.expect("first")
            count = words.count()
            words.expect("quarters", "quarter")
            return EventWindow(leading=count)
        first, last = self._period()
        if words.accept(*_THROUGH):
            last = self._period()[1]
        if _is_after(first, last):
            raise words.error("the window ends before it starts", start)
        return EventWindow((first, last))

    def _period(self) -> tuple[End, End]:
        """The first and last of one quarter, or of the four of a year."""
        words = self.words
        if words.accept(tree.LAST):
            return tree.LAST, tree.LAST
        if words.accept("horizon"):
            start, ahead = words.next, words.number()
            if not (ahead.is_integer() and abs(ahead) < 100):
                raise words.error("a horizon is a count of quarters, such as 0, 3 or -1", start)
            return Horizon(int(ahead)), Horizon(int(ahead))
        if words.next.kind == "year":
            raise words.error("q4/q4 is one figure, not quarters: write 'growth < 0 in 2009 q4/q4'")
        year = words.next.kind == "number"
        first = self._quarter(words.next.text + "Q1" * year)
        return first, first + 3 * year

    def _year(self) -> CalendarYear:
        word = self.words.next
        year = self._quarter(f"{word.text[:4]}Q1") // 4
        if word.kind == "year":
            return CalendarYear(year, Q4)
        self.words.accept(AVERAGE)
        return CalendarYear(year, AVERAGE)

    def _quarter(self, text: str) -> int:
        """Take the next word, which stands for this text."""
        try:
            quarter = parse_quarter(text)
        except MacroriskError:
            wanted = "2009Q1, 2009, 'horizon 3', 'last' or 'the first 4 quarters'"
            raise self.words.expected(wanted) from None
        self.words.take()
        return quarter


def _is_after(first: End, last: End) -> bool:
    """Ends of different kinds can be compared only on the paths."""
    if isinstance(first, Horizon) and isinstance(last, Horizon):
        return first.ahead > last.ahead
    return isinstance(first, int) and isinstance(last, int) and first > last
