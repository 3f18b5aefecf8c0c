"""The Federal Reserve's supervisory stress-test tables (domestic variables), as published.

Their growth and inflation are compounded rates, and become our log changes. Their inflation is the
CPI's, not the GDP price index's, so it counts only against a forecast of `cpi`.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from macrorisk.arrays import Numbers
from macrorisk.densities.paths import Quantity
from macrorisk.economy.rates import to_log_rate
from macrorisk.errors import MacroriskError
from macrorisk.paths.stated_path import StatedPath, gap_in
from macrorisk.tables import cells
from macrorisk.tables.read import Table, having, is_folder, read_file

HISTORY = "history"
MOST_FILES = 20
_NAME, _DATE = ("scenario name", "scenario"), ("date",)
GROWTH, _UNEMPLOYMENT, _CPI = "Real GDP growth", "Unemployment rate", "CPI inflation rate"
CPI = "cpi"


@dataclass(frozen=True)
class StressTest:
    """One scenario, or the history that was published with it. Figures are as published."""

    name: str
    source: str
    first: int
    real_gdp_growth: tuple[float, ...]
    unemployment_rate: tuple[float, ...]
    unused_columns: tuple[str, ...]
    #: Empty if the table has no such column, and NaN where it holds no rate.
    cpi_inflation: tuple[float, ...] = ()

    @property
    def kind(self) -> str:
        """`baseline`, `adverse`, `severely adverse`, `history`, or its own name, lowered."""
        kind = cells.plain(self.name).casefold().removeprefix("supervisory ")
        return HISTORY if kind in ("actual", "historic") else kind

    @property
    def year(self) -> int:
        """The year of the test: that in which its scenarios start."""
        return (self.first + len(self.real_gdp_growth) * (self.kind == HISTORY)) // 4

    def path(self) -> StatedPath:
        """Its growth and unemployment, in our units. Its `fuller` has the CPI too."""
        series = {
            "growth": to_log_rate(self.real_gdp_growth),
            "unemployment": np.array(self.unemployment_rate),
        }
        why = " (our inflation is the GDP price index's, not the CPI's)"
        path = self._path(series, f"{GROWTH} was", self.unused_columns, why)
        if not self.cpi_inflation:
            return path
        if np.isnan(self.cpi_inflation).any():
            note = f"In {self.source}, not every cell of {_CPI} holds a rate, so none is used."
            return replace(path, notes=(*path.notes, note))
        others = [h for h in self.unused_columns if cells.header_key(h) != cells.header_key(_CPI)]
        series[CPI] = to_log_rate(self.cpi_inflation)
        fuller = self._path(series, f"{GROWTH} and CPI inflation were each", others)
        return replace(path, fuller=fuller)

    def _path(
        self, series: Mapping[str, Numbers], converted: str, unused: Sequence[str], why: str = ""
    ) -> StatedPath:
        values = {
            Quantity(variable, quarter, quarter): float(value)
            for variable, figures in series.items()
            for quarter, value in enumerate(np.asarray(figures), self.first)
        }
        notes = [f"{converted} converted from a compounded rate to a log change."]
        if unused:
            notes.append(f"Columns left out, as they are not forecast{why}: {', '.join(unused)}.")
        return StatedPath(self.name, self.source, values, tuple(notes), published=True)


def read_stress_tests(path: Path | str) -> list[StressTest]:
    """A file, or the tables in a year's folder but the international ones."""
    if not is_folder(path):
        return stress_tests_in(read_file(path, fit=having(is_stress_header)))
    try:
        entries = sorted(Path(path).iterdir())
    except OSError as error:
        raise MacroriskError(f"{path}: the folder cannot be listed ({error.strerror})") from None
    files = [
        file
        for file in entries
        if file.suffix.lower() in (".csv", ".xlsx", ".xls")
        and not file.name.startswith((".", "~"))
        and "international" not in file.name.lower()
    ]
    if not 1 <= len(files) <= MOST_FILES:
        raise MacroriskError(
            f"{path}: a folder must hold one year's stress-test tables, as 1 to {MOST_FILES} CSV"
            f" files or workbooks, and this has {len(files)}"
        )
    return [test for file in files for test in read_stress_tests(file)]


def stress_paths(tests: list[StressTest], source: str) -> list[StatedPath]:
    """The scenarios among the tables, without the history."""
    scenarios: dict[str, StressTest] = {}
    for test in tests:
        if test.kind != HISTORY and (first := scenarios.setdefault(test.kind, test)) is not test:
            raise MacroriskError(
                f"{test.source}: {test.name!r} is also in {first.source}; keep one"
            )
    if not scenarios:
        raise MacroriskError(
            f"{source}: this is the stress test's history; name a table with a scenario instead"
        )
    return [test.path() for test in scenarios.values()]


def is_stress_table(table: Table) -> bool:
    return table.find_header(is_stress_header) is not None


def stress_tests_in(whole: Table) -> list[StressTest]:
    table = whole.under_header(is_stress_header, f"the columns Date and {GROWTH}")
    used = [table.require(*names) for names in (_NAME, _DATE, (GROWTH,), (_UNEMPLOYMENT,))]
    names, quarters, figures = table.texts(used[0]), table.quarters(used[1]), table.matrix(used[2:])
    for row, column in np.argwhere(np.isnan(figures)).tolist():
        raise table.error("the value is missing", row, used[2 + column])
    for row in np.flatnonzero(figures[:, 0] <= -100).tolist():
        raise table.error("a compounded rate must be above -100", row, used[2])
    if "" in names:
        raise table.error("the scenario has no name", names.index(""))
    unused = tuple(h for column, h in enumerate(table.header) if h and column not in used)
    tests, prices = [], _cpi(table)
    for name in dict.fromkeys(names):
        rows = sorted((n for n in range(len(table)) if names[n] == name), key=lambda n: quarters[n])
        if fault := gap_in(quarters[rows].tolist()):
            raise table.error(f"{cells.shown(name)} {fault[1]}", rows[fault[0]], used[1])
        growth, unemployment = map(tuple, figures[rows].T.tolist())
        first = int(quarters[rows[0]])
        cpi = tuple(prices[row] for row in rows if prices)
        tests.append(StressTest(name, table.name, first, growth, unemployment, unused, cpi))
    return tests


def _cpi(table: Table) -> list[float]:
    """A fault here must not stop those who have no use for the column, so it becomes NaN."""
    if cells.header_key(_CPI) not in table.keys:
        return []
    with suppress(MacroriskError):
        return [rate if rate > -100 else np.nan for rate in table.numbers(table.require(_CPI))]
    return [np.nan] * len(table)


def is_stress_header(keys: list[str]) -> bool:
    return "date" in keys and cells.header_key(GROWTH) in keys
