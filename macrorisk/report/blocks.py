"""The parts of a section. All their text is plain, and is escaped when the page is made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from macrorisk.errors import Unavailable
from macrorisk.report.chart import Chart
from macrorisk.report.summary import Grid


@dataclass(frozen=True)
class Text:
    kind: ClassVar[str] = "text"
    text: str
    #: `lead` for the opening sentences, `note` for small print, `missing` for what is not there.
    style: str = "plain"


@dataclass(frozen=True)
class Bullets:
    kind: ClassVar[str] = "bullets"
    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    title: str
    grid: Grid
    note: str = ""
    #: How many columns, from the left, hold words. The rest hold figures.
    left: int = 1


@dataclass(frozen=True)
class Card:
    name: str
    label: str
    figure: str
    about: str
    change: str = ""


@dataclass(frozen=True)
class Cards:
    kind: ClassVar[str] = "cards"
    cards: Sequence[Card]


Block = Text | Bullets | Table | Cards | Chart


@dataclass(frozen=True)
class Section:
    #: The finding, as a short sentence.
    title: str
    blocks: Sequence[Block]
    #: Each term of art that the section uses, with a line to explain it.
    terms: Sequence[tuple[str, str]] = ()


def or_why(what: str, make: Callable[..., Block], *arguments: object) -> Block:
    """`make(*arguments)`, or a line that says why there is no such block."""
    try:
        return make(*arguments)
    except Unavailable as reason:
        return Text(f"No {what}: {reason}.", "missing")
