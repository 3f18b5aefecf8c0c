"""The entries of a TOML table, taken one at a time. A wrong one is named in one line."""

import re
from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any, NoReturn

from macrorisk.errors import MacroriskError

#: The default of an entry that must be given.
NEEDED: Any = object()
#: Takes an entry's value and gives what it means, or raises `MacroriskError` with the cause.
Reader = Callable[[Any], Any]


class Entries:
    def __init__(self, table: object, source: str, place: str = "") -> None:
        self._source, self._place, self._asked = source, place, list[str]()
        if not isinstance(table, dict):
            self.refuse("", f"it must be a table, such as [{place.rstrip('.')}]")
        self._table = {key.lower().replace("-", "_"): value for key, value in table.items()}
        if len(self._table) < len(table):
            self.refuse("", "it has one key twice, in two spellings")

    def refuse(self, key: str, cause: str) -> NoReturn:
        place = f"{self._place}{key}".rstrip(".")
        raise MacroriskError(f"{self._source}{', ' * bool(place)}{place}: {cause}") from None

    def take(self, key: str, read: Reader, default: Any = NEEDED) -> Any:
        self._asked.append(key)
        if key not in self._table:
            if default is NEEDED:
                close = get_close_matches(key, list(self._table), n=1, cutoff=0.8)
                self.refuse(key, "it is missing" + "".join(f"; is {c!r} meant?" for c in close))
            return default
        try:
            return read(self._table[key])
        except MacroriskError as error:
            self.refuse(key, str(error))

    def tables(self, key: str, most: int, default: Any = NEEDED) -> Iterator[tuple[str, "Entries"]]:
        """Each `[key.name]`, by its name."""
        for name, table in self.take(key, named(lambda table: table, most), default):
            entries = Entries(table, self._source, f"{key}.{name}.")
            yield name, entries
            entries.close()

    def listed(self, key: str, most: int) -> Iterator["Entries"]:
        """Each table in a list, if there is one. One table may stand without brackets."""
        tables = self.take(key, lambda value: value if isinstance(value, list) else [value], [])
        if len(tables) > most:
            self.refuse(key, f"there may be {most}, not {len(tables)}")
        for place, table in enumerate(tables, 1):
            entries = Entries(table, self._source, f"{self._place}{key}.{place}.")
            yield entries
            entries.close()

    def close(self) -> None:
        """Refuse an entry that was never asked for, as it would be ignored."""
        for key in (key for key in self._table if key not in self._asked):
            hint = ", ".join(get_close_matches(key, self._asked, n=1) or self._asked)
            self.refuse(key, f"there is no such key; try {hint}")


def _require(holds: bool, value: Any, what: str) -> Any:
    if not holds:
        raise MacroriskError(f"it must be {what}, not {value!r}")
    return value


def text(value: Any) -> str:
    fits = isinstance(value, str) and bool(value.strip())
    return _require(fits, value, "text in quotes").strip()


def number(value: Any) -> float:
    fits = type(value) in (int, float) and abs(value) < 1e300
    return float(_require(fits, value, "a number"))


def flag(value: Any) -> bool:
    return _require(isinstance(value, bool), value, "true or false")


def whole(least: int, most: int) -> Reader:
    what = f"a whole number from {least} to {most}"
    return lambda value: _require(type(value) is int and least <= value <= most, value, what)


def one_of(choices: Sequence[str]) -> Reader:
    def read(value: Any) -> str:
        word = text(value).lower()
        return _require(word in choices, word, f"one of {', '.join(choices)}")

    return read


def list_of(read: Reader) -> Reader:
    """One item may stand without brackets."""

    def read_all(value: Any) -> tuple[Any, ...]:
        items = tuple(map(read, value if isinstance(value, list) else [value]))
        _require(len(set(items)) == len(items), value, "a list without repeats")
        return items

    return read_all


def table_of(read: Reader) -> Reader:
    def read_all(value: Any) -> tuple[tuple[str, Any], ...]:
        table = _require(isinstance(value, dict), value, "a table")
        return tuple((key, read(item)) for key, item in table.items())

    return read_all


def named(read: Reader, most: int) -> Reader:
    """A table whose keys are names that can stand in a command, an event or a file's name."""

    def read_all(value: Any) -> tuple[tuple[str, Any], ...]:
        items = table_of(read)(value)
        if not 1 <= len(items) <= most:
            raise MacroriskError(f"there must be 1 to {most}, not {len(items)}")
        for name, _ in items:
            fits = re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", name) is not None
            _require(fits, name, "named with up to 40 small letters, digits, - and _")
        return items

    return read_all
