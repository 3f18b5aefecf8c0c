"""Whole rows of a stored table, for tests that care about only a few of its columns."""

from datetime import date

import pandas as pd

from macrorisk.tables.schemas import TABLES

_FILLERS = {str: "x", int: 0, float: 0.5, bool: True, date: pd.Timestamp("2000-01-01")}


def whole_rows(table, **given):
    """Lists in `given` make several rows. A column that the table lacks is dropped."""
    fillers = {name: _FILLERS[column.type] for name, column in TABLES[table].columns.items()}
    count = max((len(values) for values in given.values() if isinstance(values, list)), default=1)
    return pd.DataFrame(fillers | given, index=range(count), columns=list(fillers))
