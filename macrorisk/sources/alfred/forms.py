"""ALFRED's partial downloads, which look like whole ones.

"New and revised observations only" leaves a cell empty where nothing changed, and can be read.
"Initial release only" lacks every revision, so no day's release can be rebuilt from it.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.errors import MacroriskError
from macrorisk.sources.alfred.grid import UNCHANGED, Grid
from macrorisk.tables.limits import check_cells
from macrorisk.words import listed

#: The API's `output_type`.
WHOLE, CHANGES, FIRST_RELEASES = 2, 3, 4

ADVICE = 'download "Observations by Real-Time Period" from ALFRED (output_type=1 in the API)'

_WORDS = {
    FIRST_RELEASES: "initial.release.only",
    CHANGES: "new.and.revised",
    # The second is a download of our own.
    WHOLE: r"all.observations|^alfred/\w+_[\d-]{10}_[\d-]{10}\.csv$",
}


def named_in(text: str) -> int | None:
    """The form that a file's name, or a line of ALFRED's README, speaks of."""
    return next((form for form, words in _WORDS.items() if re.search(words, text, re.I)), None)


def first_releases_error(name: str) -> MacroriskError:
    cause = 'it has no revisions, like ALFRED\'s "Initial Release Only", so it holds no vintages'
    return MacroriskError(f"{name}: {cause}; {ADVICE}")


def follows_a_value(values: Floats) -> np.ndarray:
    """The empty cells of periods that an earlier vintage has."""
    return np.isnan(values) & np.logical_or.accumulate(~np.isnan(values))


def repeats_none(values: Floats) -> bool:
    return not (values[:-1] == values[1:]).any()


def has_changes_only(name: str, values: Floats) -> bool:
    """Whether an empty cell means "as before" and not "withdrawn". A row is a vintage.

    Whole vintages repeat most values and seldom lose one. Changes repeat none.
    """
    values = values[~np.isnan(values).all(axis=1)]
    given = ~np.isnan(values)
    dropped, repeated = given[:-1] & ~given[1:], values[:-1] == values[1:]
    if 20 * repeated.sum() >= dropped.sum():
        return False
    empty = follows_a_value(values)
    if (empty[:-1] & given[1:]).sum() > 1:
        return True
    revised = (given[:-1] & given[1:]).sum()
    if revised > empty.sum():
        # A new base year changes every value, and may come without some periods.
        return False
    if len(values) == 2 and revised and not dropped[0, given[1].argmax() :].any():
        cause = "the later vintage's empty cells may be unchanged or withdrawn"
        raise MacroriskError(f"{name}: {cause}; {ADVICE}")
    return True


def judged_together(grids: Sequence[Grid], revised_within: int | None) -> list[Grid]:
    """A download of changes may be split over files, of which the later show too little alone."""
    parts = [grid for grid in grids if grid.may_be_changes]
    if len(parts) > 1:
        joined = _joined(parts)
        if has_changes_only(joined.file.name, joined.values):
            parts = [_as_changes(joined)]
            grids = [_as_changes(g) if g.may_be_changes and g.whole else g for g in grids]
    for part in parts:
        refuse_first_releases(part, revised_within)
    return list(grids)


def _joined(grids: Sequence[Grid]) -> Grid:
    dated = [(grid, grid.days) for grid in grids if grid.days is not None]
    periods = np.unique(np.concatenate([grid.periods for grid in grids]))
    days = np.unique(np.concatenate([own for _, own in dated]))
    name = listed(grid.file.name for grid in grids)
    check_cells(name, len(days) * len(periods))
    values = np.full((len(days), len(periods)), np.nan)
    for grid, own in dated:
        place = np.ix_(days.searchsorted(own), periods.searchsorted(grid.periods))
        values[place] = np.where(np.isfinite(grid.values), grid.values, values[place])
    return Grid(replace(grids[0].file, name=name), periods, days, values)


def _as_changes(grid: Grid) -> Grid:
    values = np.where(np.isnan(grid.values), UNCHANGED, grid.values)
    return replace(grid, values=values, whole=False, has_ends=False)


def refuse_first_releases(grid: Grid, revised_within: int | None) -> None:
    if _has_first_releases_only(grid, revised_within):
        raise first_releases_error(grid.file.name)


def _has_first_releases_only(grid: Grid, revised_within: int | None) -> bool:
    """Whether the days only add new periods, where the series must have had revisions too."""
    if grid.days is None or grid.whole:
        return False
    given = np.isfinite(grid.values)
    dated = given.any(axis=0)
    rows = given.argmax(axis=0)[dated]
    if given.sum(axis=0).max() != 1 or rows[0] == rows[-1] or (np.diff(rows) < 0).any():
        return False
    if grid.has_ends:
        # A withdrawal takes one stretch of periods on one day. Revisions end values all over.
        ended = np.isnan(grid.values) & np.logical_or.accumulate(given)
        ends = np.where(ended.any(axis=0), ended.argmax(axis=0), 0)[dated]
        return bool(np.count_nonzero(ends[np.diff(ends, prepend=0) != 0]) > 1)
    if revised_within is None:
        return False
    days = np.ptp(grid.days[rows].astype(np.int64))
    # A short run of true vintages may have no revision, but it opens with the history.
    return bool(days > revised_within or rows[1] != rows[0])
