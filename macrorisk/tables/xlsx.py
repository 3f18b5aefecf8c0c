"""The marks of an xlsx sheet, from its XML."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

from macrorisk.tables.limits import MAX_CELLS, check_cells
from macrorisk.tables.marks import Marks, is_percent_format

_MAX_COLUMNS = 16_384
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^>/])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^>]*>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*>([^<]*)")


def read_marks(name: str, archive: ZipFile, title: str) -> Marks:
    """Also refuses a sheet that is too large, before calamine is asked for it."""
    marks = Marks()
    if "xl/workbook.xml" not in archive.namelist():
        return marks
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    xml, percent_styles = _sheet_xml(archive, book, title), _percent_styles(archive)
    _check_extent(name, xml)
    has_formulas = b"f>" in xml
    if not (percent_styles or has_formulas or re.search(rb">#(?!N/A)", xml)):
        return marks
    # A script cannot compute, so it asks Excel to on opening. Excel drops the request as it saves.
    settings = book.find("{*}calcPr")
    by_script = settings is None or settings.get("fullCalcOnLoad") in ("1", "true")
    for tag, body in _CELL.findall(xml):
        attributes = dict(re.findall(rb'(\w+)="([^"]*)"', tag))
        kind, is_percent = attributes.get(b"t"), attributes.get(b"s") in percent_styles
        formula = has_formulas and _FORMULA.search(body)
        if not (formula or is_percent or kind == b"e"):
            continue
        if not (address := re.fullmatch(rb"([A-Z]+)(\d+)", attributes.get(b"r", b""))):
            continue
        place = int(address[2]) - 1, _column(address[1]) - 1
        stored = found[1].strip() if (found := _VALUE.search(body)) else b""
        if is_percent:
            marks.percents.append(place)
        if kind == b"e" and stored:
            marks.errors[place] = stored.decode()
        elif not formula:
            continue
        elif formula[1].strip(b"= ").upper() == b"NA()":
            marks.errors[place] = "#N/A"
        elif not stored and kind not in (b"str", b"inlineStr"):
            marks.uncomputed.append(place)
        elif by_script and not stored.strip(b"0."):
            marks.doubtful.append(place)
        else:
            marks.has_results = True
    return marks


def _sheet_xml(archive: ZipFile, book: ElementTree.Element, title: str) -> bytes:
    entry = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == title)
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


def _percent_styles(archive: ZipFile) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    percent = {"9", "10"} | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if is_percent_format(each.get("formatCode", ""))
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % index for index, each in formats if each.get("numFmtId") in percent}
