"""Excel workbooks. Calamine reads the values; what it drops is looked up in the sheet's XML."""

import io
import re
import zipfile
from datetime import date, datetime
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from macrorisk.errors import MacroriskError
from macrorisk.tables.cells import Cell
from macrorisk.tables.limits import MAX_CELLS, MAX_UNPACKED_BYTES, check_cells

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_MAX_COLUMNS = 16_384
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^>/])>(.*?)</(?:\w+:)?c>", re.DOTALL)


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLD_EXCEL))


def read_sheet(
    name: str, content: bytes, sheet: str | None
) -> tuple[list[list[Cell]], str, tuple[str, ...]]:
    """The rows of a sheet from row 1, its name, and the names of all sheets.

    With no `sheet`, it is the first visible one that is not empty.
    """
    try:
        archive = _archive(name, content) if content.startswith(ZIP) else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = tuple(book.sheet_names)
        if sheet is None:
            wanted = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        else:
            wanted = [s for s in sheets if s.strip().casefold() == sheet.strip().casefold()]
        if not wanted:
            listed = ", ".join(sheets[:8]) + (", …" if len(sheets) > 8 else "")
            raise MacroriskError(f"{name}: there is no sheet {sheet!r}, only {listed}")
        for title in wanted:
            xml = _sheet_xml(archive, title) if archive else b""
            _check_extent(name, xml)
            values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            if rows := [_cells(row) for row in values]:
                if archive and xml:
                    _restore(rows, xml, _percent_styles(archive))
                return rows, title, sheets
        return [], wanted[0], sheets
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
    return [_cell(value) for value in row]


def _cell(value: object) -> Cell:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)


def _sheet_xml(archive: zipfile.ZipFile, title: str) -> bytes:
    if "xl/workbook.xml" not in archive.namelist():
        return b""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    entry = next(sheet for sheet in sheets if sheet.get("name") == title)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_extent(name: str, xml: bytes) -> None:
    """Calamine fills the whole rectangle, so one stray cell far away would exhaust the memory."""
    height = max(map(int, re.findall(rb'row [^>]*?\br="(\d+)"', xml)), default=0)
    if height * _MAX_COLUMNS > MAX_CELLS:
        filled = re.findall(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>', xml)
        width = max(map(_column, {letters for letters, _ in filled}), default=0)
        check_cells(name, width * max((int(row) for _, row in filled), default=0))


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    percent = {"9", "10"} | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % index for index, each in formats if each.get("numFmtId") in percent}


def _restore(rows: list[list[Cell]], xml: bytes, percent_styles: set[bytes]) -> None:
    """Give back what the sheet shows: `2.5%`, which is stored as 0.025, and errors like `#REF!`.

    Calamine gives an error as an empty cell, which would pass for a missing value.
    """
    if not percent_styles and not re.search(rb">#(?!N/A)", xml):
        return
    for tag, body in _CELL.findall(xml):
        attributes = dict(re.findall(rb'(\w+)="([^"]*)"', tag))
        failed = attributes.get(b"t") == b"e"
        if not failed and attributes.get(b"s") not in percent_styles:
            continue
        place = re.fullmatch(rb"([A-Z]+)(\d+)", attributes.get(b"r", b""))
        if not place or int(place[2]) > len(rows) or _column(place[1]) > len(rows[0]):
            continue
        row, column = rows[int(place[2]) - 1], _column(place[1]) - 1
        if failed and (error := re.search(rb">(#[^<]*)<", body)):
            row[column] = error[1].decode()
        elif isinstance(value := row[column], float):
            # A fourth decimal keeps 1.234 from being taken for a thousand and more.
            digits = f"{100 * value:.15g}"
            row[column] = digits + ("0%" if re.search(r"\.\d{3}$", digits) else "%")
