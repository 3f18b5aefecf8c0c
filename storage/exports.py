"""A table as the bytes of a CSV, JSON, parquet or Excel file. Users' text stays text in each."""

import io
import math

import orjson
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype

from macrorisk.errors import MacroriskError
from macrorisk.tables.write import csv_text

SHEET_ROWS, CELL_CHARACTERS = 1_048_575, 32_767


def to_bytes(rows: pd.DataFrame, format: str, name: str) -> bytes:
    if format == "parquet":
        return rows.to_parquet(index=False)
    days = [column for column in rows if is_datetime64_any_dtype(rows[column])]
    rows = rows.assign(**{str(day): rows[day].dt.strftime("%Y-%m-%d") for day in days})
    if format == "csv":
        return csv_text(rows).encode()
    # JSON and Excel have no infinity, and a null would hide it.
    records = rows.replace({math.inf: "inf", -math.inf: "-inf"}).astype(object)
    records = records.where(records.notna(), None)
    if format == "json":
        return orjson.dumps(records.to_dict("records"), option=orjson.OPT_APPEND_NEWLINE)
    return _workbook(records, name)


def _workbook(records: pd.DataFrame, name: str) -> bytes:
    import xlsxwriter

    if len(records) > SHEET_ROWS:
        raise MacroriskError(f"{name} has {len(records)} rows, too many for Excel; use parquet")
    sink = io.BytesIO()
    with xlsxwriter.Workbook(sink, {"constant_memory": True}) as book:
        sheet = book.add_worksheet(name)
        sheet.write_row(0, 0, list(records.columns), book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for row, values in enumerate(records.itertuples(index=False, name=None), start=1):
            for column, value in enumerate(values):
                if isinstance(value, str):
                    fits = len(value) <= CELL_CHARACTERS
                    sheet.write_string(row, column, value if fits else "too long for Excel")
                elif value is not None:
                    sheet.write(row, column, value)
    return sink.getvalue()
