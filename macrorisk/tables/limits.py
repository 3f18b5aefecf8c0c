"""How large a table may be. The largest real one, all vintages of the NFCI, is a fifth of it."""

from macrorisk.errors import MacroriskError

MAX_BYTES = 128 * 2**20
#: A workbook is a zip archive, and a small one can unpack to gigabytes.
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_CELLS = 12_000_000


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise MacroriskError(f"{name}: the file is over the limit of {MAX_BYTES >> 20} MB")


def check_cells(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise MacroriskError(f"{name}: the table is over the limit of {MAX_CELLS:,} cells")
