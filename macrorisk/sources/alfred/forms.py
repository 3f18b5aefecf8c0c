"""ALFRED's partial downloads, which look like whole ones.

"New and revised observations only" leaves a cell empty where nothing changed, and can be read.
"Initial release only" lacks every revision, so no day's release can be rebuilt from it.
"""

import re

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.errors import MacroriskError
from macrorisk.sources.alfred.grid import Grid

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


def has_first_releases_only(grid: Grid, revised_within: int | None) -> bool:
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
