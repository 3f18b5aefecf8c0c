"""Path files, files of views with the tilts that they ask for, and the stress-test tables."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.densities.families import StudentT
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.densities.statement import Statement
from macrorisk.densities.tilting import tilt
from macrorisk.errors import MacroriskError
from macrorisk.paths.path_reading import read_paths
from macrorisk.paths.path_tilting import tilt_paths
from macrorisk.paths.plausibility import plausibility
from macrorisk.paths.stress_tests import read_stress_tests
from macrorisk.scenarios.synthesis.reading import read_views
from macrorisk.scenarios.view_file import tilt_to_file
from support.paths import FIRST, STRESS, gaussian_paths

PATHS = gaussian_paths(20_000, rho=0.5)
NOW, NEXT = (Quantity("growth", quarter, quarter) for quarter in (FIRST, FIRST + 1))


def test_wide_and_long_files_say_the_same(write):
    [wide] = read_paths(
        write("Quarter;Growth (%);Policy rate;Note\n2009Q1;-2,5;;x\nQ4 2008;1;4;\n")
    )
    assert wide.values == {NOW: 1, NEXT: -2.5, Quantity("policy_rate", FIRST, FIRST): 4}
    assert wide.notes == ("mine states no policy_rate for 2009Q1.",)
    text = "variable,target,value\ngrowth,2008Q4,1\ngrowth,2009-01-01,-2.5\npolicy_rate,2008Q4,4\n"
    assert read_paths(write(text))[0].values == wide.values
    [converted] = read_paths(write("quarter,growth,unemployment\n2008Q4,-32.2,9\n"), True)
    assert list(converted.values.values()) == pytest.approx([-38.86, 9], abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("quarter,growth\n2008Q4,1\n2009Q2,1", "row 3, column growth: .* gap.* 2009Q1"),
        ("quarter,growth\n2008Q4,1\n2009Q1,\n2009Q2,1", "row 4, column growth: .* gap"),
        ("quarter,growth\n2008Q4,1\n2008Q4,2", "row 3, .*2008Q4 twice"),
        ("quarter,growht\n2008Q4,1", "row 2, column growht: .*did you mean growth"),
        ("quarter,growth\n2009Q3,1\n2009Q4,1", "row 3, .*2009Q4 is outside .* 2008Q4 to 2009Q3"),
        ("quarter,growth\n2008Q4,low", "row 2, column growth: 'low' is not a number"),
        ("quarter,growth\n2008Q4,1,5", "row 2, column 3: .*no variable"),
        ("quarter,growth\n2008Q4,", "has no values"),
        ("growth,inflation\n1,2", "no header row"),
        (STRESS + "Actual,2008 Q4,1,5,2", "history"),
        (STRESS + "Adverse,2018 Q1,1,5,2", "2018Q1, which is outside the forecast"),
        (STRESS + "Adverse,2008 Q4,1,5,2\nAdverse,2009 Q2,1,5,2", "row 3, column Date: .* gap"),
        (STRESS + "Adverse,2008 Q4,,5,2", "row 2, column Real GDP growth: .*missing"),
    ],
)
def test_a_bad_path_file_gets_its_place_and_cause(write, text, message):
    with pytest.raises(MacroriskError, match=f"mine.csv.*{message}"):
        plausibility(PATHS, read_paths(write(text))[0])


def test_a_stress_table_is_converted_and_cut_to_the_forecast(write):
    rows = "".join(f"Supervisory Adverse,2009 Q{n},-10,6,99\n" for n in range(1, 5))
    found = plausibility(PATHS, *read_paths(write(STRESS + rows)))
    assert (found.extreme.variable, found.value) == ("growth", pytest.approx(100 * np.log(0.9)))
    assert "CPI inflation rate" in found.notes[1]
    assert found.notes[2].endswith("2008Q4 to 2009Q3: 2009Q4.")


def test_every_published_stress_test_is_read(shared):
    years = {int(f.name): read_stress_tests(f) for f in (shared / "data/stress-tests").glob("20*")}
    assert all({test.year for test in tests} == {year} for year, tests in years.items())
    kinds = {test.kind: test for test in years[2018]}
    assert sorted(kinds) == ["adverse", "baseline", "history", "severely adverse"]
    worst = kinds["severely adverse"]
    assert (worst.first, worst.real_gdp_growth[0]) == (4 * 2018, -4.7)


def test_a_tilt_of_gaussian_paths_is_the_gaussian_answer():
    tilted = tilt_paths(gaussian_paths(rho=0.5), {NOW: Statement(mean=-1.0, sd=1.0)})
    assert tilted.moments(NOW) == pytest.approx((-1, 1), abs=1e-8)
    # The regression of next quarter on this one is unchanged: slope 0.5, residual variance 3.
    assert tilted.moments(NEXT) == pytest.approx((0, np.sqrt(3.25)), abs=0.02)


@given(st.floats(-1, 3), st.floats(0.1, 0.9), st.floats(0.5, 1.2))
def test_a_tilt_meets_every_view(value, level, sd):
    year, prices = Quantity("growth", FIRST, FIRST + 3), Quantity("inflation", FIRST, FIRST)
    tilted = tilt_paths(PATHS, {year: Statement({level: value}), prices: Statement(sd=sd)})
    assert tilted.masses @ (PATHS.draws(year) <= value) == pytest.approx(level)
    assert tilted.moments(prices) == pytest.approx((PATHS.moments(prices)[0], sd))


@pytest.mark.parametrize(
    "view", [Statement(mean=0.5), Statement(mean=1.5, sd=2.0), Statement(sd=2.0)]
)
@pytest.mark.parametrize("draws", [400_000, 1_600_000])
def test_a_moment_tilt_of_fat_tails_is_the_quadratures_at_any_number_of_draws(view, draws):
    base, levels = StudentT(2.0, 1.0, 4.0), np.array([0.05, 0.5, 0.95])
    values = base.ppf((np.arange(draws) + 0.5) / draws).reshape(-1, 1, 1)
    tilted = tilt_paths(Paths(values, ("growth",), FIRST), {NOW: view})
    assert tilted.quantiles(NOW, levels) == pytest.approx(tilt(base, view).ppf(levels), abs=0.01)
    assert "ends of the range" in tilted.notes[-1]


def test_a_tilt_to_percentiles_keeps_every_draw():
    values = StudentT(2.0, 1.0, 3.0).ppf(np.linspace(1e-5, 1 - 1e-5, 10_000)).reshape(-1, 1, 1)
    tilted = tilt_paths(Paths(values, ("growth",), FIRST), {NOW: Statement({0.5: 1.0})})
    assert tilted.masses.min() > 0


def test_views_may_be_compounded_rates(write):
    views = read_views(write("variable,target,median,variance\ngrowth,2009Q1,4,\n"))
    median = tilt_to_file(PATHS, views, compounded=True).quantiles(NEXT, 0.5)
    assert median == pytest.approx(100 * np.log(1.04), abs=0.005)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("growth,2009Q1,-30,,", "no draw has growth in 2009Q1 below -30"),
        ("growth,2009Q1,-6,,", "too far out: it would rest on"),
        ("growth,2009Q1,,1,1", "needs a mean"),
        ("growth,2010Q1,1,,", "row 2.*outside the forecast"),
        ("gdp,2009Q1,1,,", "row 2.*no whole path of 'gdp'"),
        ("growth,,1,,", "row 2.*needs a variable and a target"),
        ("growth,2009Q1,1,,\ngrowth,2009Q1,,1,", "row 3.*twice"),
    ],
)
def test_a_bad_view_gets_its_cause(write, rows, message):
    with pytest.raises(MacroriskError, match=f"mine.csv.*{message}"):
        tilt_to_file(PATHS, read_views(write("variable,target,mean,sd,p50\n" + rows)))
