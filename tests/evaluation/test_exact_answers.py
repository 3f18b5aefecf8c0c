"""Formulas whose errors are too small for the tests of size and power to see."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from macrorisk.evaluation.confidence_set import confidence_set
from macrorisk.evaluation.moments import doornik_hansen
from macrorisk.evaluation.ranking import evaluate
from macrorisk.evaluation.window import Window
from support.records import score_rows


def test_doornik_hansen_of_a_skewed_sample():
    """Given the skewness, `kurtosis - 1 - skewness^2` is gamma, made normal by a cube root."""
    n, scores = 60, np.random.default_rng(0).gamma(2, 0.5, 60) - 1
    squared, kurtosis = stats.skew(scores) ** 2, stats.kurtosis(scores, fisher=False)
    delta = (n - 3) * (n + 1) * (n**2 + 15 * n - 4)
    a = (n - 2) * (n + 5) * (n + 7) * (n**2 + 27 * n - 70) / (6 * delta)
    c = (n - 7) * (n + 5) * (n + 7) * (n**2 + 2 * n - 5) / (6 * delta)
    k = (n + 5) * (n + 7) * (n**3 + 37 * n**2 + 11 * n - 313) / (12 * delta)
    alpha, chi = a + squared * c, 2 * k * (kurtosis - 1 - squared)
    second = ((chi / (2 * alpha)) ** (1 / 3) - 1 + 1 / (9 * alpha)) * np.sqrt(9 * alpha)
    expected = stats.skewtest(scores).statistic ** 2 + second**2
    assert doornik_hansen(special.ndtr(scores)).statistic == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_the_confidence_set_s_first_p_value_is_that_of_every_possible_resample(seed):
    """Seven targets make two blocks of three and one of one, so there are only 343 resamples."""
    losses, draws = np.random.default_rng(seed).standard_normal((7, 4)), 200_000
    # A cycle of three cancels within a whole block, so that only the last one shows it.
    losses[:, 0] += np.resize([4.0, -2.0, -2.0], 7)
    starts = np.array(list(product(range(7), repeat=3)))
    rows = (starts[:, :, None] + np.arange(3)).reshape(-1, 9)[:, :7] % 7
    one, other = np.triu_indices(4, 1)
    gaps = losses[:, one] - losses[:, other]
    resampled = gaps[rows].mean(axis=1) - gaps.mean(axis=0)
    spread = resampled.std(axis=0)
    statistic = np.abs(gaps.mean(axis=0) / spread).max()
    expected = np.mean(np.abs(resampled / spread).max(axis=1) > statistic)
    found = confidence_set(losses, draws=draws, block=3).min()
    assert found == pytest.approx(expected, abs=4 * 0.5 / np.sqrt(draws))


@pytest.mark.parametrize(("p_value", "included"), [(0.099, False), (0.1, True)])
def test_the_set_holds_the_models_with_a_p_value_of_a_tenth_or_more(monkeypatch, p_value, included):
    monkeypatch.setattr(
        "macrorisk.evaluation.ranking.confidence_set", lambda _: np.full(2, p_value)
    )
    scores = pd.concat([score_rows("good"), score_rows("bad", 1.0)]).query("variable == 'growth'")
    found = evaluate(scores, Window.parse("1990Q1", "2019Q4")).confidence_set
    assert list(found["included"]) == [included] * 2
