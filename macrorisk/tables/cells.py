"""What one cell says: a header, a number, or nothing."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime

#: Text files give only text. Workbooks also give numbers and dates. An empty cell is "".
Cell = str | float | date

RECOMPUTE = "open the workbook in Excel, let it calculate, and save it"


class Uncomputed(str):
    """A formula whose result is not in the file. It counts as a number that cannot be read."""


MISSING = frozenset(
    {"", ".", "..", "...", "#n/a", "#na", "#nv", "n/a", "na", "nan", "nat", "null", "-"}
)

_SIGNS = str.maketrans(dict.fromkeys("−–—‒‐‑", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff"))
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPACED = re.compile(r"[-+]?\d{1,3}([ '’]\d{3})+([.,]\d*)?")
_COMMA_GROUPS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_POINT_GROUPS = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")


def cell_of(value: object) -> Cell:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)


def text(cell: Cell) -> str:
    """A cell as its author would spell it, on one line."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(str(cell).split())


def plain(cell: Cell) -> str:
    """The text without typography: ASCII minus signs, spaces and digits."""
    return unicodedata.normalize("NFKC", text(cell)).translate(_SIGNS).strip()


def shown(cell: Cell) -> str:
    """A cell quoted for a message, and cut if it is long."""
    spelled = text(cell)
    return repr(spelled if len(spelled) <= 40 else spelled[:39] + "…")


def header_key(cell: Cell) -> str:
    """A header without letter case, spacing or punctuation: `P 50` and `p_50` are `p50`.

    A percent sign stays, and so does a decimal mark between digits, as a point: `2,5 %` is `2.5%`.
    """
    spelled = re.sub(r"(?<=\d),(?=\d)", ".", plain(cell).casefold())
    return re.sub(r"(?<!\d)\.|\.(?!\d)|[^\w.%]|_", "", spelled)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and plain(cell).casefold() in MISSING


def _digits(cell: str) -> str:
    spelled = plain(cell).removeprefix("'").removesuffix("%").strip()
    spelled = re.sub(r"^\((\d[^()]*?)%?\)$", r"-\1", re.sub(r"^([-+]) ", r"\1", spelled))
    return re.sub("[ '’]", "", spelled) if _SPACED.fullmatch(spelled) else spelled


def _readings(cell: str) -> tuple[float | None, float | None]:
    """The cell's value if the decimal mark is a point, and if it is a comma."""
    digits = _digits(cell)
    point = digits.replace(",", "") if _COMMA_GROUPS.fullmatch(digits) else digits
    comma = digits.replace(".", "") if _POINT_GROUPS.fullmatch(digits) else digits
    comma = "" if "." in comma else comma.replace(",", ".")
    return (
        float(point) if _PLAIN.fullmatch(point) else None,
        float(comma) if _PLAIN.fullmatch(comma) else None,
    )


def is_number(cell: Cell) -> bool:
    if isinstance(cell, float | Uncomputed):
        return True
    return isinstance(cell, str) and _readings(cell) != (None, None)


def decimal_mark(cells: Iterable[Cell], delimiter: str | None = None) -> str | None:
    """The decimal mark that a table's cells show, which settles `1,234`. None if they do not."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    commas = [_readings(cell) for cell in texts if "," in cell]
    if all(readings == (None, None) for readings in commas):
        return "."
    readings = [*commas, *(_readings(cell) for cell in texts if "." in cell)]
    by_point = any(point is not None and comma is None for point, comma in readings)
    by_comma = any(point is None and comma is not None for point, comma in readings)
    if by_point != by_comma:
        return "." if by_point else ","
    # Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
    return "," if delimiter == ";" and not by_point else None


def number(cell: Cell, decimal: str | None = ".") -> float:
    """A cell's number, or NaN for a missing mark. `2.5%` is 2.5, as every rate here is in percent.

    `decimal` settles a cell that reads both ways. Raises `ValueError` with the cause.
    """
    if isinstance(cell, date):
        raise ValueError(f"{shown(cell)} is a date, not a number")
    if not isinstance(cell, str) or (decimal == "." and _PLAIN.fullmatch(cell)):
        value = float(cell)
    elif is_missing(cell):
        return math.nan
    else:
        point, comma = _readings(cell)
        if point is not None and comma is not None and point != comma and decimal is None:
            raise ValueError(
                f"{shown(cell)} could be {point:g} or {comma:g}; "
                "use one decimal mark throughout, and no thousands separator"
            )
        value = comma if point is None or (decimal == "," and comma is not None) else point
        if value is None:
            raise ValueError(f"{shown(cell)} is not a number")
    if not math.isfinite(value):
        raise ValueError(f"{shown(cell)} is too large a number")
    return value
