"""Year-on-year growth of real GDP, `100 * (Y / Y[-4] - 1)`, which is what the model describes."""

from datetime import date

import numpy as np

from macrorisk.errors import Unavailable
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.series import Quarterly
from macrorisk.realtime.vintages import Release

FEWEST_QUARTERS = 40
_GDP = "gdp.real"


def yearly_growth(info: InformationSet, day: date | None = None) -> Quarterly:
    """As it stood on a day, by default the origin.

    Just after a comprehensive revision, the early years are missing for some months. Their growth
    rates then come from the last vintage that had them.
    """
    known = info.earlier(day) if day else info
    growth, vintages = _yearly(known.release(_GDP)), known.vintages("gdp")
    days = info.once(("release days", _GDP), lambda: info.vintages("gdp").release_days(_GDP))

    def on(earlier: date) -> Quarterly:
        return _yearly(vintages.until(earlier).latest(_GDP) or known.release(_GDP))

    if growth.first > info.once("first yearly growth", lambda: on(days[0]).first):
        before = (on(earlier) for earlier in reversed(days) if earlier < known.origin)
        longer = next(one for one in before if one.first < growth.first)
        early = longer.span(longer.first, growth.first - 1)
        growth = Quarterly(longer.first, np.concatenate([early, growth.values]))
    start = int(np.flatnonzero(np.isnan(growth.values)).max(initial=-1)) + 1
    if len(growth.values) - start < FEWEST_QUARTERS:
        raise Unavailable(
            f"real GDP has under {FEWEST_QUARTERS} unbroken quarters of yearly growth"
        )
    return Quarterly(growth.first + start, growth.values[start:])


def _yearly(release: Release) -> Quarterly:
    levels = Quarterly.of(release)
    return Quarterly(levels.first + 4, 100 * (levels.values[4:] / levels.values[:-4] - 1))
