"""Excel workbooks. Calamine reads the values; what it drops is looked up in the file itself."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from macrorisk.errors import MacroriskError
from macrorisk.tables import marks, xls, xlsx
from macrorisk.tables.cells import Cell, cell_of
from macrorisk.tables.limits import MAX_UNPACKED_BYTES

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLD_EXCEL))


def lacks_sheet(name: str, content: bytes, sheet: str) -> bool:
    """Whether the file is a workbook, and has no such sheet."""
    return is_workbook(content) and not Workbook(name, content).named(sheet)


class Workbook:
    def __init__(self, name: str, content: bytes) -> None:
        self.name, self._content = name, content
        with _naming_damage(name):
            self._archive = _archive(name, content) if content.startswith(ZIP) else None
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheets = tuple(self._book.sheet_names)

    def named(self, sheet: str) -> list[str]:
        return [s for s in self.sheets if s.strip().casefold() == sheet.strip().casefold()]

    def titles(self, sheet: str | None) -> list[str]:
        """The sheet of that name, or else all that are visible and hold cells."""
        if sheet is None:
            return [
                each.name
                for each in self._book.sheets_metadata
                if each.visible == SheetVisibleEnum.Visible and each.typ == SheetTypeEnum.WorkSheet
            ]
        if found := self.named(sheet):
            return found
        listed = ", ".join(self.sheets[:8]) + (", …" if len(self.sheets) > 8 else "")
        raise MacroriskError(f"{self.name}: there is no sheet {sheet!r}, only {listed}")

    def read(self, title: str) -> tuple[list[list[Cell]], list[str]]:
        """The rows of a sheet from row 1, as it shows them, and any warnings."""
        with _naming_damage(self.name):
            if self._archive:
                found = xlsx.read_marks(self.name, self._archive, title)
            else:
                found = xls.read_marks(self._content, self.sheets.index(title))
            sheet = self._book.get_sheet_by_name(title)
            rows = [_cells(row) for row in sheet.to_python(skip_empty_area=False)]
            warnings = marks.restore(self.name, rows, found)
            marks.unmerge(rows, sheet.merged_cell_ranges or ())
        return rows, warnings


@contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (MacroriskError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # A damaged file can make calamine panic, and a panic is not an Exception.
    except BaseException:
        cause = "the workbook cannot be read: it is cut short, damaged or has a password"
        raise MacroriskError(f"{name}: {cause}") from None


def _archive(name: str, content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES >> 20
        raise MacroriskError(f"{name}: the workbook unpacks to over the limit of {limit} MB")
    if not any(member.startswith(("xl/", "content.xml")) for member in archive.namelist()):
        raise MacroriskError(f"{name}: this is a zip archive, not a workbook; unpack it first")
    return archive


def _cells(row: list) -> list[Cell]:
    if set(map(type, row)) <= {str, float}:
        return row
    return [cell_of(value) for value in row]
