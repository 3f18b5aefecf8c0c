"""Text files: their encoding, their delimiter and their rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from macrorisk.errors import MacroriskError
from macrorisk.tables.cells import header_key, is_number
from macrorisk.tables.limits import check_cells

#: In order of preference: commas also occur inside the numbers of the other kinds of file.
DELIMITERS = "\t;|,"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = (
    *(f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)),
    *("cp850", "cp852", "cp866", "iso8859-2", "koi8-r", "mac-roman"),
)
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_PERIOD = re.compile(r"\s*\d[\d./:\- Qq]*")
_PAGE = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?<(!doctype|!--|html|head|body|meta|script|title|table|div|h1|error)",
    re.IGNORECASE,
)

# Western text has its accents among plain letters. Four such bytes in a row are another script's
# code page, and a UTF-8 sequence is UTF-8 with a stray byte: either would be read as nonsense.
_NOT_WESTERN = re.compile(
    rb"[\x81-\x84\x86-\x95\x98-\x9f\xa1-\xff]{4}|\xc3[\xa1-\xbf]|\xe2[\x80\x88][\x80-\xbf]"
)


def decode(name: str, content: bytes) -> str:
    """The text of a file in any Unicode encoding, or else in Windows' Western code page."""
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings:
        even, odd = content[0:200:2], content[1:200:2]
        if 2 * odd.count(0) > len(odd):
            encodings = ["utf-16-le"]
        elif 2 * even.count(0) > len(even):
            encodings = ["utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        with suppress(UnicodeDecodeError):
            # Old Windows programs end a file with Ctrl-Z.
            decoded = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
            break
    else:
        raise MacroriskError(f"{name}: the text is not valid {encodings[0]}; is it cut short?")
    if "\0" in decoded or decoded.startswith("%PDF") or re.search("[\1-\10]", decoded[:4096]):
        raise MacroriskError(f"{name}: this is neither a text table nor an Excel workbook")
    if not encodings and encoding != "utf-8" and (foreign := _NOT_WESTERN.search(content)):
        row = content.count(b"\n", 0, foreign.start()) + 1
        raise MacroriskError(f"{name}, row {row}: its encoding is ambiguous; save it as UTF-8")
    if _PAGE.match(decoded):
        raise MacroriskError(f"{name}: this is a web page, not data; download the file again")
    return decoded


def recoded(content: bytes, words: Iterable[str]) -> bytes:
    """Text in an old code page as UTF-8, if these words, which it must hold, show which it is."""
    with suppress(UnicodeDecodeError):
        content.decode()
        return content
    if b"\0" in content or content.startswith(codecs.BOM_UTF8):
        return content
    wanted = [header_key(word) for word in words if not word.isascii()]
    for page in _CODE_PAGES:
        decoded = content.decode(page, "replace")
        letters = header_key(decoded) if wanted else ""
        if all(word in letters for word in wanted):
            return decoded.encode()
    return content


def _delimiter(text: str) -> str:
    """The delimiter that sets most numbers apart, so that titles and notes have no say."""
    lines = [line[:2000] for line in islice(io.StringIO(text[:200_000], newline=None), 200)]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [row for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1]
        firsts = [cell for row in rows for cell in row[:8] if cell]
        figures = sum(bool(_PERIOD.fullmatch(cell)) or is_number(cell) for cell in firsts)
        return figures, 0 if figures else len(rows)

    return max(DELIMITERS, key=merit)


def split(name: str, text: str) -> tuple[list[list[str]], list[int], str]:
    """The rows of a text, the line on which each begins, and the delimiter."""
    rows, lines, last_line = [], [], 0
    try:
        if declared := _DECLARED.match(text):
            delimiter, text = declared[1], text[declared.end() :]
        else:
            delimiter = _delimiter(text)
        check_cells(name, text.count(delimiter) + max(text.count("\n"), text.count("\r")))
        # A quote that is never closed swallows the rest of the file, and with it this last line.
        stream = io.StringIO(text + "\n\1", newline=None)
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            rows.append(row)
            lines.append(last_line + 1)
            last_line = reader.line_num
    except (csv.Error, ValueError):
        cause = "a cell is too long, or a quotation mark is never closed"
        raise MacroriskError(f"{name}, row {last_line + 1}: {cause}") from None
    if rows[-1] != ["\1"]:
        raise MacroriskError(f"{name}, row {lines[-1]}: a quotation mark is never closed")
    if re.search(r"\d[.]\Z", text[-2:]) and len(rows[-2]) > 1 and is_number(rows[-2][-1][:-1]):
        raise MacroriskError(f"{name}, row {lines[-2]}: it ends within a number; is it cut short?")
    return rows[:-1], lines[:-1], delimiter
