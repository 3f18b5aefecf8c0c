"""Which of a folder's files are a source's, or a FRED series'."""

from collections.abc import Callable, Sequence

from macrorisk.errors import MacroriskError, warn
from macrorisk.sources.alfred import recognition
from macrorisk.sources.base import Source
from macrorisk.sources.fred_series import FredSeries
from macrorisk.tables.files import RawFile, is_zip, matches
from macrorisk.words import listed


def own_of(
    source: Source, files: Sequence[RawFile], is_claimed: Callable[[str], bool] = lambda name: False
) -> list[RawFile]:
    """The files that are named for a source, and the unclaimed ones whose content shows it."""
    own = {file.name for file in files if matches(file.name, source.patterns)}
    free = [file for file in files if file.name in own or not is_claimed(file.name)]
    own |= {file.name for series in source.fred for file in own_files(series, free)}
    own |= {f.name for f in free if source.is_shown(f.name, f.content[: recognition.HEAD])}
    return [file for file in files if file.name in own]


def own_files(series: FredSeries, files: Sequence[RawFile]) -> list[RawFile]:
    """The files that are named for the series. Unless they have vintages, also ALFRED's downloads
    whose header shows it, and unless those have, any file whose header does.

    Beside a file that is already chosen, only another with vintages counts: not a user's own table
    that has a column of the series, and not their archive, which may be a backup.
    """
    named = [file for file in files if series.is_named(file.name)]
    own = [file for file in named if not is_zip(file.name) or _packs(series, file)]
    for downloads in (True, False):
        found = [
            file
            for file in files
            if file not in named and recognition.is_download(file.name) == downloads
            if (downloads or not (own and is_zip(file.name)))
            and recognition.holds(file, series.code, vintages=bool(own))
        ]
        if not (found and any(_has_vintages(series, file) for file in own)):
            own += found
        elif downloads and (left := [f.name for f in found if not _is_unpacked(f, own)]):
            advice = f"to merge a file, begin its name with {series.code}_"
            warn(f"{listed(left)}: not used, as {own[0].name} has vintages; {advice}")
    return [file for file in files if file in (own or named)]


def _packs(series: FredSeries, archive: RawFile) -> bool:
    """An archive that is named for the series may hold something else, such as code."""
    return any(
        series.is_named(member.name.rpartition("/")[2]) or recognition.holds(member, series.code)
        for member in recognition.unpacked(archive)[0]
    )


def _is_unpacked(file: RawFile, own: Sequence[RawFile]) -> bool:
    members = (m for each in own if is_zip(each.name) for m in recognition.unpacked(each)[0])
    return any(file.content == other.content for other in (*own, *members))


def _has_vintages(series: FredSeries, file: RawFile) -> bool:
    try:
        return any(grid.days is not None for grid in recognition.grids(file, series.code))
    except MacroriskError:
        return False  # It is reported when it is read.
