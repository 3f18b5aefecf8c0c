"""One hash for the values that results depend on."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

#: 128 bits: far beyond any chance of a collision, and short enough for Windows paths.
LENGTH = 32


def key_of(*parts: Any) -> str:
    """Hash values whose `repr` is complete and stable, arrays, and tuples or lists of them."""
    return hashlib.sha256(b"".join(_chunks(parts))).hexdigest()[:LENGTH]


def _chunks(value: Any) -> Iterator[bytes]:
    if isinstance(value, tuple | list):
        yield b"("
        for part in value:
            yield from _chunks(part)
        yield b")"
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    else:
        yield repr(value).encode() + b","
