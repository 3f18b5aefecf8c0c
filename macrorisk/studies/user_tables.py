"""A user's own quarterly table: a target and its predictors, or a series of structural shocks."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_integer_dtype

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import MacroriskError
from macrorisk.models.density_regression.sample import LAGS, MAX_PREDICTORS, Sample
from macrorisk.realtime.series import Quarterly
from macrorisk.risk.drivers import AVERAGE, FORECAST, SAMPLING_ERROR
from macrorisk.tables.cells import header_key
from macrorisk.tables.dated import dated, dated_fit
from macrorisk.tables.read import Table, read_file, read_table

Source = Path | str | pd.DataFrame

_QUARTER = ("quarter", "date", "period", "observation_date")
#: Squares of larger numbers would overflow in a risk measure.
_LARGEST = 1e30


def read_sample(path: Source, target: str, groups: Iterable[str] = (), lags: int = LAGS) -> Sample:
    """Every column but the quarter and `target` is a predictor, and so are the target's lags.

    Each of `groups` reads like `commodities=energy,food`. Any other column is a group of its own.
    """
    table, series = _read(path, [target])
    name = table.header[table.require(target)]
    if name not in series:
        raise table.error(f"{name} holds the quarters, so it cannot be the target")
    goal = series.pop(name)
    first, last = goal.first, goal.last
    past = {f"{name}, lag {n + 1}": goal.span(first - n, last - n) for n in range(lags)}
    members: dict[str, dict[str, Floats]] = {f"past {name}": past} if lags else {}
    group_of = _grouping(table, groups, set(series))
    for column, values in series.items():
        group = group_of.get(column, column)
        if group in (AVERAGE, FORECAST, SAMPLING_ERROR, f"past {name}"):
            raise table.error(f"{group!r} names a row of the results; rename that column or group")
        members.setdefault(group, {})[column] = values.values
    if not members:
        raise table.error(f"there is no predictor beside {name}; add a column, or use lags")
    return Sample.of(first, goal.values, members)


def read_shocks(path: Source, groups: Iterable[str]) -> dict[str, Quarterly]:
    """Shocks by the group of predictors that each column is named for."""
    known = {header_key(group): group for group in groups}
    table, series = _read(path, list(known))
    for name in series:
        if header_key(name) not in known:
            choices = ", ".join(known.values())
            raise table.error(f"name the column {name} for a group of predictors: {choices}")
    return {known[header_key(name)]: values for name, values in series.items()}


def name_of(source: object) -> str:
    return "the table" if isinstance(source, pd.DataFrame) else str(source)


def _read(source: Source, wanted: list[str]) -> tuple[Table, dict[str, Quarterly]]:
    if isinstance(source, pd.DataFrame):
        # An index of whole numbers only counts the rows. Any other holds the quarters.
        counts = is_integer_dtype(source.index.dtype)
        text = source.to_csv(index=not counts, index_label=_QUARTER[0])
        table = read_table(name_of(source), text.encode())
    else:
        table = read_file(source, fit=dated_fit(_QUARTER, wanted))
    table, when = dated(table, _QUARTER, wanted)
    filled = [c for c in range(len(table.header)) if table.header[c] or any(table.texts(c))]
    columns = [column for column in filled if column != when]
    if len(columns) > MAX_PREDICTORS + 1:
        raise table.error(
            f"{len(columns)} columns are over the limit of {MAX_PREDICTORS} predictors"
        )
    quarters, values = table.quarters(when), table.matrix(columns)
    order = np.argsort(quarters, kind="stable")
    if (twice := np.diff(quarters[order]) == 0).any():
        row = int(order[1:][twice][0])
        cause = f"{quarter_name(quarters[row])} is there twice; give one row a quarter"
        raise table.error(cause, row)
    for column, own in zip(columns, values.T, strict=True):
        if not table.header[column]:
            raise table.error("it has no name", column=column)
        table.column(table.header[column])
        if np.isnan(own).all():
            raise table.error("it has no values; remove it", column=column)
        if (huge := np.abs(own) > _LARGEST).any():
            raise table.error(f"{own[huge][0]:g} is too large a number", int(huge.argmax()), column)
    order = order[~np.isnan(values[order]).all(axis=1)]
    return table, {
        table.header[column]: Quarterly.scatter(quarters[order], own[order])
        for column, own in zip(columns, values.T, strict=True)
    }


def _grouping(table: Table, groups: Iterable[str], predictors: set[str]) -> dict[str, str]:
    group_of: dict[str, str] = {}
    for text in groups:
        group, _, listed = (part.strip() for part in text.partition("="))
        if not group or not listed:
            raise MacroriskError(f"cannot read the group {text!r}; write it like fuel=oil,gas")
        for word in listed.split(","):
            column = table.header[table.require(word.strip())]
            if column not in predictors or group_of.setdefault(column, group) != group:
                raise MacroriskError(f"{column} is not a predictor, or is in two groups")
    return group_of
