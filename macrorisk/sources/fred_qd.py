"""FRED-QD, the quarterly panel of McCracken and Ng, with a file for each month's vintage.

Only what a model reads is kept: `fred_qd.CPIAUCSL`, `fred_qd.FEDFUNDS`, and each series marked for
factors, as `fred_qd.factor5.PCDGx` for one whose transformation code is 5.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from operator import itemgetter

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import month_end
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.sources import copies, dating
from macrorisk.sources.base import Download, Source
from macrorisk.sources.fred import LONGEST_DELAY
from macrorisk.tables.cells import header_key
from macrorisk.tables.files import RawFile, month_named
from macrorisk.tables.read import Table, read_table

NAMED = ("CPIAUCSL", "FEDFUNDS")

_LABELS = ("sasdate", "factors", "transform")


def read(file: RawFile) -> copies.Copy:
    whole = read_table(file.name, file.content)
    top = whole.find_header(lambda keys: "sasdate" in keys)
    table = whole.under_header(lambda keys: "sasdate" in keys, "sasdate")
    when = table.require("sasdate")
    labels = [header_key(row[when]) for row in table.rows[:8]]
    for label in _LABELS[1:]:
        if label not in labels:
            raise table.error(f"there is no row {label!r} below the header")
    marks = table.take(map(labels.index, _LABELS[1:]))
    named = [column for column, key in enumerate(table.keys) if key and column != when]
    columns = {f"fred_qd.{code}": table.require(code) for code in NAMED}
    for column, marked, code in zip(named, *_numbers(marks, named), strict=True):
        if marked not in (0, 1):
            raise marks.error("the mark for factors must be 0 or 1", 0, column)
        if marked:
            if code not in range(1, 8):
                raise marks.error("a transformation code must be 1 to 7", 1, column)
            columns[f"fred_qd.factor{code:.0f}.{table.header[column]}"] = column
    # One vintage repeats its header in other letters.
    table = table.take(r for r in range(len(table)) if r >= 8 or labels[r] not in _LABELS)
    if not len(table) or top is None:
        raise table.error("there are no values")
    if table.delimiter and table.widths[-1] < whole.widths[top] == table.widths[0]:
        raise table.error("the last row lacks cells, so the file is cut short", len(table) - 1)
    months = (3 * table.quarters(when) - 12 * 1970).astype("datetime64[M]")
    values = _numbers(table, list(columns.values()))
    if (wrong := values[:, 0] <= 0).any():
        raise table.error(
            "a price index must be positive", int(wrong.argmax()), table.require(NAMED[0])
        )
    copy = copies.checked(table, months.astype("datetime64[D]"), values, columns)
    day, last = vintage_day(file), copy.periods[-1].item()
    if day and (day - last).days > LONGEST_DELAY["quarterly"]:
        raise table.error(f"the vintage of {day} ends at {last}, so it is cut short or out of date")
    return copy


def _numbers(table: Table, columns: list[int]) -> Floats:
    """`table.matrix`, with a short cut for the publisher's own plain numbers, of which a folder
    holds millions."""
    if table.delimiter == ",":
        with suppress(ValueError):
            rows = map(itemgetter(*columns), table.rows)
            values = np.array([float(cell or "nan") for row in rows for cell in row])
            if not np.isinf(values).any():
                return values.reshape(len(table), len(columns))
    return table.matrix(columns)


def vintage_day(file: RawFile) -> date | None:
    """The day on which `current.csv` was fetched, or the last of the month in the file's name."""
    name = file.name.rpartition("/")[2]
    found = month_named(name)
    if not found or (file.fetched and name.startswith("current")):
        return file.fetched
    (year, month), in_hand = found, dating.in_hand(file)
    if date(year, month, 1) > in_hand:
        raise MacroriskError(f"{file.name}: that month is later than the file itself ({in_hand})")
    return min(month_end(year, month), in_hand)


def _parse(files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
    if not files:
        raise Unavailable("there is no vintage of FRED-QD, such as fred-qd/2025-04-QD.csv")
    undated = [file.name for file in files if not vintage_day(file)]
    if undated and len(files) > 1:
        raise MacroriskError(f"{undated[0]}: name it for its vintage's month, like 2025-04-QD.csv")
    return copies.vintages(files, read, "quarterly", day_of=vintage_day)


SOURCE = Source(
    "fred_qd",
    "FRED-QD",
    ("fred-qd/[!.~]*", "fred-qd*.*", "*-QD.*"),
    _parse,
    download=Download("fred_qd_url", "fred-qd/current.csv", "the St. Louis Fed", read),
)
