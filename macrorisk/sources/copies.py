"""Files with no vintages of their own: each copy is a vintage of the day it was fetched."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from macrorisk.arrays import Days, Floats
from macrorisk.errors import MacroriskError
from macrorisk.realtime.vintages import ASSUMED, BACKDATED, Release, changes
from macrorisk.sources import dating
from macrorisk.tables.files import RawFile
from macrorisk.tables.table import Table


@dataclass(frozen=True)
class Copy:
    """What one file says: rising periods, and each series' values with NaN for a gap."""

    periods: Days
    series: Mapping[str, Floats]

    def history(self) -> set[date]:
        return set(self.periods.tolist())

    def release(self, name: str, day: date) -> Release:
        """Without values if the file lacks the series, which withdraws it."""
        values = self.series.get(name, np.full(len(self.periods), np.nan))
        given = ~np.isnan(values)
        return Release(self.periods[given], values[given], day, ASSUMED)


def vintages(
    files: Sequence[RawFile],
    read: Callable[[RawFile], Copy],
    frequency: Literal["monthly", "quarterly"],
    delay: int = 30,
    day_of: Callable[[RawFile], date | None] = lambda file: file.fetched,
) -> pd.DataFrame:
    """Every dated copy, and backdated rows, `delay` days after each period, before the first.

    Copies without a day are used only if none has one: the longest, wholly backdated.
    """
    copies = [(day_of(file), file, read(file)) for file in files]
    dated: dict[date, tuple[RawFile, Copy]] = {}
    for day, file, copy in copies:
        if day and day in dated and dated[day][0].sha256 != file.sha256:
            both = f"{dated[day][0].name} and {file.name}"
            raise MacroriskError(f"{both} differ, but both are the vintage of {day}; remove one")
        if copy.periods[-1] > np.datetime64(until := day or dating.in_hand(file)):
            cause = f"it has a value on {until}, before it began"
            raise MacroriskError(f"{file.name}, period {copy.periods[-1]}: {cause}")
        if day:
            dated[day] = file, copy
    if dated:
        start, first = min(dated), dated[min(dated)][1]
    else:
        _, file, first = max(copies, key=lambda found: found[2].periods[-1])
        start = dating.in_hand(file)
    parts = []
    for name in first.series:
        known = first.release(name, start)
        days = dating.usual_days(known.periods, frequency, delay)
        if dated:
            parts.append(dating.backdated(name, known.periods, known.values, days, start))
        else:
            days = np.minimum(days, np.datetime64(start))
            parts.append(dating.rows(name, known.periods, known.values, days, BACKDATED))
    for name in {name for _, copy in dated.values() for name in copy.series}:
        parts.append(changes(name, [copy.release(name, day) for day, (_, copy) in dated.items()]))
    return dating.joined(parts)


def checked(
    table: Table, periods: Days, values: Floats, columns: Mapping[str, int], positive: bool = False
) -> Copy:
    """A copy from a table's `values`, with a column for each of `columns` and rows in any order."""
    order = np.argsort(periods, kind="stable")
    if (twice := periods[order][1:] == periods[order][:-1]).any():
        row = int(order[1:][twice][0])
        raise table.error(f"the period {periods[row]} is there twice", row)
    if table.delimiter and table.widths[-1] <= max(columns.values()) < table.widths[0]:
        raise table.error("the last row lacks cells, so the file is cut short", len(table) - 1)
    if positive and (values <= 0).any():
        row, place = np.argwhere(values <= 0)[0]
        cause = f"{values[row, place]:g} cannot be the value of an index"
        raise table.error(cause, row, list(columns.values())[place])
    order = order[~np.isnan(values[order]).all(axis=1)]
    if not len(order):
        raise table.error("there are no values")
    return Copy(periods[order], dict(zip(columns, values[order].T, strict=True)))
