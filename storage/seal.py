"""A file that carries its own hash, so that it can be checked before any manifest names it.

The hash is SHA-256 of the file's path in the store followed by its bytes, taken while the 64
characters that will hold it are still zeros. The path makes a misplaced file fail too.
"""

import hashlib

_MARK = b"macrorisk-sha256:"
_ZEROS = b"0" * 64

#: What a writer puts in the file, after any of a user's text, for `seal` to fill in.
BLANK = (_MARK + _ZEROS).decode()


def seal(path: str, content: bytes) -> bytes:
    head, _, rest = content.rpartition(_MARK)
    before, after = head + _MARK, rest[len(_ZEROS) :]
    digest = hashlib.sha256(path.encode() + before + _ZEROS + after).hexdigest()
    return before + digest.encode() + after


def is_intact(path: str, content: bytes) -> bool:
    return _MARK in content and seal(path, content) == content
