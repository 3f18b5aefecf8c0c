"""The built-in euro area on the publishers' real files, against figures from plain pandas."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from macrorisk import load_data
from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.economy.rates import to_log_rate
from macrorisk.economy.reading import read_economy
from macrorisk.realtime.outcomes import outcome
from macrorisk.realtime.survey_path import survey_path
from macrorisk.sources import folder
from macrorisk.tables.files import RawFile


@pytest.fixture(scope="module")
def euro(shared):
    return load_data(shared / "data" / "euro-area", economy="euro-area")


def test_the_means_of_a_round(euro):
    info = euro.known_on(date(2019, 1, 25))
    expected = {
        "growth": [1.527, 1.496],
        "inflation": [1.542, 1.605],
        "unemployment": [7.774, 7.580],
    }
    for variable, means in expected.items():
        series = (info.quarterly(f"ecb_spf.{variable}.average.{year}") for year in (0, 1))
        assert [own.at(info.quarter) for own in series] == pytest.approx(means, abs=5e-4)
    before = info.earlier(date(2019, 1, 24)).quarterly("ecb_spf.growth.average.0")
    assert quarter_name(before.last) == "2018Q4"


def test_growth_outcomes_one_quarter_after(euro):
    info, targets = euro.known_on(date(2021, 1, 1)), ("2008Q4", "2009Q1", "2019Q4")
    found = [outcome(info, "growth", parse_quarter(target))[0] for target in targets]
    assert found == pytest.approx([-5.924, -10.186, 0.456], abs=5e-4)


def test_the_newest_quarter_known(euro):
    for day, newest in (date(2008, 11, 30), "2008Q2"), (date(2019, 2, 28), "2018Q4"):
        assert quarter_name(euro.known_on(day).history("growth").last) == newest


def test_every_vintage_of_both_files_is_rebuilt(euro, shared):
    place = shared / "data" / "euro-area"
    old = pd.read_csv(place / "gdp-2001-2014.csv").groupby("known_from")["value"]
    new = pd.read_csv(next(place.glob("estat_*"))).groupby("revdate")["OBS_VALUE"]
    assert len(old) + len(new) == 321
    for day, values in (*old, *new):
        release = euro.inputs["gdp"].until(date.fromisoformat(day)).latest("gdp")
        np.testing.assert_allclose(release.values, values, rtol=1e-14)
    assert list(euro.missing) == ["stress"]


def test_the_surveys_path_meets_years_and_rolling_rates_without_a_quarterly_answer(euro):
    info = euro.known_on(date(2019, 2, 22))
    growth, inflation = (survey_path(info, variable) for variable in ("growth", "inflation"))
    first, answer = info.quarter, to_log_rate(np.array([1.555]))[0]
    assert growth.span(first - 1, first + 2).mean() == pytest.approx(answer, abs=0.05)
    assert inflation.at(first + 3) == pytest.approx(1.581, abs=0.05)
    assert inflation.span(first + 4, first + 7).mean() == pytest.approx(1.605, abs=0.05)


def test_a_download_from_the_portal_is_found_by_its_key(shared):
    content = (shared / "data" / "formats" / "ecb-portal-unemployment.csv").read_bytes()
    economy, files = read_economy("euro-area"), [RawFile("ECB Data Portal_2026.csv", content)]
    data = folder.parse_all(folder.select(files, ["unemployment"], economy), economy)
    found = data.inputs["unemployment"].latest("unemployment").to_series()
    assert (found.index[0], found.iloc[0]) == (pd.Timestamp("2010-01-01"), 10.243995)
