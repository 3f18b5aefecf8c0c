"""The commands on live data, over real HTTP against the stand-in."""

import re
import shutil
from datetime import date

import pytest

from macrorisk.realtime.vintages import EXACT, Release
from macrorisk.sources.alfred import wide
from macrorisk.storage.store import Store
from macrorisk.storage.upkeep import prune, verify
from support.commands import Macrorisk, contents, stored
from support.operations import MODEL, api, assert_same, damage, live_environment, until
from support.proxy import CompanyProxy, network_variables
from support.standin import StandIn

SPAN = ["--from", "1995Q3", "--to", "1995Q4", "--weeks", "6", "--horizons", "1"]
BACKFILL = ["backfill", *SPAN, "--models", MODEL, "--workers", "1"]


@pytest.fixture
def publisher(sample_folder):
    with StandIn(sample_folder, date(1996, 2, 20)) as standin:
        yield standin


def observations_asked(publisher):
    asked = [r.query for r in publisher.requests if r.path.endswith("observations")]
    publisher.requests.clear()
    return {query["series_id"]: query["realtime_start"] for query in asked}


def test_without_a_key_it_says_how_to_get_one(inline):
    for command in ("weekly", "serve", "fetch data"):
        line = inline.refusal(*command.split())
        assert "FRED_API_KEY" in line and "--data sample" in line
    assert not list(inline.folder.iterdir())


def test_live_data_give_the_forecasts_of_the_fetched_folder(inline, publisher):
    inline(*BACKFILL, "--store", "live", **live_environment(publisher))
    inline("fetch", "folder", **live_environment(publisher))
    inline(*BACKFILL, "--data", "folder", "--store", "offline")
    assert_same(inline.folder / "live", inline.folder / "offline", ["forecasts"])


@pytest.mark.slow
def test_a_store_through_outages_and_new_releases(macrorisk, inline, publisher):
    live, store = live_environment(publisher), macrorisk.folder / "macrorisk-store"
    url = macrorisk.environment["PREFECT_API_URL"]

    publisher.fail("UNRATE", "echo")
    line = macrorisk.refusal(*BACKFILL, **live)
    assert "UNRATE could not be fetched from ALFRED: the server answered 400" in line
    assert "no earlier copy" in line and publisher.key not in line
    stale = {
        "event": {"name": ["macrorisk.data.stale"]},
        "resource": {"id": ["macrorisk.download"]},
    }
    [event, *_] = until(lambda: api(url, "events/filter", filter=stale)["events"], "the event")
    assert "UNRATE" in event["payload"]["problem"]

    # What the failed run did fetch is kept, and no prune takes it.
    publisher.recover()
    assert "GDPC1" in observations_asked(publisher)
    prune(Store(str(store)), 1)
    macrorisk(*BACKFILL, **live)
    assert {r.status for r in publisher.requests if "philadelphia" in r.path} == {304}
    assert list(observations_asked(publisher)) == ["UNRATE"]

    publisher.today = date(1996, 3, 20)
    publisher.fail("medianGrowth", "html")
    said = macrorisk(*BACKFILL, **live)
    assert "medianGrowth.xlsx could not be fetched" in said and "using the copy of" in said
    assert "0 newly computed" in said
    assert observations_asked(publisher)["UNRATE"] == "1996-02-02"

    # These vintages were made from the last run's, and must be rebuilt from them.
    publisher.recover()
    before = contents(store)
    gdp = max((store / "artifacts/vintages").iterdir(), key=lambda path: len(path.name))
    for path in (gdp, store / "downloads.json"):
        damage(path)
    macrorisk(*BACKFILL, **live)
    assert observations_asked(publisher) == {}
    assert gdp.read_bytes() == before[gdp.relative_to(store).as_posix()]
    assert verify(Store(str(store)))[1] == []

    macrorisk("fetch", "folder", **live)
    inline(*BACKFILL, "--data", "folder", "--store", "offline")
    # Not the scores: the stand-in stops in 1996, and only the live run takes later outcomes as due.
    assert_same(store, macrorisk.folder / "offline", ["forecasts"])

    home = contents(macrorisk.environment["PREFECT_HOME"])
    assert any(b"UNRATE could not be fetched" in content for content in home.values())
    for name, content in (contents(macrorisk.folder) | home).items():
        assert publisher.key.encode() not in content, name


@pytest.mark.slow
def test_a_weekly_run_through_a_companys_proxy_gives_the_forecasts_of_the_folder(
    tmp_path, prefect_server, inline, us_folder
):
    unset = network_variables()
    macrorisk = Macrorisk(tmp_path, {k: v for k, v in prefect_server.items() if k not in unset})
    weekly = ["weekly", "--as-of", "1996-02-14", "--models", MODEL, "--workers", "1"]
    with StandIn(us_folder) as publisher, CompanyProxy(publisher, tmp_path) as proxy:
        proxy.login = "ada:s3cret-word"
        network = {
            "HTTPS_PROXY": proxy.url(login=proxy.login),
            "ALL_PROXY": proxy.url("socks5", proxy.login),
            "NO_PROXY": "[::1],10.0.0.0/8",
            "SSL_CERT_FILE": str(proxy.authority),
        }
        said = macrorisk(*weekly, "--store", "live", **live_environment(publisher), **network)
    # The real files have no vintages of GDPCTPI or JCXFE, which are optional.
    assert re.findall(r"(\S+) could not be fetched", said) == ["GDPCTPI", "JCXFE"]
    assert proxy.connections == len(publisher.requests) > 0
    inline(*weekly, "--store", "folder", "--data", us_folder)
    assert_same(tmp_path / "live", tmp_path / "folder")
    written = contents(tmp_path) | contents(macrorisk.environment["PREFECT_HOME"])
    assert not any(b"s3cret-word" in content for content in (said.encode(), *written.values()))


def test_fetch_names_the_download_that_failed(inline, publisher):
    publisher.fail("routputMvQd", "404")
    line = inline.refusal("fetch", "folder", **live_environment(publisher))
    assert "routputMvQd.xlsx could not be fetched" in line and "404" in line


def test_true_nfci_vintages_replace_backdated_ones_and_the_run_says_so(
    inline, sample_folder, sample
):
    data = shutil.copytree(sample_folder, inline.folder / "data")
    flags = ["backfill", *SPAN, "--models", "spf-garch,spf-garch-nfci-mean", "--data", data]
    inline(*flags, "--store", "store")
    real_time = stored(inline.folder / "store", "forecasts").groupby("model")["real_time"]
    assert real_time.any().to_dict() == {"spf-garch": True, "spf-garch-nfci-mean": False}

    days = [date(1995, 5, 10), date(1995, 8, 9)]
    known = [sample.inputs["nfci"].until(day).latest("nfci") for day in days]
    true = [Release(r.periods, r.values + 0.01, r.known_from, EXACT) for r in known]
    (data / "NFCI.csv").write_bytes(wide.write("NFCI", true))
    said = inline(*flags, "--store", "store")
    assert "2 stored forecasts were made again: the data for their days have changed" in said
    assert stored(inline.folder / "store", "forecasts")["real_time"].all()
