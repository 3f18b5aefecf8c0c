"""The user's scenario file: a table with a row for each scenario."""

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from macrorisk.errors import MacroriskError
from macrorisk.realtime.calendar import parse_span, quarter_of
from macrorisk.scenarios import stress_tests
from macrorisk.scenarios.results import Synthesis
from macrorisk.scenarios.scenario_set import ROLES, Row, ScenarioFile
from macrorisk.scenarios.statement import Statement
from macrorisk.scenarios.synthesis import MOST_SCENARIOS, synthesize
from macrorisk.tables import cells, dates
from macrorisk.tables.read import Table, read_file
from macrorisk.variables import VARIABLES

#: The headers that each column may have, as `cells.header_key` spells them.
_HEADERS = {
    "scenario": ("scenario", "scenarios", "scenarioname", "name"),
    "role": ("role",),
    "variable": ("variable",),
    "target": ("target", "quarter"),
    "mean": ("mean", "mean%"),
    "sd": ("sd", "std", "stdev", "stddev", "standarddeviation"),
    "variance": ("variance",),
}
# `q05` is a quantile, as in our tables, but `q1` would be a quarter.
_PERCENTILE = re.compile(
    r"(?:(?:p|pct|percentile|q(?=\d\d))([\d.]+)%?|([\d.]+)(?:%|st|nd|rd|th)(?:percentile)?%?)"
)


def read_scenarios(path: Path | str) -> ScenarioFile:
    """Read a CSV file, a workbook or stress-test tables. A fault names its row and cause."""
    if Path(path).is_dir():
        tests = stress_tests.read_stress_tests(path)
    elif stress_tests.is_stress_table(table := read_file(path)):
        tests = stress_tests.stress_tests_in(table)
    else:
        return scenarios_in(table)
    return ScenarioFile(str(path), (), published=(*stress_tests.stress_paths(tests, str(path)),))


def read_views(path: Path | str) -> ScenarioFile:
    """Views to tilt paths to: one scenario's rows, which need no name."""
    expected = "the columns variable and target, and one such as mean, sd or p50"
    table = read_file(path).under_header(partial(_is_header, beside="variable"), expected)
    if len(table) > MOST_SCENARIOS:
        raise table.error(f"it has {len(table):,} views, and may have {MOST_SCENARIOS}")
    file = _file(table)
    for row in file.rows:
        if row.name != file.rows[0].name:
            raise file.error(row, "a tilt takes one scenario, and this is a second")
    return file


def synthesize_file(
    path: Path | str, *, backstop: bool = True, baseline_constraint: bool = True
) -> Synthesis:
    """The synthesis of a file that has its own reference and baseline."""
    file = read_scenarios(path)
    file.subject()
    reference, baseline = file.own_densities()
    found = synthesize(
        reference.density,
        baseline.density,
        {row.name: file.tilted(row, baseline.density) for row in file.scenarios},
        backstop=backstop,
        baseline_constraint=baseline_constraint,
        baseline_name=baseline.name,
    )
    return replace(found, warnings=file.notes + found.warnings)


def scenarios_in(whole: Table) -> ScenarioFile:
    table = whole.under_header(_is_header, "a column scenario and one such as p50, median or mean")
    file = _file(table)
    _check_rows(file)
    return file


def _file(table: Table) -> ScenarioFile:
    columns = {kind: table.column(*headers) for kind, headers in _HEADERS.items()}
    levels = _percentile_columns(table)
    notes = _unused(table, {*columns.values(), *levels.values()}, columns["scenario"] or 0)
    rows = tuple(_row(table, index, columns, levels) for index in range(len(table)))
    return ScenarioFile(table.name, rows, notes)


def _percent(key: str) -> float | None:
    if key.removesuffix("%") == "median":
        return 50.0
    found = _PERCENTILE.fullmatch(key)
    digits = found and (found[1] or found[2])
    return float(digits) if digits and digits.count(".") <= 1 and digits != "." else None


def _is_header(keys: list[str], beside: str = "scenario") -> bool:
    moments = _HEADERS["mean"] + _HEADERS["sd"] + _HEADERS["variance"]
    has_figure = any(key in moments or _percent(key) is not None for key in keys)
    return has_figure and any(key in _HEADERS[beside] for key in keys)


def _percentile_columns(table: Table) -> dict[float, int]:
    levels: dict[float, int] = {}
    for column, key in enumerate(table.keys):
        if (percent := _percent(key)) is None:
            continue
        if not 0 < percent < 100:
            raise table.error("a percentile must lie between 0 and 100", column=column)
        if (first := levels.setdefault(percent / 100, column)) != column:
            raise table.error(f"it repeats column {table.header[first]}; keep one", column=column)
    return levels


def _unused(table: Table, used: set[int | None], names: int) -> tuple[str, ...]:
    """Columns of text are comments. Numbers that are passed over may be a mistyped header."""
    notes = []
    for column in (column for column in range(len(table.header)) if column not in used):
        filled = [row for row in range(len(table)) if cells.is_number(table.rows[row][column])]
        if filled and table.header[column]:
            notes.append(
                f"The numbers in column {cells.shown(table.header[column])} were not used."
            )
        elif filled and column > names:
            cause = "a number has no header; a name or a number may hold an unquoted separator"
            raise table.error(cause, filled[0], column)
    return tuple(notes)


def _row(table: Table, index: int, columns: dict[str, int | None], levels: dict[float, int]) -> Row:
    def text(kind: str) -> str:
        column = columns[kind]
        return "" if column is None else cells.text(table.rows[index][column])

    def number(column: int | None) -> float | None:
        value = math.nan if column is None else table.number(index, column)
        return None if math.isnan(value) else value

    name = "view" if columns["scenario"] is None else text("scenario")
    if not cells.plain(name):
        raise table.error("the scenario has no name", index)
    called = cells.plain(name).casefold()
    role = cells.header_key(text("role")) or (called if called in ROLES else "scenario")
    if role not in ROLES:
        cause = f"{cells.shown(text('role'))} is not reference, baseline or scenario"
        raise table.error(cause, index, columns["role"])
    quantiles = {level: x for level, column in levels.items() if (x := number(column)) is not None}
    mean, sd, variance = (number(columns[kind]) for kind in ("mean", "sd", "variance"))
    try:
        statement = Statement(quantiles, mean, _spread(sd, variance))
        target = _target(text("target"))
    except MacroriskError as error:
        raise MacroriskError(f"{table.place(index)} ({cells.shown(name)}): {error}") from None
    return Row(name, role, statement, table.row_numbers[index], _variable(text("variable")), target)


def _spread(sd: float | None, variance: float | None) -> float | None:
    if variance is None:
        return sd
    if variance <= 0:
        raise MacroriskError(f"its variance must be positive, not {variance:g}")
    if sd is not None and not math.isclose(sd**2, variance, rel_tol=1e-6):
        raise MacroriskError(f"its sd, {sd:g}, and variance, {variance:g}, disagree; keep one")
    return math.sqrt(variance)


def _variable(text: str) -> str | None:
    key = cells.header_key(text)
    return key if key in VARIABLES else None if cells.is_missing(text) else text


def _target(text: str) -> tuple[int, int] | None:
    if cells.is_missing(text):
        return None
    # A spreadsheet may hold a quarter as a date within it.
    quarters = {quarter_of(day) for day in dates.readings(text) if day}
    if len(quarters) == 1:
        return min(quarters), max(quarters)
    return parse_span(cells.plain(text))


def _check_rows(file: ScenarioFile) -> None:
    """A name may return only for another variable or target, and always in the same role."""
    count = len({row.name for row in file.scenarios})
    if not 1 <= count <= MOST_SCENARIOS:
        raise MacroriskError(
            f"{file.source}: it has {count} scenarios besides any reference and baseline,"
            f" and a synthesis takes 1 to {MOST_SCENARIOS}"
        )
    named: dict[str, list[Row]] = {}
    holders: dict[str, Row] = {}
    for row in file.rows:
        namesakes = named.setdefault(row.name.casefold(), [])
        holder = holders.setdefault(row.role, row)
        repeated = next((other for other in namesakes if not _apart(row, other)), None)
        if row.role != "scenario" and holder is not row:
            if repeated or holder not in namesakes:
                cause = f"there are two {row.role}s; the first is in row {holder.number}"
                raise file.error(row, cause)
        elif repeated:
            raise file.error(row, f"the name is repeated from row {repeated.number}")
        namesakes.append(row)


def _apart(row: Row, other: Row) -> bool:
    pairs = ((row.variable, other.variable), (row.target, other.target))
    return row.role == other.role and any(
        ours and theirs and ours != theirs for ours, theirs in pairs
    )
