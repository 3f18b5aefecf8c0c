import numpy as np
import pytest
from scipy import stats

from macrorisk.densities.families import Normal
from macrorisk.densities.tabulated import Tabulated


def test_a_straight_line_of_normal_scores_is_a_normal():
    scores = np.linspace(-3, 3, 7)
    found = Tabulated(Normal(0.0, 1.0), 1 + 2 * scores, scores, np.full(7, 0.5))
    x, normal = np.linspace(-4.5, 6.5, 12), stats.norm(1, 2)
    assert found.logpdf(x) == pytest.approx(normal.logpdf(x))
    assert found.cdf(x) == pytest.approx(normal.cdf(x))
