"""A user's views: from a small table, or from a year's stress-test tables."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from statistics import fmean

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import quarter_end, quarter_name
from macrorisk.errors import MacroriskError
from macrorisk.models.regimes.views import ALWAYS, BY_REGIME, RANGES, BadView, View, with_built_in
from macrorisk.paths.stress_tests import (
    HISTORY,
    StressTest,
    is_stress_header,
    is_stress_table,
    read_stress_tests,
    stress_tests_in,
)
from macrorisk.tables import cells
from macrorisk.tables.read import Table, having, is_folder, read_file

_REQUIRED = {"name": ("view", "name"), "growth": ("growth",), "known_from": ("known_from",)}
_OPTIONAL = tuple(field for field in RANGES if field not in _REQUIRED)
_BASELINE, _ADVERSE, _SEVERE = "baseline", "adverse", "severely adverse"


def read_views(paths: Iterable[Path | str]) -> tuple[View, ...]:
    """The views in these files and folders. A folder holds one year's stress-test tables."""
    views: list[View] = []
    for path in paths:
        if is_folder(path):
            views += stress_views(read_stress_tests(path), str(path))
        elif is_stress_table(table := read_file(path, fit=having(_is_header, is_stress_header))):
            views += stress_views(stress_tests_in(table), str(path))
        else:
            views += _listed_views(table)
        try:
            with_built_in(views)
        except MacroriskError as error:
            raise MacroriskError(f"{path}: {error}") from None
    return tuple(dict.fromkeys(views))


def read_setting(paths: str | Iterable[Path | str]) -> tuple[View, ...]:
    """From a flag's list of paths, or from a setting's text, in which commas separate them."""
    if isinstance(paths, str):
        paths = filter(None, map(str.strip, paths.split(",")))
    return read_views(Path(path).expanduser() for path in paths)


def views_table(views: Iterable[View]) -> pd.DataFrame:
    """The views as a file of views has them, with a row for each regime."""
    rows = [
        {"view": view.name, "regime": k + 1, "known_from": view.known}
        | {field: values[k * (field in BY_REGIME)] for field, values in view.stated.items()}
        for view in views
        for k in range(len(view.growth))
    ]
    return pd.DataFrame(rows)


def stress_views(tests: Sequence[StressTest], source: str) -> list[View]:
    """Two views: the baseline and the slumps, and those with the recoveries from the slumps.

    A slump's growth is the mean of its scenario's first four quarters. The baseline's and a
    recovery's is the mean of the last four.
    """
    scenarios: dict[str, StressTest] = {}
    for test in tests:
        if test.kind == HISTORY:
            continue
        if test.kind not in (_BASELINE, _ADVERSE, _SEVERE):
            raise MacroriskError(
                f"{test.source}: the scenario {test.name!r} is not the {_BASELINE}, {_ADVERSE} or"
                f" {_SEVERE} one; move it out, or list the regimes in a views file"
            )
        if (first := scenarios.setdefault(test.kind, test)) is not test:
            raise MacroriskError(
                f"{test.source}: {test.name!r} is also in {first.source}; keep one"
            )
        if len(test.real_gdp_growth) < 8:
            raise MacroriskError(f"{test.source}: {test.name!r} has fewer than 8 quarters")
    if missing := [kind for kind in (_BASELINE, _SEVERE) if kind not in scenarios]:
        raise MacroriskError(
            f"{source}: there is no {' and no '.join(missing)} scenario; name a folder with one"
            f" year's {_BASELINE} and {_SEVERE} tables"
        )
    starts = sorted({test.first for test in scenarios.values()})
    if len(starts) > 1:
        both = " and ".join(map(quarter_name, starts))
        raise MacroriskError(f"{source}: the scenarios start in {both}; keep one year's tables")
    slumps = [scenarios[kind].real_gdp_growth for kind in (_ADVERSE, _SEVERE) if kind in scenarios]
    plain = [scenarios[_BASELINE].real_gdp_growth[-4:], *(growth[:4] for growth in slumps)]
    # Until 2015 a test's scenarios began in the fourth quarter of the year before.
    year, day = (starts[0] + 1) // 4, quarter_end(starts[0])
    try:
        return [
            View(f"fed-{year}-{len(spans)}", tuple(round(fmean(span), 9) for span in spans), day)
            for spans in (plain, [*(growth[-4:] for growth in slumps[::-1]), *plain])
        ]
    except BadView as error:
        raise MacroriskError(f"{source}: {error}") from None


def _is_header(keys: list[str]) -> bool:
    return len({"view", "name", "growth", "knownfrom"} & set(keys)) > 1


def _listed_views(whole: Table) -> list[View]:
    """A row for each regime. What holds for a whole view need be on only one of its rows."""
    table = whole.under_header(_is_header, "the columns view, growth and known_from")
    columns = {field: table.require(*names) for field, names in _REQUIRED.items()}
    columns |= {field: n for field in _OPTIONAL if (n := table.column(field)) is not None}
    for n, key in enumerate(table.keys):
        # Other words are remarks, but other numbers are likely to be a misspelt field's.
        figures = any(cells.is_number(row[n]) for row in table.rows)
        if figures and n not in columns.values() and key != "regime":
            known = ", ".join(["view", "regime", "growth", "known_from", *_OPTIONAL])
            raise table.error(f"this is no field of a view, which has {known}", column=n)
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(table.texts(columns["name"])):
        if not name:
            raise table.error("the view has no name", row, columns["name"])
        rows.setdefault(name, []).append(row)
    views = [_view(name, table.take(own), columns) for name, own in rows.items()]
    try:
        with_built_in(views)
    except BadView as error:
        own, column = rows[error.view], columns[error.field]
        row = next(n for n in own if not cells.is_missing(table.rows[n][column]))
        raise table.error(str(error), row, column) from None
    except MacroriskError as error:
        raise table.error(str(error)) from None
    return views


def _view(name: str, table: Table, columns: dict[str, int]) -> View:
    fields, places = {}, {}
    for field, column in columns.items():
        given = [n for n, row in enumerate(table.rows) if not cells.is_missing(row[column])]
        if field == "name" or (field in _OPTIONAL and not given):
            continue
        each_regime = field in BY_REGIME
        if len(given) < (len(table) if each_regime else 1):
            row = min(set(range(len(table))) - set(given))
            raise table.error(f"the view {name!r}: {field} is missing", row, column)
        own = table.take(given)
        if field == "known_from" and {str(r[column]).strip().lower() for r in own.rows} == {ALWAYS}:
            fields[field] = date.min
            continue
        values = own.days(column) if field == "known_from" else own.numbers(column)
        if field == "prior_probability":
            values = np.divide(values, [100 if "%" in str(row[column]) else 1 for row in own.rows])
        for row in [] if each_regime else np.flatnonzero(values != values[0]).tolist():
            raise own.error(f"the view {name!r}: {field} differs between its rows", row, column)
        fields[field] = tuple(values.tolist()) if each_regime else values[0].item()
        places[field] = given[0]
    try:
        return View(name, **fields)
    except BadView as error:
        row = places.get(error.field, 0) + error.regime
        raise table.error(str(error), row, columns[error.field]) from None
