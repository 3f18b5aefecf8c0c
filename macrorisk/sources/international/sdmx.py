"""A series declared with `sdmx`: its files in a folder, and its download."""

import glob
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from macrorisk.economy.declaration import Economy, Series
from macrorisk.errors import Unavailable
from macrorisk.realtime.vintages import Release, Vintages
from macrorisk.sources.base import Coverage, Feed, Source
from macrorisk.sources.international import sdmx_csv
from macrorisk.sources.international.packing import first_lines
from macrorisk.sources.international.query import Query
from macrorisk.sources.own.sightings import dated
from macrorisk.sources.splicing import spliced
from macrorisk.tables.files import RawFile

#: For a publisher that takes the format from the request's header, and not from the address.
_ACCEPT = "application/vnd.sdmx.data+csv;version=1.0.0, application/vnd.sdmx.data+csv, text/csv"
_DAYS = {"quarters": 92, "months": 31, "weeks": 7}


def source(series: Series, title: str, economy: Economy) -> Source:
    own = _Sdmx(series, query := Query.of(str(series.sdmx)), economy)
    stale = series.too_old.number * _DAYS[series.too_old.unit]
    accept = "" if "format" in query.options else _ACCEPT
    feed = Feed(str(query), query.stem, ".csv", (query.url,), (own.coverage,), stale, accept)
    return Source(
        series.name,
        title,
        (f"{glob.escape(query.stem)}*",),
        own.parse,
        remembers=series.revised,
        doubts=own.doubts,
        feeds=(feed,),
        shows=(own.shows,),
    )


@dataclass(frozen=True)
class _Sdmx:
    series: Series
    query: Query
    economy: Economy

    def shows(self, name: str, head: bytes) -> bool:
        """Whether it is SDMX-CSV of the flow. One that names no flow must be named for it, or
        for the series."""
        text, flow, name = first_lines(head), re.escape(self.query.flow.upper()), name.upper()
        named = re.search(rf"(?<![A-Z0-9]){flow}(?![A-Z0-9])", name) is not None
        if not re.search("TIME[_ ]PERIOD", text):
            # A damaged download must be reported, and not pass for another file.
            return named and name.endswith(".GZ")
        if re.search(r"\b(KEY|DATAFLOW|STRUCTURE_ID)\b|\(\w+(\.[\w-]+){2,}\)", text):
            return "/" not in name and re.search(rf"(?<![\w@]){flow}[.(]", text) is not None
        return named or name.partition(".")[0] == self.series.name.upper()

    def releases(self, file: RawFile) -> list[Release]:
        """A download is the address's own answer, whatever it calls its series."""
        query = None if file.name.startswith(self.query.stem) else self.query
        return sdmx_csv.releases(file, self.series, query, self.economy.timezone)

    def parse(self, files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
        series, read, reason = self.series, [], f"there is no SDMX-CSV file of {self.query}"
        for file in files:
            try:
                read.append((file, self.releases(file)))
            except Unavailable as error:
                reason = str(error)
        if not read:
            raise Unavailable(reason)
        if not series.revised:
            read = [max(reversed(read), key=lambda one: one[1][0].periods[-1])]
        # What a store remembers is the whole series, so only a lone file gains vintages there.
        read = [(replace(file, seen=None), found) for file, found in read] if read[1:] else read
        tables = [dated(series, file, found, previous, self.economy) for file, found in read]
        return spliced(series.name, tables)

    def coverage(self, file: RawFile) -> Coverage:
        found = self.releases(file)
        last = found[-1].periods[-1].item()
        if not sdmx_csv.has_vintages(file):
            return Coverage(found[-1].periods.tolist(), last)
        # An edition of this month is dated by its download, and so only its month stays the same.
        dated = ((f"{own.known_from:%Y-%m}", own.periods.tolist()) for own in found)
        return Coverage([(month, one) for month, periods in dated for one in periods], last, True)

    def doubts(self, files: Sequence[RawFile], vintages: Vintages) -> list[str]:
        loses = self.query.is_open and self.query.options.get("includehistory") == "true"
        cause = "with a wildcard, the history may lack its deletions; spell the whole key"
        return [f"The address of {self.series.name} asks for {self.query}: {cause}."] * loses
