"""The marks of an xls sheet, from its records, as Microsoft's [MS-XLS] describes them."""

import io
from collections.abc import Iterator
from struct import unpack_from

from olefile import OleFileIO

from macrorisk.tables.marks import Marks, Place, is_percent_format

_BEGIN, _END, _SHEET, _FORMAT, _STYLE, _CALCULATED = 0x809, 0x0A, 0x85, 0x41E, 0xE0, 0x1C1
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _FLAG_OR_ERROR = 0x203, 0x27E, 0xBD, 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
#: `=NA()`, as a call with a fixed and with a counted number of arguments.
_NOT_AVAILABLE = ((1, b"\x0a\0"), (2, b"\0\x0a\0"))


def read_marks(content: bytes, position: int) -> Marks:
    with OleFileIO(io.BytesIO(content)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    book = list(_records(stream, 0))
    percent_styles = _percent_styles(book)
    # Spreadsheet programs note which version of theirs calculated the workbook, and scripts do not.
    by_script = all(kind != _CALCULATED for kind, _ in book)
    start = [unpack_from("<I", body)[0] for kind, body in book if kind == _SHEET][position]
    marks = Marks()
    for kind, body in _records(stream, start):
        if kind not in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _FLAG_OR_ERROR):
            continue
        row, column = unpack_from("<HH", body)
        for n in range((len(body) - 6) // 6 if kind == _SHORT_NUMBERS else 1):
            if unpack_from("<H", body, 4 + 6 * n)[0] in percent_styles:
                marks.percents.append((row, column + n))
        if kind == _FLAG_OR_ERROR and body[7]:
            marks.errors[row, column] = _ERRORS.get(body[6], "#NUM!")
        elif kind == _FORMULA:
            _mark_formula(marks, (row, column), body, by_script)
    return marks


def _mark_formula(marks: Marks, place: Place, body: bytes, by_script: bool) -> None:
    result, formula = body[6:14], body[22 : 22 + unpack_from("<H", body, 20)[0]]
    # A result that is no number ends in two full bytes, and opens with its type.
    other = result[0] if result.endswith(b"\xff\xff") else None
    if other == 2:
        marks.errors[place] = _ERRORS.get(result[2], "#NUM!")
    elif formula and (formula[0] & 0x1F, formula[1:]) in _NOT_AVAILABLE:
        marks.errors[place] = "#N/A"
    elif by_script and (other == 3 or not any(result)):
        marks.doubtful.append(place)
    else:
        marks.has_results = True


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kinds and bodies of one part's records, without those of the charts within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _percent_styles(book: list[tuple[int, bytes]]) -> set[int]:
    # Before Excel 97 a format's text followed a single byte of length, and had no flags.
    modern, percent = book[0][1].startswith(b"\0\6"), {9, 10}
    for body in (body for kind, body in book if kind == _FORMAT):
        code = body[5 if modern else 3 :].decode(
            "utf-16-le" if modern and body[4] & 1 else "latin-1"
        )
        if is_percent_format(code):
            percent.add(unpack_from("<H", body)[0])
    formats = (unpack_from("<H", body, 2)[0] for kind, body in book if kind == _STYLE)
    return {index for index, number in enumerate(formats) if number in percent}
