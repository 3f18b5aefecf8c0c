"""The words of an event, read one at a time, with mistakes pointed at."""

import re
from typing import NamedTuple

from macrorisk.errors import MacroriskError

MOST_CHARACTERS = 1000
COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight")

_WORD = re.compile(
    r"(?P<year>\d{4},? ?q4 ?/ ?q4(?!\w))"
    r"|(?P<quarter>\d{4} ?:?q[1-4](?!\w)|q[1-4] \d{4}(?!\w))"
    r"|(?P<number>(?:\d+(?:\.\d*)?|\.\d+)(?![\w.])(?: ?%)?)"
    r"|(?P<name>[a-z_]\w*(?:-[a-z]\w*)*)"
    r"|(?P<sign><=|>=|[<>()+:-])"
    r"|(?P<other>[\w.]+|\S)",
    re.ASCII | re.IGNORECASE,
)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "≤": "<=", "≥": ">="})


class Word(NamedTuple):
    kind: str
    text: str
    start: int


class EventError(MacroriskError):
    """A mistake in an event, at the character `position` of its tidied `text`, counted from 0."""

    def __init__(self, text: str, position: int, cause: str) -> None:
        before, after = text[:position], text[position:]
        before = before if len(before) <= 40 else f"…{before[-39:]}"
        after = after if len(after) <= 30 else f"{after[:29]}…"
        super().__init__(f"event, character {position + 1}: {cause}: {before + '▶' + after!r}")
        self.text, self.position, self.cause = text, position, cause

    def __reduce__(self) -> tuple[type, tuple[str, int, str]]:
        return type(self), (self.text, self.position, self.cause)


class Words:
    def __init__(self, text: str) -> None:
        if len(text) > MOST_CHARACTERS:
            raise MacroriskError(
                f"an event may have {MOST_CHARACTERS:,} characters, and this has {len(text):,}"
            )
        self.text = " ".join(text.translate(_TYPOGRAPHY).split())
        found = [
            Word(m.lastgroup or "", m[0].lower(), m.start()) for m in _WORD.finditer(self.text)
        ]
        self._rest = [Word("end", "", len(self.text)), *reversed(found)]

    @property
    def next(self) -> Word:
        return self._rest[-1]

    def take(self) -> Word:
        return self._rest.pop() if len(self._rest) > 1 else self.next

    @property
    def after_next(self) -> Word:
        return self._rest[-min(2, len(self._rest))]

    def accept(self, *texts: str) -> str | None:
        """Take the next word if it is one of these."""
        return self.take().text if self.next.text in texts else None

    def expect(self, *texts: str) -> str:
        if self.next.text not in texts:
            raise self.expected(repr(texts[0]))
        return self.take().text

    def number(self) -> float:
        sign = -1 if self.accept("-", "+") == "-" else 1
        if self.next.kind != "number":
            raise self.expected("a number, such as -1.5")
        if len(self.next.text) > 30:
            raise self.error("this number is too long")
        return sign * float(self.take().text.rstrip(" %"))

    def count(self) -> int:
        if word := self.accept(*COUNTS):
            return COUNTS.index(word) + 1
        if not re.fullmatch(r"[1-9][0-9]{0,2}", self.next.text):
            raise self.expected("a count of quarters, from 1 to 999")
        return int(self.take().text)

    def error(self, cause: str, word: Word | None = None) -> EventError:
        return EventError(self.text, (word or self.next).start, cause)

    def expected(self, wanted: str) -> EventError:
        return self.error(f"expected {wanted}")
