"""Find a file that moves, on its publisher's page."""

import re
from contextlib import suppress
from html.parser import HTMLParser
from urllib.parse import unquote, urljoin, urlsplit

from macrorisk.sources.download.failures import DownloadFailed
from macrorisk.sources.download.request import Reply
from macrorisk.tables.files import month_named


def _panel(path: str, label: str) -> tuple[object, ...] | None:
    """A dated file goes before the undated one, which may be frozen."""
    name = path.rpartition("/")[2]
    if name.endswith(".csv") and "qd" in name and (month := month_named(name)):
        return True, "current" in label, month, "rev" in name
    return (False,) if path.endswith("quarterly/current.csv") else None


def _prices(path: str, label: str) -> tuple[object, ...] | None:
    """The long part of the address ends in the year."""
    if not path.endswith("/cmo-historical-data-monthly.xlsx"):
        return None
    return tuple(re.findall(r"(20\d\d)/related/", path))


#: For each setting, how good a link is, or None for a link to something else.
_RANKS = {"fred_qd_url": _panel, "commodities_url": _prices}


def linked(setting: str, page: Reply) -> str:
    """The address of the newest file that the page links to."""
    remedy = f"set {setting} to the file's address"
    if page.status != 200:
        raise DownloadFailed(f"the server answered {page.status}", remedy)
    parser, ranks = _Links(), {}
    # The parser asserts that what follows `<![` is well formed.
    parser.feed(page.content.decode(errors="replace").replace("<![", "<!"))
    for target, label in parser.links:
        with suppress(ValueError):
            parts = urlsplit(url := urljoin(page.url, target.strip()))
            rank = _RANKS[setting](unquote(parts.path).lower(), label.lower())
            if rank is not None and parts.scheme in ("http", "https"):
                ranks[url] = max(rank, ranks.get(url, rank))
    if not ranks:
        raise DownloadFailed("there is no link to the file", remedy)
    return max(ranks, key=lambda url: ranks[url])


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        #: Each link's target and text.
        self.links: list[list[str]] = []
        self._inside = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a":
            self.links.append([dict(attrs).get("href") or "", ""])
            self._inside = True

    def handle_endtag(self, tag: str) -> None:
        self._inside &= tag != "a"

    def handle_data(self, data: str) -> None:
        if self._inside:
            self.links[-1][1] += data
