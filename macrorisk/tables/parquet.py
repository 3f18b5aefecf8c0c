"""Parquet files, as the grid that a sheet would hold: the columns' names, and then the rows."""

import io
from typing import Any

import numpy as np

from macrorisk.errors import MacroriskError
from macrorisk.tables.cells import Cell, cell_of
from macrorisk.tables.limits import MAX_UNPACKED_BYTES, check_cells


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1\x15")


def grid(name: str, content: bytes) -> list[list[Cell]]:
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_cells(name, about.num_rows * about.num_columns)
        size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        if size > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES >> 20
            raise MacroriskError(f"{name}: the file unpacks to over the limit of {limit} MB")
        frame = file.read().to_pandas()
        if any(frame.index.names) or frame.index.dtype != np.int64:
            frame = frame.reset_index()
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        raise MacroriskError(f"{name}: the parquet file is cut short or damaged") from None
    columns = [[str(label), *_cells(column)] for label, column in frame.items()]
    return [list(row) for row in zip(*columns, strict=True)]


def _cells(column: Any) -> list[Cell]:
    if column.dtype == np.float32:
        # By way of its digits, 1.1 stays 1.1.
        column = column.astype(str).astype(float)
    return ["" if gap else cell_of(value) for value, gap in zip(column, column.isna(), strict=True)]
