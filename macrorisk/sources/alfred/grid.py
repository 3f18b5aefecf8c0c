"""What one file says about a series, whatever its layout."""

from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Days, Floats
from macrorisk.tables.files import RawFile

#: In a grid of vintages: this day says nothing about this period.
UNCHANGED = np.inf


@dataclass(frozen=True)
class Grid:
    """A row for each of `days`, and a column for each of `periods`. NaN withdraws a period."""

    file: RawFile
    periods: Days
    #: None for a plain file, whose one row has no day of its own. Otherwise they rise.
    days: Days | None
    values: Floats
    #: Whether each row is a whole release, which withdraws the periods that it lacks.
    whole: bool = True
    #: Whether the file says until when each value held, or leaves that to be inferred.
    has_ends: bool = True
    #: Whether it is a table by vintage that may be one part of a download of changes only.
    may_be_changes: bool = False
