"""Live data without a key, over real HTTP, against the ECB's stand-in on loopback."""

import gzip
from datetime import date, timedelta

import pytest

from macrorisk.economy.reading import read_economy
from macrorisk.sources import folder
from macrorisk.sources.download.publishers import ECB, ECB_SURVEY, Publishers
from macrorisk.sources.live import refresh
from macrorisk.sources.probe import probe
from macrorisk.storage.settings import data_location, store_location
from support.ecb import KEYS, Ecb, observations

EURO = read_economy("euro-area")
FROZEN, CURRENT = KEYS["gdp"][:2]
#: The database was frozen on 2020-12-23, and is next on 2021-03-17.
DAY, LATER = date(2021, 2, 5), date(2021, 3, 19)


@pytest.fixture
def ecb(monkeypatch):
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    with Ecb(DAY) as server:
        yield server


def run(ecb, held=(), inputs=("gdp",), economy=EURO, **settings):
    return refresh(inputs, held, ecb.publishers(**settings), ecb.today, economy)


def vintages(files, name="gdp", economy=EURO):
    return folder.parse_all(folder.select(files, [name], economy), economy).inputs[name]


def test_the_current_series_supplies_the_newest_release_and_the_past_stays(ecb):
    first = run(ecb)
    gdp = vintages(first.files)
    assert not first.warnings
    assert gdp.until(DAY - timedelta(1)).latest("gdp").periods[-1] == date(2020, 7, 1)
    assert gdp.latest("gdp").values.tolist() == list(observations("gdp", DAY).values())
    assert list(gdp.bases("gdp").items())[-1] == (DAY, "assumed")
    for ecb.today in LATER, LATER + timedelta(84):
        later = run(ecb, first.files)
        assert vintages(later.files).until(DAY).digest == gdp.digest
    assert [file.name.partition(".")[0] for file in later.files[1:]] == [
        "sdmx/MNA",
        "sdmx/MNA",
        "sdmx/RTD",
    ]


def test_what_has_not_changed_is_asked_for_once_and_kept(ecb):
    first = run(ecb, inputs=["gdp", "ecb_spf"])
    ecb.requests.clear()
    ecb.today += timedelta(7)
    again = run(ecb, first.files, ["gdp", "ecb_spf"])
    assert [request.status for request in ecb.requests] == [304, 200, 304]
    assert [f for f in again.files if f.fetched] == [f for f in first.files if f.fetched]
    assert vintages(again.files, "ecb_spf").latest("ecb_spf.growth.yoy.2").known_from == DAY


@pytest.mark.parametrize("fault", ["503", "cut", "short", "short-row"])
def test_a_passing_fault_is_outlasted(ecb, fault):
    whole = run(ecb)
    for key in FROZEN, CURRENT:
        ecb.fail(key, fault, times=1)
    assert run(ecb) == whole


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("503", "answered 503"), ("html", "web page"), ("short", "short"), ("short-row", "lacks")],
)
def test_a_lasting_fault_leaves_the_last_good_copy(ecb, fault, cause):
    first = run(ecb)
    ecb.today = LATER
    ecb.fail(FROZEN, fault)
    later = run(ecb, first.files)
    [warning] = later.warnings
    assert warning.startswith("RTD.Q.S0.S.G_GDPM_TO_C.E could not be fetched from the ECB")
    assert cause in warning
    assert warning.endswith("using the copy of 2021-02-05, 42 days old")
    assert later.files[-1] == first.files[-1]


def test_a_current_series_that_was_left_behind_is_noticed(ecb):
    ecb.replies[CURRENT] = gzip.compress(b"TIME_PERIOD,OBS_VALUE\n2019-Q4,2000000\n")
    found = run(ecb)
    [warning] = found.warnings
    assert "may be out of date: its last period began on 2019-10-01" in warning
    assert vintages(found.files).latest("gdp").periods[-1] == date(2020, 7, 1)


def test_any_economy_downloads_sdmx_and_reads_its_own_table_beside_it(ecb, tmp_path):
    (path := tmp_path / "mixed.toml").write_text(
        f"""name = "Mixed"
        record_from = "2015Q1"
        variables.growth = {{ series = "gdp", measure = "log-change", bad_tail = "low" }}
        series.gdp = {{ sdmx = "{ecb.url}/service/data/{CURRENT}", frequency = "quarterly" }}
        series.own = {{ file = "own.csv", frequency = "quarterly" }}"""
    )
    economy, held = read_economy(path), []
    assert data_location(None, economy) == "live"
    for value in 1, 2:
        (tmp_path / "own.csv").write_text(f"period,value\n2020Q1,{value}\n")
        held = run(ecb, held, None, economy).files
        assert vintages(held, "own", economy).latest("own").values.tolist() == [value]
    assert vintages(held, economy=economy).latest("gdp").known_from == DAY


def test_beside_a_mirror_the_ecb_itself_is_never_asked():
    mirror, urls = Publishers(ecb_url="http://127.0.0.1:9/data/"), (f"{ECB}/F/K",)
    assert Publishers().redirected(urls) == urls
    assert mirror.redirected(urls) == ("http://127.0.0.1:9/data/F/K",)
    assert mirror.redirected(ECB_SURVEY) == ()
    assert Publishers(fred_url="http://127.0.0.1:9").redirected(urls) == ()


def test_the_probe_asks_for_one_value_and_names_the_setting(ecb):
    ecb.fail("SPF", "html")
    data, survey = probe(None, ecb.publishers(), economy=EURO)
    assert (data.subject, data.passed, data.needed) == ("the ECB", True, True)
    assert (survey.passed, survey.needed) == (False, False)
    assert survey.remedy.endswith("set ecb_survey_url")
    assert {r.query.get("lastNObservations") for r in ecb.requests} == {"1", None}


def test_fetch_fills_a_folder_without_a_key(ecb, inline, tmp_path):
    ecb.today = date.today() - timedelta(1)
    done = inline.run("fetch", "euro", "--economy", "euro-area", **ecb.environment)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.strip() == "Saved 8 new files in euro. Use them with --data euro"
    data = folder.load(tmp_path / "euro", None, EURO)
    assert not data.missing
    assert data.known_on(date.today() + timedelta(1)).real_time
    assert store_location(economy=EURO).endswith("macrorisk-store-euro-area")


def test_an_outage_that_stops_a_run_is_named_first(ecb, inline):
    ecb.fail("/service/", "404")
    done = inline.run("fetch", "euro", "--economy", "euro-area", **ecb.environment)
    assert done.returncode == 1
    assert "G_GDPM_TO_C.E could not be fetched from the ECB: the server answered 404" in done.stderr
