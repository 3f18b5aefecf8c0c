"""The rules for days that every source shares."""

from datetime import date

import numpy as np
import pandas as pd

from macrorisk.arrays import Days, Floats
from macrorisk.realtime.vintages import BACKDATED
from macrorisk.sources.base import RawFile


def in_hand(file: RawFile) -> date:
    """The day by which we certainly had a file. Nothing in it became known later."""
    return file.fetched or date.today()


def rows(
    series: str, periods: Days, values: Floats, known_from: Days, basis: object
) -> pd.DataFrame:
    """Vintage rows for values that each have their own day."""
    columns = {"period": periods, "value": values, "known_from": known_from, "basis": basis}
    return pd.DataFrame({"series": series, **columns})


def backdated(series: str, periods: Days, values: Floats, days: Days, until: date) -> pd.DataFrame:
    """Stand-ins for the time before the first vintage, which came on `until`."""
    early = days < np.datetime64(until)
    return rows(series, periods[early], values[early], days[early], BACKDATED)


def joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """One table in one order, so that equal vintages are equal tables whatever their files."""
    table = pd.concat([part for part in parts if len(part)], ignore_index=True)
    table = table.astype({"period": "datetime64[s]", "known_from": "datetime64[s]"})
    return table.sort_values(["series", "known_from", "period"], ignore_index=True, kind="stable")
