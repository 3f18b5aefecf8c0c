"""A paper's tables and figures, as one page."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from macrorisk.report.blocks import Block, Section, Table, Text, tabbed
from macrorisk.report.page import Report, page_of
from macrorisk.report.summary import Grid


class Replication(NamedTuple):
    #: Each published figure beside ours: table, row, column, published, computed and maybe note.
    rows: pd.DataFrame
    #: The paper's figures, as sections by topic. They are drawn only for a page.
    figures: Callable[[], Mapping[str, Section]]


def grids(rows: pd.DataFrame) -> Iterator[tuple[str, Grid, list[str]]]:
    """Each table's title, cells and notes."""
    for table, group in rows.groupby("table", sort=False):
        lines = [
            [
                *(row["row"], row["column"]),
                "" if pd.isna(row["published"]) else f"{row['published']:g}",
                "n/a" if pd.isna(row["computed"]) else f"{row['computed']:z.{_digits(row)}f}",
            ]
            for row in group.to_dict("records")
        ]
        title = f"Table {table}" if len(str(table)) <= 4 else str(table)
        yield title, [["Row", "Column", "Published", "Computed"], *lines], notes(group)


def notes(rows: Any) -> list[str]:
    return list(dict.fromkeys(rows["note"].dropna())) if "note" in rows else []


def replication_page(title: str, authors: str, found: Replication, simulated: bool) -> Report:
    tables: dict[str, Block] = {
        name: Table(name, _side_by_side(grid), " ".join(remarks))
        for name, grid, remarks in grids(found.rows)
    }
    key = Text("Each cell has the computed figure, and in brackets the published one.")
    last = Section("The paper's tables, beside ours", [key, *tabbed(tables)])
    return page_of(title, {**found.figures(), "Tables": last}, simulated, dateline=authors)


def _side_by_side(grid: Grid) -> Grid:
    """A row for each of the paper's rows, and a column for each of its columns."""
    cells = {(r, c): ours + f" ({theirs})" * bool(theirs) for r, c, theirs, ours in grid[1:]}
    names, columns = (list(dict.fromkeys(labels)) for labels in zip(*cells, strict=True))
    return [["", *columns], *([r, *(cells.get((r, c), "") for c in columns)] for r in names)]


def _digits(row: dict[Any, Any]) -> int:
    return 4 if 0 < abs(row["published"]) < 0.01 else 3
