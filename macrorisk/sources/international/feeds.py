"""The copies of a feed, and whether a new reply may join them."""

from collections.abc import Callable, Sequence
from datetime import date

from macrorisk.sources.base import Coverage, Feed
from macrorisk.sources.download.failures import DownloadFailed
from macrorisk.sources.international.packing import gunzipped
from macrorisk.tables.files import RawFile


def copies_of(feed: Feed, files: Sequence[RawFile]) -> list[RawFile]:
    """Oldest first."""
    own = (file for file in files if file.name.startswith(feed.stem))
    return sorted(own, key=lambda file: file.fetched or date.min)


def newest(
    feed: Feed, held: RawFile | None, get: Callable[[], bytes], today: date, attempts: int
) -> RawFile:
    """The publisher's reply as a checked file, or the one held if that says the same.

    Text can be cut short under status 200, at the end of a row or within a number. So a changed
    reply counts only once it has come twice. An archive shows a cut by itself.
    """
    replies: list[list[bytes]] = []
    for _ in range(attempts + 1):
        # Unpacked, as gzip stamps each reply with its time; and the rows may come in any order.
        content = gunzipped(feed.title, get())
        rows = sorted(content.splitlines())
        if held and rows == sorted(held.content.splitlines()):
            return held
        if feed.extension == ".zip" or rows in replies:
            return _trusted(feed, RawFile(feed.title, content, today), held)
        replies.append(rows)
    raise DownloadFailed("no two answers were alike, so they were cut short")


def _trusted(feed: Feed, new: RawFile, held: RawFile | None) -> RawFile:
    found = [check(new) for check in feed.checks]
    for check, now in zip(feed.checks, found, strict=True) if held else ():
        if held and (lost := _lost(check(held), now)):
            raise DownloadFailed(f"it lacks {lost:,} of the last copy's dates")
    day = "" if found[0].has_vintages else f"_{new.fetched}"
    return RawFile(f"{feed.stem}{day}{feed.extension}", new.content, new.fetched)


def _lost(before: Coverage, now: Coverage) -> int:
    """A new base year may come without its early years, but a history must keep every vintage."""
    needed = before.dates if before.has_vintages else before.dates[len(before.dates) // 2 :]
    return len(set(needed) - set(now.dates))


def staleness(feed: Feed, file: RawFile, today: date) -> str | None:
    """A series that was replaced by another goes on being served. A history may have long gaps."""
    found = feed.checks[0](file)
    late = not found.has_vintages and (today - found.last_period).days > feed.stale_days
    return f"its last period began on {found.last_period}" if late else None
