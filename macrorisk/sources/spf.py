"""The Survey of Professional Forecasters: its medians, and its interquartile ranges.

A series such as `spf.growth.1` has, for each survey, the figure for one quarter after the
survey's own, as published. Its period is the survey's quarter.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats, Ints
from macrorisk.economy.calendar import month_end, quarter_name, quarter_of
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime.vintages import ASSUMED, EXACT
from macrorisk.sources import dating, spf_dates
from macrorisk.sources.alfred import layouts
from macrorisk.sources.base import Source
from macrorisk.tables.files import RawFile, any_format, matches
from macrorisk.tables.read import Table, read_table

STEPS = range(5)
GROWTH, LEVEL = "medianGrowth.xlsx", "medianLevel.xlsx"
LEVEL_RANGES, GROWTH_RANGES = "Dispersion_1.xlsx", "Dispersion_2.xlsx"


@dataclass(frozen=True)
class Question:
    """Where one variable's figures stand: in a workbook of all variables, or in its own."""

    variable: str
    sheet: str
    workbooks: tuple[str, ...]
    columns: tuple[str, ...]

    @property
    def patterns(self) -> tuple[str, ...]:
        return tuple(map(any_format, self.workbooks))


def _median(variable: str, sheet: str, workbook: str) -> Question:
    kind, prefix = ("Growth", "D") if workbook == GROWTH else ("Level", "")
    # Column 1 is the quarter before the survey.
    columns = tuple(f"{prefix}{sheet}{step + 2}" for step in STEPS)
    return Question(variable, sheet, (workbook, f"Median_{sheet}_{kind}.xlsx"), columns)


def _range(variable: str, sheet: str, workbook: str) -> Question:
    measure = "D2" if workbook == GROWTH_RANGES else "D1"
    columns = tuple(f"{sheet}_{measure}(T{f'+{step}' if step else ''})" for step in STEPS)
    return Question(variable, sheet, (workbook,), columns)


MEDIANS = (
    _median("growth", "RGDP", GROWTH),
    _median("inflation", "PGDP", GROWTH),
    _median("unemployment", "UNEMP", LEVEL),
)
RANGES = (
    _range("growth", "RGDP", GROWTH_RANGES),
    _range("inflation", "PGDP", GROWTH_RANGES),
    _range("unemployment", "UNEMP", LEVEL_RANGES),
)


def answers(file: RawFile, question: Question) -> tuple[Ints, Floats]:
    """The surveys' quarters, and their figures with a column for each step."""
    combined = matches(file.name, question.patterns[:1])
    table = read_table(file.name, file.content, question.sheet if combined else None)
    if (table.sheet or "").casefold().startswith("mean"):
        raise table.error("these are the survey's means, not its medians")
    table = table.under_header(
        lambda keys: "surveydatet" in keys or {"year", "quarter"} <= set(keys),
        f"the survey's date and {question.columns[0]}",
    )
    table = layouts.whole_rows(table)
    values = table.matrix([table.require(column) for column in question.columns])
    quarters = _quarters(table)
    if np.isnan(values).all():
        raise table.error(f"there are no figures for {question.variable}")
    if len(set(quarters.tolist())) < len(quarters):
        row = next(row for row, quarter in enumerate(quarters) if quarter in quarters[:row])
        raise table.error(f"the survey of {quarter_name(quarters[row])} is there twice", row)
    if quarters.max() > quarter_of(dating.in_hand(file)):
        cause = f"this survey is later than the file itself ({dating.in_hand(file)})"
        raise table.error(cause, int(quarters.argmax()))
    return quarters, values


def _quarters(table: Table) -> Ints:
    if (column := table.column("Survey_Date(T)")) is not None:
        return table.quarters(column)
    year, quarter = table.matrix([table.require("year"), table.require("quarter")]).T
    if (bad := ~np.isin(year, range(1900, 2200)) | ~np.isin(quarter, range(1, 5))).any():
        raise table.error("this is not a year and a quarter from 1 to 4", int(bad.argmax()))
    return (4 * year + quarter - 1).astype(np.int64)


def _known_from(quarter: int, released: dict[int, date], in_hand: date) -> tuple[date, str]:
    day = released.get(quarter) or month_end(quarter // 4, 3 * (quarter % 4) + 2)
    return min(day, in_hand), EXACT if quarter in released and day <= in_hand else ASSUMED


def _parser(
    name: str, questions: Sequence[Question]
) -> Callable[[Sequence[RawFile], pd.DataFrame | None], pd.DataFrame]:
    def parse(files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
        found = []
        for question in questions:
            own = [file for file in files if matches(file.name, question.patterns)]
            if copies := [(file, *answers(file, question)) for file in own]:
                found.append((question, *max(copies, key=lambda copy: copy[1].max())))
        calendars = [file for file in files if matches(file.name, [spf_dates.NAME])]
        if len(calendars) > 1:
            raise MacroriskError(f"{calendars[0].name} is there twice; remove one")
        released = spf_dates.release_days(calendars[0]) if calendars else None
        if not found:
            wanted = sorted({question.workbooks[0] for question in questions})
            raise Unavailable(f"there is no {' or '.join(wanted)}")
        if released is None:
            raise Unavailable(f"there is no {spf_dates.NAME}, so the surveys cannot be dated")
        parts = []
        for question, file, quarters, values in found:
            known = [_known_from(q, released, dating.in_hand(file)) for q in quarters.tolist()]
            days = np.array([day for day, _ in known], dtype="datetime64[D]")
            bases = np.array([basis for _, basis in known])
            periods = (3 * quarters - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]")
            for step in STEPS:
                series, on = f"{name}.{question.variable}.{step}", ~np.isnan(values[:, step])
                parts.append(
                    dating.rows(series, periods[on], values[on, step], days[on], bases[on])
                )
        return dating.joined(parts)

    return parse


def _source(name: str, title: str, questions: Sequence[Question]) -> Source:
    patterns = dict.fromkeys(pattern for question in questions for pattern in question.patterns)
    workbooks = dict.fromkeys(question.workbooks[0] for question in questions)
    return Source(
        name,
        title,
        (*patterns, spf_dates.NAME),
        _parser(name, questions),
        philadelphia=(*workbooks, spf_dates.NAME),
    )


MEDIAN_SOURCE = _source("spf", "the Survey of Professional Forecasters", MEDIANS)
RANGE_SOURCE = _source("spf_iqr", "the survey's interquartile ranges", RANGES)
