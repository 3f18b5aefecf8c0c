"""Text and tables on the terminal. Results go to standard output, all else to standard error."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from macrorisk.errors import MacroriskWarning


def literal(text: str, style: str = "") -> Text:
    """Text that neither rich nor the terminal will act on."""
    return Text("".join(c if c.isprintable() else ascii(c)[1:-1] for c in text), style)


def console(stderr: bool = False) -> Console:
    """Lines are never cut or folded for a file or a pipe."""
    plain = Console(stderr=stderr, highlight=False)
    return plain if plain.is_terminal else Console(stderr=stderr, highlight=False, width=10_000)


def say(text: str = "", style: str = "") -> None:
    console().print(literal(text, style))


def note(text: str, style: str = "") -> None:
    console(stderr=True).print(literal(text, style), soft_wrap=True)


def say_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", "yellow")


def show(grid: Sequence[Sequence[str]], left: int = 1) -> None:
    """Print a table whose first row is its header. All but the first `left` columns are figures."""
    if len(grid) < 2:
        return
    table = Table(box=None, pad_edge=False, header_style="bold")
    for place, heading in enumerate(grid[0]):
        justify = "left" if place < left else "right"
        table.add_column(literal(heading), justify=justify, overflow="fold", no_wrap=place >= left)
    for row in grid[1:]:
        table.add_row(*map(literal, row))
    console().print(table)


def _note_library_warnings() -> None:
    """Each of the library's warnings is one line, given once, whichever command read the file."""
    usual, given = warnings.showwarning, set()

    def give(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if not issubclass(category, MacroriskWarning):
            usual(message, category, *rest, **named)
        elif str(message) not in given:
            given.add(str(message))
            note(f"Warning: {message}", "yellow")

    warnings.showwarning = give
    warnings.simplefilter("always", MacroriskWarning)


_note_library_warnings()
