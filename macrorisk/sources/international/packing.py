"""Gzipped files, of which a small one can unpack to gigabytes."""

import gzip
import io
import zlib
from contextlib import suppress

from macrorisk.errors import MacroriskError
from macrorisk.tables.limits import MAX_BYTES, check_size

_GZIP = b"\x1f\x8b"


def gunzipped(name: str, content: bytes) -> bytes:
    """The content itself, if it is not packed."""
    if not content.startswith(_GZIP):
        return content
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise MacroriskError(f"{name}: it cannot be unpacked: it is cut short or damaged") from None
    check_size(f"{name}, unpacked", len(plain))
    return plain


def first_lines(head: bytes) -> str:
    """The beginning of a file as capitals, whatever its packing and its encoding."""
    with suppress(zlib.error):
        head = zlib.decompressobj(wbits=31).decompress(head, 2**16)
    return head.replace(b"\0", b"").decode("latin-1").upper()
