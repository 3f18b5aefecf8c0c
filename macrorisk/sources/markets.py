"""Three monthly files: the excess bond premium, commodity prices and world production."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from macrorisk.errors import Unavailable
from macrorisk.sources import copies
from macrorisk.sources.base import Download, Source
from macrorisk.tables import dates
from macrorisk.tables.cells import header_key
from macrorisk.tables.files import RawFile, any_format
from macrorisk.tables.read import Table, read_table

PREMIUM = "ebp_csv.csv"
COMMODITIES, SHEET = "CMO-Historical-Data-Monthly.xlsx", "Monthly Indices"
PRODUCTION = "OECD_plus6_industrial_production.xlsx"

_INDICES = {"energy": "Energy", "food": "Food", "metals": "Metals & Minerals"}


def read_premium(file: RawFile) -> copies.Copy:
    table = read_table(file.name, file.content).under_header(lambda keys: "ebp" in keys, "ebp")
    return _monthly(table, table.require("date"), {"bond_premium": table.require("ebp")}, False)


def read_commodities(file: RawFile) -> copies.Copy:
    """The header is a tree over several rows, so each index is looked for in all of them."""
    table = read_table(file.name, file.content)
    if len(table.sheets) > 1:
        table = read_table(file.name, file.content, SHEET)
    above, below = _split(table)
    columns = {}
    for name, title in _INDICES.items():
        key = header_key(title)
        found = {i for row in above for i, cell in enumerate(row) if header_key(cell) == key}
        if len(found) != 1:
            raise table.error(f"one column must be headed {title}, not {len(found)}")
        columns[f"commodities.{name}"] = found.pop()
    return _monthly(below, 0, columns, True)


def read_production(file: RawFile) -> copies.Copy:
    table = read_table(file.name, file.content)
    above, below = _split(table)
    keys = [(i, header_key(cell)) for row in above for i, cell in enumerate(row) if i]
    found = {i for i, key in keys if "industrialproduction" in key}
    if len(found) != 1:
        raise table.error(f"one column must be headed industrial production, not {len(found)}")
    return _monthly(below, 0, {"world_production": found.pop()}, True)


def _split(table: Table) -> tuple[Sequence[Sequence], Table]:
    """The rows above the first that opens with a date and has more, and the figures from there."""
    for top, row in enumerate(table.rows):
        if any(dates.readings(row[0])) and any(cell != "" for cell in row[1:]):
            kept = (r for r in range(top, len(table)) if table.has_figures(r))
            return table.rows[:top], table.take(kept)
    raise table.error("no row has a month in its first column, and then numbers")


def _monthly(table: Table, when: int, columns: Mapping[str, int], positive: bool) -> copies.Copy:
    months = table.days(when).astype("datetime64[M]")
    steps = np.diff(np.unique(months)).astype(int)
    if len(steps) > 8 and steps.min() > 1:
        raise table.error("the periods are not months, but the series is monthly")
    values = table.matrix(list(columns.values()))
    for column, own in zip(columns.values(), values.T, strict=True):
        if np.isnan(own).all():
            raise table.error("there are no values", column=column)
    return copies.checked(table, months.astype("datetime64[D]"), values, columns, positive)


def _source(
    name: str,
    title: str,
    file: str,
    publisher: str,
    read: Callable[[RawFile], copies.Copy],
    delay: int = 30,
) -> Source:
    def parse(files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
        if not files:
            raise Unavailable(f"there is no {file}; live data take it from the setting {name}_url")
        return copies.vintages(files, read, "monthly", delay)

    download = Download(f"{name}_url", f"copies/{file}", publisher, read)
    return Source(name, title, (any_format(file), f"{download.stem}*"), parse, download=download)


SOURCES = (
    _source(
        "bond_premium", "the excess bond premium", PREMIUM, "the Federal Reserve", read_premium
    ),
    _source("commodities", "commodity prices", COMMODITIES, "the World Bank", read_commodities),
    _source("world_production", "world production", PRODUCTION, "its address", read_production, 60),
)
