"""A public class refuses impossible parameters when it is made, and names them."""

import pickle
from datetime import date

import numpy as np
import pytest
from numpy import inf, nan

import macrorisk as mr
from macrorisk.densities.codec import encode
from macrorisk.densities.families import HansenSkewT

UNIT = mr.Normal(0.0, 1.0)
PAIR = {"growth": UNIT, "inflation": UNIT}


@pytest.mark.parametrize(
    ("kind", "arguments", "named"),
    [
        (mr.Normal, (0, -1), "Normal: scale must be a finite number above 0, not -1"),
        (mr.Normal, (0, 0), "scale"),
        (mr.Normal, (0, inf), "scale"),
        (mr.Normal, (0, np.array([1.0, -2.0])), "scale .* not -2.0"),
        (mr.Normal, (np.float64(nan), 1), "loc"),
        (mr.Normal, ("0", 1), "loc"),
        (mr.Normal, (None, 1), "loc"),
        (mr.Normal, ([0, 0], [1, 1, 1]), "loc and scale"),
        (mr.StudentT, (0, 1, 2), "df .* above 2"),
        (mr.StudentT, (0, 1, nan), "df"),
        (mr.StudentT, (0, 1, [inf, 1]), "df"),
        (mr.StudentT, (0, -1, 5), "scale"),
        (HansenSkewT, (0, 1, 5, 1), "skew"),
        (mr.Mixture, (UNIT, [1]), "components"),
        (mr.Mixture, ([UNIT, 3], [0.5, 0.5]), "components"),
        (mr.Mixture, ([UNIT], ["all"]), "weights"),
        (mr.Mixture, ([UNIT], [nan]), "weights"),
        (mr.CopulaJoint, ({}, np.eye(0)), "marginals"),
        (mr.CopulaJoint, ([UNIT], np.eye(1)), "marginals"),
        (mr.CopulaJoint, (PAIR, np.eye(3)), "correlation matrix needs a row"),
        (mr.CopulaJoint, (PAIR, 0.5), "correlation matrix needs a row"),
        (mr.CopulaJoint, (PAIR, 2 * np.eye(2)), "correlation matrix needs ones"),
        (mr.CopulaJoint, (PAIR, [[1, 0.5], [0, 1]]), "correlation matrix is not symmetric"),
        (mr.CopulaJoint, (PAIR, [[1, 2], [2, 1]]), "correlation matrix is not positive"),
        (mr.CopulaJoint, (PAIR, [[1, nan], [nan, 1]]), "correlation matrix .* not finite"),
        (mr.CopulaJoint, (PAIR, np.eye(2), 0), "df"),
        (mr.Forecast, (UNIT,), "marginals"),
        (mr.Forecast, ({"growth": 2.0},), "marginals.'growth'"),
        (mr.Forecast, (PAIR, UNIT), "joint"),
        (mr.Forecast, (PAIR, None, ["growth"]), "left_out"),
        (mr.Forecast, (PAIR, None, {}, 3.0), "details"),
        (mr.InformationSet, ("2020-01-01", {}), "origin"),
        (mr.InformationSet, (date(2020, 1, 1), None), "inputs"),
        (mr.Quantity, ("growth", "2020Q1", "2020Q4"), "first"),
        (mr.Quantity, ("growth", 8083, 8080), "last must be 2020Q4 or later"),
        (mr.Quantity, (None, 8080, 8080), "variable"),
        (mr.Window, ("2000Q1", "2019Q4"), "first"),
        (mr.Window, (8000, nan), "last"),
        (mr.Window, (8000, 8079, (8040, 8043)), "excluded"),
        (mr.Window, (8000, 8079, None), "excluded"),
        (mr.Statement, ([0.5, 1.0],), "quantiles"),
        (mr.Statement, ({0.5: None},), "quantiles"),
        (mr.Statement, ({}, nan), "mean"),
        (mr.Statement, ({}, 0, "wide"), "sd"),
        (mr.Preferences, ("2",), "low"),
        (mr.Preferences, (3, 1), "low and high"),
        (mr.Preferences, (2, 2, 2, -1), "exponent_above"),
        (mr.Preferences, (2, 2, 2, 2, None), "weight"),
    ],
)
def test_an_impossible_parameter_is_named_in_one_line(kind, arguments, named):
    with pytest.raises(mr.MacroriskError, match=named) as refusal:
        kind(*arguments)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize("stored", [False, True])
def test_a_t_with_infinite_degrees_of_freedom_is_the_normal(stored):
    t, normal = mr.StudentT(1, 2, inf), mr.Normal(1, 2)
    t = mr.decode(encode(t)) if stored else t
    x, levels = np.array([-20, -1, 1, 1.5, 9]), np.array([0, 1e-9, 0.05, 0.5, 0.9, 1])
    for method, at in ("logpdf", x), ("cdf", x), ("sf", x), ("crps", x), ("ppf", levels):
        np.testing.assert_allclose(getattr(t, method)(at), getattr(normal, method)(at), rtol=1e-12)
    preferences = mr.Preferences()
    assert mr.risk_measures(t, preferences) == pytest.approx(mr.risk_measures(normal, preferences))


def test_only_some_of_many_forecasts_may_be_normal():
    expected = [mr.StudentT(0, 1, 5).crps(1.0), UNIT.crps(1.0)]
    assert mr.StudentT(0, 1, [5, inf]).crps(1.0) == pytest.approx(expected, rel=1e-12)


def test_a_t_copula_with_infinite_degrees_of_freedom_is_the_gaussian():
    t, gaussian = (mr.CopulaJoint(PAIR, [[1, 0.5], [0.5, 1]], df) for df in (inf, None))
    assert t.logpdf([0.3, -1.0]) == gaussian.logpdf([0.3, -1.0])


def test_what_an_earlier_release_stored_still_opens():
    text = encode(mr.CopulaJoint(PAIR, np.eye(2))).replace("[[1.0,", "[[4.0,")
    assert mr.decode(text).correlation[0, 0] == 4
    with pytest.raises(mr.MacroriskError):
        mr.Normal(0, -1)


def test_a_quantity_is_still_a_named_tuple():
    quantity = pickle.loads(pickle.dumps(mr.Quantity("growth", 8080, last=8083)))
    assert quantity._replace(last=8080) == ("growth", 8080, 8080)
    assert repr(quantity) == "Quantity(variable='growth', first=8080, last=8083)"
