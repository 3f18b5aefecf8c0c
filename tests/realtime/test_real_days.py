"""What was known on the days that break naive code, from the publishers' real files."""

from datetime import date

import numpy as np
import pytest

from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.sources import folder, rtdsm
from macrorisk.tables.files import RawFile


@pytest.fixture(scope="module")
def data(us_folder):
    return folder.load(us_folder, ["gdp", "unemployment", "spf", "spf_iqr", "nfci"])


def on(data, day):
    return data.known_on(date.fromisoformat(day))


@pytest.mark.parametrize("series", ["gdp.real", "gdp.prices"])
@pytest.mark.parametrize(
    ("day", "released", "last"),
    [
        ("1996-01-14", "1995-10-27", "1995Q3"),
        ("2013-10-31", "2013-09-26", "2013Q2"),
        ("2013-11-07", "2013-11-07", "2013Q3"),
        ("2019-01-31", "2018-12-21", "2018Q3"),
        ("2019-02-27", "2018-12-21", "2018Q3"),
        ("2019-02-28", "2019-02-28", "2018Q4"),
        ("2025-11-30", "2025-09-25", "2025Q2"),
        ("2025-12-23", "2025-12-23", "2025Q3"),
    ],
)
def test_gdp_in_shutdowns(data, series, day, released, last):
    info = on(data, day)
    assert str(info.release(series).known_from) == released
    assert quarter_name(info.quarterly(series).last) == last


def test_snapshots_are_whole_on_their_day_and_not_the_day_before(data, us_folder):
    file = RawFile(rtdsm.REAL, (us_folder / rtdsm.REAL).read_bytes())
    snapshots = rtdsm.snapshots(file, "ROUTPUT")
    for month, day, eve in [
        (date(1997, 5, 1), "1997-05-07", "1997-05-06"),
        (date(2000, 4, 1), "2000-04-03", "2000-04-02"),
        (date(2019, 2, 1), "2019-02-28", "2019-02-27"),
        (date(1985, 2, 1), "1985-01-31", "1985-01-30"),
    ]:
        assert np.array_equal(on(data, day).release("gdp.real").values, snapshots[month].values)
        assert not np.array_equal(on(data, eve).release("gdp.real").values, snapshots[month].values)


@pytest.mark.parametrize("series", ["gdp.real", "gdp.prices"])
def test_every_release_since_alfred_began_has_the_publishers_date(data, series):
    gdp = data.inputs["gdp"]
    for day in gdp.release_days(series):
        expected = "exact" if day >= date(1991, 12, 4) else "assumed"
        assert gdp.until(day).latest(series).basis == expected


def test_alfred_carries_real_gdp_past_the_newest_snapshot(data):
    info = on(data, "2026-04-10")
    assert info.release("gdp.real").values[-1] == 24055.749
    assert info.release("gdp.prices").known_from == date(2026, 3, 13)


@pytest.mark.parametrize("series", ["spf.growth.0", "spf_iqr.unemployment.3"])
@pytest.mark.parametrize(
    ("day", "newest"),
    [
        ("2019-02-28", "2018Q4"),
        ("2019-03-21", "2018Q4"),
        ("2019-03-22", "2019Q1"),
        ("1985-02-27", "1984Q4"),
        ("1985-02-28", "1985Q1"),
    ],
)
def test_the_newest_survey(data, series, day, newest):
    assert quarter_name(on(data, day).quarterly(series).last) == newest


def test_the_surveys_own_quarter_is_step_0_as_published(data):
    assert on(data, "2020-05-15").release("spf.growth.0").values[-1] == pytest.approx(
        -32.2, abs=0.05
    )


def test_october_2025_was_never_published(data):
    info = on(data, "2026-01-31")
    october, november, december = info.monthly("unemployment").values[-1]
    assert np.isnan(october)
    assert info.history("unemployment").at(parse_quarter("2025Q4")) == (november + december) / 2


def test_april_2020_unemployment_came_on_8_may(data):
    assert on(data, "2020-05-07").release("unemployment").values[-1] == 4.4
    assert on(data, "2020-05-08").release("unemployment").values[-1] == 14.7


def test_one_vintage_of_the_nfci_is_backdated_to_wednesdays(data):
    assert str(on(data, "2008-11-25").release("nfci").periods[-1]) == "2008-11-14"
    assert str(on(data, "2008-11-26").release("nfci").periods[-1]) == "2008-11-21"
    assert not on(data, "2026-03-01").real_time
    assert data.known_on(date(2008, 11, 30), ["gdp", "unemployment", "spf"]).real_time
