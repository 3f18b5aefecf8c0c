from datetime import date

import numpy as np
import pytest

from macrorisk.errors import Unavailable
from macrorisk.realtime.freshness import require_fresh
from macrorisk.realtime.vintages import EXACT, Release


def test_unemployment_s_age_is_counted_across_the_turn_of_a_year():
    october = np.array(["2008-10-01"], dtype="datetime64[D]")
    release = Release(october, np.ones(1), date(2008, 11, 7), EXACT)
    require_fresh("unemployment", release, date(2009, 2, 28))
    for day in date(2009, 3, 1), date(2009, 11, 30):
        with pytest.raises(Unavailable, match="more than 4 months back"):
            require_fresh("unemployment", release, day)
