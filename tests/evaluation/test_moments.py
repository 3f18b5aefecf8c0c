"""`test_calibration` holds these tests to their size."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import special, stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from macrorisk.evaluation.calibration import ljung_box
from macrorisk.evaluation.moments import andrews, andrews_null, doornik_hansen

ERRORS = np.random.default_rng(0).standard_normal(200)
PITS = special.ndtr(ERRORS)


def test_andrews_critical_values_are_the_published_ones():
    """Those for one parameter and 15% trimming, within three standard errors of simulation."""
    null = andrews_null(3600)
    print("critical values:", np.quantile(null, [0.9, 0.95, 0.99]))
    for value, size in ((7.12, 0.1), (8.68, 0.05), (12.16, 0.01)):
        assert np.mean(null > value) == pytest.approx(size, abs=3 * np.sqrt(size / len(null)))


def test_statistics_agree_with_statsmodels():
    designs = (sm.add_constant(1.0 * (np.arange(40) >= start)) for start in range(6, 35))
    walds = [sm.OLS(PITS[:40], design).fit().tvalues[1] ** 2 for design in designs]
    assert andrews(PITS[:40]).statistic == pytest.approx(max(walds))
    expected = acorr_ljungbox((PITS - PITS.mean()) ** 2, [4]).iloc[0]
    assert ljung_box(PITS, 2) == pytest.approx(tuple(expected))


def test_doornik_hansen_is_chi_squared_and_uses_dagostinos_skewness():
    samples = np.random.default_rng(0).standard_normal((1000, 100))
    found = np.array([doornik_hansen(pits).statistic for pits in special.ndtr(samples)])
    assert stats.kstest(found, stats.chi2(2).cdf).pvalue > 0.01
    assert (found >= stats.skewtest(samples, axis=1).statistic ** 2 - 1e-9).all()


def test_each_catches_its_own_fault():
    late = np.arange(200) > 120
    assert andrews(special.ndtr(ERRORS + late)).p_value < 0.01
    wider = special.ndtr(ERRORS * np.where(late, 2, 0.5))
    assert max(andrews(wider, 2).p_value, ljung_box(wider, 2).p_value) < 0.01
    assert doornik_hansen(special.ndtr(np.exp(ERRORS / 2) - 1)).p_value < 0.01
