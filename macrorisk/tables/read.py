"""The one reader for every table, a publisher's or a user's. The content decides the format."""

from pathlib import Path

from macrorisk.errors import MacroriskError
from macrorisk.tables import delimited, workbook
from macrorisk.tables.cells import Cell
from macrorisk.tables.limits import MAX_BYTES, check_cells, check_size
from macrorisk.tables.table import Table

__all__ = ["Table", "read_bytes", "read_file", "read_table"]


def read_table(name: str, content: bytes, sheet: str | None = None) -> Table:
    """Read delimited text or a workbook's sheet, by default the first. `name` is for messages."""
    check_size(name, len(content))
    delimiter, sheets = None, ()
    if workbook.is_workbook(content):
        grid, sheet, sheets = workbook.read_sheet(name, content, sheet)
        numbers = range(1, len(grid) + 1)
    else:
        grid, numbers, delimiter = delimited.split(name, delimited.decode(name, content))
        sheet = None
    kept = [index for index, row in enumerate(grid) if any(map(_is_filled, row))]
    if not kept:
        raise MacroriskError(f"{name}: the {'sheet' if len(sheets) > 1 else 'file'} is empty")
    widths = [len(grid[index]) for index in kept]
    width = max(widths)
    check_cells(name, width * len(kept))
    rows = [grid[index] for index in kept]
    for row in rows:
        if len(row) < width:
            row.extend([""] * (width - len(row)))
    row_numbers = [numbers[index] for index in kept]
    return Table(name, rows, row_numbers, widths, delimiter=delimiter, sheet=sheet, sheets=sheets)


def read_file(path: Path | str, sheet: str | None = None) -> Table:
    return read_table(str(path), read_bytes(Path(path)), sheet)


def read_bytes(path: Path) -> bytes:
    """A file's content, unless it is over the size limit."""
    try:
        check_size(str(path), path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise MacroriskError(f"{path}: there is no such file") from None
    except OSError as error:
        raise MacroriskError(f"{path}: it cannot be read ({error.strerror})") from None
    check_size(str(path), len(content))
    return content


def _is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())
