"""Finding a FRED series in files that are not named for it, and in ALFRED's zip archives."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from macrorisk.errors import MacroriskError
from macrorisk.sources.alfred import forms, layouts
from macrorisk.sources.alfred.grid import Grid
from macrorisk.tables.files import EXTENSIONS, RawFile, is_zip
from macrorisk.tables.limits import MAX_BYTES, check_size
from macrorisk.tables.workbook import ZIP

#: A header is looked for in this many bytes of a file, or of each part of a workbook or archive.
HEAD = 2**16

_FROM_FRED = ("observation_date", "period_start_date", "realtime_start")
_DOWNLOAD = re.compile(r"(^|/)(obs\.,?_|vintages_starting_|(al)?fredgraph)", re.IGNORECASE)


def may_be_data(name: str) -> bool:
    """Not a hidden file, Excel's lock on an open one, or ALFRED's notes."""
    last = name.rpartition("/")[2].casefold()
    return last.endswith((*EXTENSIONS, ".zip")) and not last.startswith((".", "~", "readme"))


def is_download(name: str) -> bool:
    """Whether FRED or ALFRED gives this name to a download."""
    return bool(_DOWNLOAD.search(name))


def has_freds_header(file: RawFile) -> bool:
    return _mentions(io.BytesIO(file.content), [*_FROM_FRED, "realtime_period"])


def may_hold(stream: IO[bytes], codes: Iterable[str]) -> bool:
    """Far quicker than reading the table. In one of many series, any may begin further down."""
    return _mentions(stream, [*codes, *layouts.SERIES])


def _mentions(stream: IO[bytes], words: Iterable[str]) -> bool:
    """Whether a file's first lines have any of these words."""
    heads = [stream.read(HEAD)]
    if heads[0].startswith(ZIP):
        try:
            with zipfile.ZipFile(stream) as archive:
                # A workbook's fonts have names such as Symbol.
                parts = (n for n in archive.namelist() if not re.match("xl/(theme|styles)", n))
                heads += [archive.open(part).read(HEAD) for part in parts]
        except OSError:
            raise
        except Exception:
            pass  # A damaged archive still shows its first member's name.
    text = b"\n".join(heads).replace(b"\0", b"").upper()
    spelled = (word.upper().encode() for word in words)
    return any(re.search(re.escape(word) + rb"(?![A-Z0-9])", text) for word in spelled)


def holds(file: RawFile, code: str, vintages: bool = False) -> bool:
    """Whether the header shows the series. With `vintages`, a plain table is not enough."""
    if not may_be_data(file.name) or not may_hold(io.BytesIO(file.content), [code]):
        return False
    if is_zip(file.name):
        return any(holds(member, code, vintages) for member in unpacked(file)[0])
    try:
        return layouts.shows(file, code, vintages)
    except MacroriskError:
        # A damaged download must be reported when it is read, and not pass for another file.
        return all(_mentions(io.BytesIO(file.content), words) for words in ([code], _FROM_FRED))


def grids(file: RawFile, code: str) -> list[Grid]:
    """What a file, or each file in an archive, says about the series."""
    if not is_zip(file.name):
        return [layouts.read(file, code)]
    members, form = unpacked(file)
    if len(members) > 1:
        members = [member for member in members if holds(member, code)]
    if not members:
        raise MacroriskError(f"{file.name}: no file in the archive has a column of {code}")
    return [layouts.read(member, code, form) for member in members]


def unpacked(file: RawFile) -> tuple[list[RawFile], int | None]:
    """An archive's tables, and the form of download that its README names."""
    members, form = [], None
    with _opened(file) as archive:
        check_size(f"{file.name}, unpacked", sum(info.file_size for info in archive.infolist()))
        for name in archive.namelist():
            if name.casefold().endswith("readme.txt"):
                notes = archive.open(name).read(HEAD).decode(errors="replace")
                form = forms.named_in("".join(re.findall("Output Format:.*", notes)))
            elif may_be_data(name) and not is_zip(name):
                content = archive.open(name).read(MAX_BYTES)
                members.append(RawFile(f"{file.name}/{name}", content, file.fetched))
    return members, form


@contextmanager
def _opened(file: RawFile) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            yield archive
    except (MacroriskError, MemoryError):
        raise
    # zipfile and its decompressors have a dozen errors between them.
    except Exception:
        cause = "the archive cannot be read: it is cut short, damaged or has a password"
        raise MacroriskError(f"{file.name}: {cause}") from None
