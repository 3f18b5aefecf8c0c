"""Bands, views and stated paths about years, far quarters and optional variables."""

import numpy as np
import pytest

from macrorisk.densities.paths import Quantity
from macrorisk.economy.years import Year
from macrorisk.errors import MacroriskError
from macrorisk.forecasting.simulation import model_paths
from macrorisk.paths.bands import bands
from macrorisk.paths.path_reading import read_paths
from macrorisk.paths.plausibility import plausibility
from macrorisk.paths.targets import parse_targets, target_name
from macrorisk.scenarios.synthesis.reading import read_views
from macrorisk.scenarios.view_file import tilt_to_file
from support.paths import FIRST, ORIGIN, STRESS, day_forecasts, quarterly, sample_data, wide_paths


def distance(draws, of=None):
    """The largest standardised gap over the columns."""
    return np.abs(((draws if of is None else of) - draws.mean(0)) / draws.std(0)).max(axis=-1)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("2009", ["2009"]),
        ("2009, 2010 q4/q4", ["2009", "2010 q4/q4"]),
        ("2009, Q4/Q4", ["2009 q4/q4"]),
        ("2009:2010", ["2009", "2010"]),
        ("2009 to 2010 q4/q4", ["2009 q4/q4", "2010 q4/q4"]),
        ("2009:Q4", ["2009Q4"]),
        ("Q4 2008-Q1 2009,2009", ["2008Q4", "2009Q1", "2009"]),
    ],
)
def test_targets_are_read(text, names):
    assert list(map(target_name, parse_targets(text))) == names


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("2010:2009", "ends before"),
        ("next year", "or a year like 2009"),
        ("1900:2009", "limit of 40"),
        ("2011", "runs from 2008Q4 to 2010Q4"),
    ],
)
def test_a_bad_target_gets_a_message(target, message):
    with pytest.raises(MacroriskError, match=message):
        bands(wide_paths(), target=target)


def test_a_band_of_years_is_the_envelope_of_the_central_draws():
    paths = wide_paths()
    years = [Year(name, year) for name in ("cpi", "growth") for year in (2009, 2010)]
    draws = np.column_stack([paths.draws(year) for year in years])
    central = draws[np.argsort(distance(draws))[: len(draws) * 9 // 10]]
    found = bands(paths, [0.9], ["cpi", "growth"], "2009:2010")
    assert found["target"].tolist() == ["2009", "2010"] * 2
    assert found["joint_lower"].tolist() == central.min(axis=0).tolist()
    assert found["joint_upper"].tolist() == central.max(axis=0).tolist()


def test_published_quarters_have_no_width_and_widen_nothing():
    whole, open_ = (
        bands(wide_paths(), [0.9], "growth", f"{q}:2010Q4") for q in ("2008Q3", "2008Q4")
    )
    published = sample_data().known_on(ORIGIN).history("growth").values[-1]
    assert set(whole.iloc[0, 3:]) == {published}
    assert whole.iloc[1:].reset_index(drop=True).equals(open_)


def test_views_of_a_year_are_never_converted(write):
    text = "variable,target,measure,p50\ngrowth,2009,,2\ncpi,2010,Q4,3\ngrowth,2010Q4,q4,4\n"
    tilted = tilt_to_file(wide_paths(), read_views(write(text)), compounded=True)
    medians = {
        Year("growth", 2009): 2,
        Year("cpi", 2010, "q4"): 3,
        Quantity("growth", FIRST + 8, FIRST + 8): 100 * np.log(1.04),
    }
    for subject, median in medians.items():
        assert tilted.masses @ (tilted.draws(subject) <= median) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("growth,2009,sum,1", "column measure: a year's measure is average or q4"),
        ("growth,2009 q4/q4,average,1", "disagree"),
        ("growth,2007,,1", "growth in 2007 is published already"),
        ("growth,2011,,1", "runs from 2008Q4 to 2010Q4"),
        ("growth,9999,,1", "column target: 9999 is not a year"),
    ],
)
def test_a_bad_view_of_a_year_gets_its_row(write, row, message):
    with pytest.raises(MacroriskError, match=f"row 2.*{message}"):
        tilt_to_file(wide_paths(), read_views(write(f"variable,target,measure,p50\n{row}")))


def test_whole_numbers_beside_fractions_of_years_stay_quarters(write):
    views = read_views(write("variable,target,p50\ngrowth,2009,1\ngrowth,2009.25,1\n"))
    assert [row.target for row in views.rows] == [(FIRST + 1,) * 2, (FIRST + 2,) * 2]
    [path] = read_paths(write("quarter,growth\n2009.0,1\n2009.25,1\n"))
    assert [cell.target for cell in path.values] == ["2009Q1", "2009Q2"]


def test_a_path_may_mix_years_and_quarters_and_its_data_are_not_judged(write):
    paths = wide_paths()
    text = "target,growth,cpi\n2008Q3,9,\n2008Q4,1,\n2009,-1,\n2010 q4/q4,,3\n"
    found = plausibility(paths, *read_paths(write(text), compounded=True))
    subjects = Quantity("growth", FIRST, FIRST), Year("growth", 2009), Year("cpi", 2010, "q4")
    draws = np.column_stack([paths.draws(subject) for subject in subjects])
    own = distance(draws, np.array([100 * np.log(1.01), -1, 3]))
    assert found.distance == pytest.approx(own)
    assert found.percentile == pytest.approx(100 * np.mean(distance(draws) < own))
    assert found.notes[-1] == "Not judged, as published already: growth in 2008Q3."


def test_a_path_of_years_may_have_that_header(write):
    [path] = read_paths(write("scenario,year,measure,growth\nA,2009,q4,1\nA,2010,,2\n"))
    assert path.values == {Year("growth", 2009, "q4"): 1, Year("growth", 2010): 2}
    with pytest.raises(MacroriskError, match=r"row 3.*has 2009 twice"):
        read_paths(write("year,growth\n2009,1\n2009,2\n"))


def stress_table(cpi=5):
    quarters = [f"{year} Q{n}" for year in range(2008, 2012) for n in range(1, 5)][2:]
    return STRESS + "".join(f"Adverse,{quarter},-1,6.5,{cpi}\n" for quarter in quarters)


def test_a_stress_test_is_judged_on_nine_quarters_and_its_cpi(write):
    paths = wide_paths()
    found = plausibility(paths, *read_paths(write(stress_table())))
    stated = {"growth": 100 * np.log(0.99), "unemployment": 6.5, "cpi": 100 * np.log(1.05)}
    draws = np.hstack([quarterly(paths, name, "2008Q4", "2010Q4") for name in stated])
    own = distance(draws, np.repeat(list(stated.values()), 9))
    assert (found.extreme.variable, found.distance) == ("cpi", pytest.approx(own))
    assert found.percentile == pytest.approx(100 * np.mean(distance(draws) < own))
    assert found.notes[-1].endswith("2008Q4 to 2010Q4: 2008Q3 and 2011Q1 to 2011Q4.")


def test_without_a_cpi_a_stress_test_is_judged_on_the_rest(write):
    narrow = model_paths(sample_data().known_on(ORIGIN), day_forecasts(), draws=1000)
    found = plausibility(narrow, *read_paths(write(stress_table())))
    assert "not the CPI's" in found.notes[1] and "2008Q4 to 2009Q3" in found.notes[2]
    found = plausibility(wide_paths(), *read_paths(write(stress_table("high"))))
    assert found.extreme.variable != "cpi" and "not every cell of CPI" in found.notes[2]
