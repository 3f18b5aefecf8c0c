"""The user's path file: a row for each quarter and a column for each variable.

The long layout, with the columns `variable` and `value`, is read too. A column `scenario` lets
one file hold several paths. A row may be about a year, in place of a quarter.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from macrorisk.economy.declaration import Economy
from macrorisk.economy.rates import to_log_rate
from macrorisk.economy.reading import US
from macrorisk.economy.years import Year
from macrorisk.errors import MacroriskError
from macrorisk.paths import stress_tests
from macrorisk.paths.stated_path import StatedPath, gap_in
from macrorisk.paths.targets import (
    CalendarYear,
    Target,
    is_annualised,
    subject_at,
    target_name,
    years_in,
)
from macrorisk.tables import cells
from macrorisk.tables.dated import dated, dated_fit
from macrorisk.tables.read import Table, is_folder, read_file
from macrorisk.words import listed

MOST_PATHS, MOST_ROWS = 100, 20_000
_QUARTER = ("quarter", "target", "date", "period")
_USUAL = ("policy rate", "variable", stress_tests.GROWTH)


class _Entry(NamedTuple):
    target: Target
    row: int
    column: int
    value: float


def read_paths(
    path: Path | str, compounded: bool = False, economy: Economy = US
) -> list[StatedPath]:
    """A user's file, or a stress-test table or folder, whose units are known."""
    if is_folder(path):
        return stress_tests.stress_paths(stress_tests.read_stress_tests(path), str(path))
    usual = (*economy.names, *_USUAL)
    whole = read_file(path, fit=dated_fit(_QUARTER, usual))
    if stress_tests.is_stress_table(whole):
        return stress_tests.stress_paths(stress_tests.stress_tests_in(whole), whole.name)
    try:
        table, when = dated(whole, _QUARTER, usual)
    except MacroriskError:
        # Beside a column of quarters, one of years is not the periods.
        if whole.find_header(lambda keys: "year" in keys) is None:
            raise
        table, when = dated(whole, ("year",), usual)
    if len(table) > MOST_ROWS:
        raise table.error(f"a path file may have {MOST_ROWS:,} rows, and this has {len(table):,}")
    found: dict[str, dict[str, list[_Entry]]] = defaultdict(lambda: defaultdict(list))
    for name, variable, entry in _entries(table, when, Path(path).stem, economy):
        found[name][variable].append(entry)
    if not 1 <= len(found) <= MOST_PATHS:
        raise table.error(f"it has {len(found)} paths, and may have 1 to {MOST_PATHS}")
    return [_path(table, name, entries, compounded, economy) for name, entries in found.items()]


def _entries(
    table: Table, when: int, unnamed: str, economy: Economy
) -> Iterator[tuple[str, str, _Entry]]:
    who = table.column("scenario", "scenario name", "name", "path")
    what, targets = table.column("variable"), _targets(table, when)
    names = [unnamed] * len(table) if who is None else table.texts(who)
    if "" in names:
        raise table.error("the path has no name", names.index(""), who)
    if what is None:
        others = (column for column in range(len(table.header)) if column not in (when, who))
        columns = [column for column in others if not _is_comment(table, column, economy)]
    else:
        columns = [table.require("value")]
    for column in columns:
        for row, value in enumerate(table.numbers(column).tolist()):
            label = table.header[column] if what is None else table.rows[row][what]
            if variable := variable_name(label):
                yield names[row], variable, _Entry(targets[row], row, column, value)
            elif not math.isnan(value):
                raise table.error("the number belongs to no variable", row, column)


def _targets(table: Table, when: int) -> dict[int, Target]:
    years = years_in(table, when)
    rows = [row for row in range(len(table)) if row not in years]
    quarters = table.take(rows).quarters(when).tolist()
    return years | {row: (quarter, quarter) for row, quarter in zip(rows, quarters, strict=True)}


def _is_comment(table: Table, column: int, economy: Economy) -> bool:
    has_number = any(cells.is_number(row[column]) for row in table.rows)
    return not has_number and variable_name(table.header[column]) not in economy.names


def variable_name(label: cells.Cell) -> str:
    """`Policy rate (%)` is `policy_rate`."""
    words = cells.plain(label).casefold().replace("-", " ").replace("_", " ").split()
    return "_".join(filter(None, (cells.header_key(word).strip("%") for word in words)))


def _path(
    table: Table, name: str, entries: dict[str, list[_Entry]], compounded: bool, economy: Economy
) -> StatedPath:
    values, places, notes = {}, {}, []
    for variable, cells_given in entries.items():
        stated = [entry for entry in cells_given if not math.isnan(entry.value)]
        years = [entry for entry in stated if isinstance(entry.target, CalendarYear)]
        own = sorted(entry for entry in stated if not isinstance(entry.target, CalendarYear))
        if empty := [target_name(e.target) for e in cells_given if math.isnan(e.value)]:
            notes.append(f"{name} states no {variable} for {listed(empty)}.")
        if fault := gap_in([entry.target[0] for entry in own]):
            entry = own[fault[0]]
            raise table.error(f"{cells.shown(variable)} {fault[1]}", entry.row, entry.column)
        for target, row, column, value in [*own, *years]:
            if (cell := subject_at(variable, target)) in values:
                raise table.error(f"{cells.shown(variable)} has {cell.target} twice", row, column)
            places[cell] = table.place(row, column)
            if compounded and is_annualised(cell, economy):
                if value <= -100:
                    raise MacroriskError(f"{places[cell]}: a compounded rate must be above -100")
                value = float(to_log_rate(value))
            values[cell] = value
    if not values:
        raise table.error(f"the path {cells.shown(name)} has no values")
    if compounded and not all(isinstance(cell, Year) for cell in values):
        notes.append("Compounded rates were converted to log changes.")
    return StatedPath(name, table.name, values, tuple(notes), places=places)
