"""First releases against a replay of each day's whole release."""

from datetime import date, timedelta

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.economy.calendar import months_of
from macrorisk.realtime.vintages import EXACT, Release, Vintages, changes

MONTHS = np.arange("2000-01", "2002-01", dtype="datetime64[M]").astype("datetime64[D]")
START, DEPTH = date(2002, 1, 1), 4


@given(seed=st.integers(0, 10_000), known=st.integers(0, 12))
def test_each_row_is_the_first_release_that_had_its_period(seed, known):
    """The releases revise, skip and withdraw months, and some add several or an old one."""
    rng, releases = np.random.default_rng(seed), []
    for day in range(1, 13):
        held = (np.arange(len(MONTHS)) < 2 * day) & (rng.random(len(MONTHS)) < 0.8)
        held[0] = True
        values = rng.integers(0, 3, held.sum()).astype(float)
        releases.append(Release(MONTHS[held], values, START + timedelta(day), EXACT))
    vintages = Vintages.from_frame(changes("x", releases)).until(START + timedelta(known))

    periods = np.arange(12 * 2000 - 2, 12 * 2002 + 2)
    seen = [dict(zip(months_of(r.periods), r.values, strict=True)) for r in releases[:known]]
    firsts = [next((one for one in seen if period in one), {}) for period in periods]
    expected = [
        [first.get(period - back, np.nan) for back in range(DEPTH)]
        for period, first in zip(periods, firsts, strict=True)
    ]
    np.testing.assert_array_equal(vintages.first_releases("x", 1, DEPTH, periods), expected)
