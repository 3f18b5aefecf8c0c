"""Live data over real HTTP, against the stand-in on loopback."""

import logging
import time
import traceback
from dataclasses import replace
from datetime import date, timedelta

import httpx
import numpy as np
import pandas as pd
import pytest

from macrorisk.errors import MacroriskError
from macrorisk.realtime.vintages import EXACT, Release
from macrorisk.sources import archive, folder, fred, live
from macrorisk.sources.download import web
from macrorisk.sources.download.alfred import Alfred
from macrorisk.sources.download.web import RateLimit
from macrorisk.sources.live import Publishers, refresh
from macrorisk.sources.sample.files import sample_files
from support.standin import KEY, StandIn

DAY = date(2025, 11, 28)
WEEK = timedelta(days=7)


def weekly(count):
    """Vintages of a small NFCI, each of which adds a week and revises the last."""
    fridays = np.datetime64("2024-01-05") + 7 * np.arange(10 + count).astype("timedelta64[D]")
    return [
        Release(
            fridays[:n],
            np.r_[np.arange(n - 1) / 100, 1.0],
            fridays[n - 1].item() + timedelta(5),
            EXACT,
        )
        for n in range(10, 10 + count)
    ]


@pytest.fixture(autouse=True)
def key(monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)


@pytest.fixture
def server(sample_folder):
    with StandIn(sample_folder) as standin:
        standin.series["NFCI"] = weekly(3)
        yield standin


def run(server, inputs, held=(), today=DAY, **settings):
    return refresh(inputs, held, server.publishers(**settings), today)


def table(name, files, previous=None):
    return folder.parse(name, folder.select(files, [name])[name], previous)


def data_files(refreshed):
    return [file for file in refreshed.files if file.name != live.CHECKS]


@pytest.mark.slow
def test_live_and_folder_give_the_same_vintages_of_the_real_files(us_folder, tmp_path):
    inputs = ["gdp", "unemployment", "spf", "spf_iqr"]
    with StandIn(us_folder) as server:
        fetched = run(server, inputs, today=date.today())
    assert [warning.split()[0] for warning in fetched.warnings] == ["GDPCTPI"]
    folder.save(tmp_path, fetched.files)
    assert sorted(folder.read_all(tmp_path), key=lambda file: file.name) == fetched.files
    saved, published = folder.load(tmp_path, inputs), folder.load(us_folder, inputs)
    for name in inputs:
        assert saved.inputs[name].digest == published.inputs[name].digest


def test_a_later_refresh_changes_no_earlier_row_of_gdp(sample_folder):
    with StandIn(sample_folder, today=date(1997, 5, 29)) as server:
        first = run(server, ["gdp"], today=server.today)
        server.today = date(1997, 8, 1)
        second = run(server, ["gdp"], first.files, server.today)
    assert first.warnings == second.warnings == []
    before = table("gdp", first.files)
    after = table("gdp", second.files, before)
    assert before["known_from"].max() == pd.Timestamp("1997-05-26")
    assert after["known_from"].max() == pd.Timestamp("1997-07-28")
    earlier = after[after["known_from"] <= "1997-05-29"].reset_index(drop=True)
    pd.testing.assert_frame_equal(earlier, before)


def test_nothing_new_downloads_nothing_and_keeps_every_file(server):
    first = run(server, ["nfci", "spf"])
    server.requests.clear()
    second = run(server, ["nfci", "spf"], first.files, DAY + WEEK)
    assert data_files(second) == data_files(first)
    assert [request.status for request in server.requests] == [200, 304, 304, 304]
    assert server.requests[0].path.endswith("vintagedates")


def test_updates_ask_from_the_last_vintage_and_add_up_to_one_download(server, tmp_path):
    every = weekly(archive.FOLD + 4)
    for count in range(3, len(every) + 1):
        server.series["NFCI"] = every[:count]
        folder.save(tmp_path, run(server, ["nfci"], folder.read_all(tmp_path)).files)
    assert server.requests[-1].query["realtime_start"] == str(every[-2].known_from)
    assert len(list((tmp_path / "alfred").iterdir())) == 3
    whole = table("nfci", run(server, ["nfci"]).files)
    pd.testing.assert_frame_equal(table("nfci", folder.read_all(tmp_path)), whole)
    assert (whole["known_from"] == str(every[-1].known_from)).sum() == 2


@pytest.mark.slow
def test_pages_past_100000_rows_and_2000_vintage_dates(server):
    periods = np.arange("1990-01", "1994-04", dtype="datetime64[M]").astype("datetime64[D]")
    days = [date(2000, 1, 1) + timedelta(n) for n in range(2010)]
    server.series["BIG"] = [
        Release(periods, np.arange(51.0) + n, day, EXACT) for n, day in enumerate(days)
    ]
    alfred = Alfred(server.publishers(), KEY)
    found = alfred.releases("BIG", alfred.vintage_days("BIG"))
    assert [request.query["offset"] for request in server.requests] == ["0", "0", "100000", "0"]
    assert [release.known_from for release in found] == days
    assert np.array_equal([r.values for r in found], [r.values for r in server.series["BIG"]])


def test_a_withdrawn_period_stays_withdrawn(server):
    first, second, third = weekly(3)
    server.series["NFCI"] = [
        first,
        replace(second, periods=second.periods[2:], values=second.values[2:]),
        third,
    ]
    found = fred.releases(fred.Series("NFCI", "weekly"), data_files(run(server, ["nfci"])))
    assert [len(release.periods) for release in found] == [10, 9, 12]


@pytest.mark.parametrize("fault", ["423", "429", "500", "503", "cut"])
def test_a_passing_fault_is_retried(server, fault):
    server.fail("observations", fault, times=2)
    server.fail("medianLevel", fault, times=2)
    fetched = run(server, ["nfci", "spf"])
    assert fetched.warnings == [] and len(data_files(fetched)) == 4


def test_waits_double_and_retry_after_is_obeyed(server):
    server.fail("vintagedates", "500", times=2)
    server.fail("vintagedates", "429:1", times=1)
    assert run(server, ["nfci"], backoff=0.1).warnings == []
    waits = np.diff([request.time for request in server.requests[:4]])
    assert (waits >= [0.1, 0.2, 1.0]).all()


def test_fred_is_asked_twice_a_second_at_most_also_across_refreshes(server):
    server.per_second = 2
    defaults = Publishers(server.philadelphia_url, server.fred_url)
    first = refresh(["nfci"], [], defaults, DAY)
    refresh(["nfci"], first.files, defaults, DAY)
    assert [request.status for request in server.requests] == [200] * 3
    assert server.requests[2].time - server.requests[0].time >= 1


def test_fred_is_asked_120_times_a_minute_at_most(server, monkeypatch):
    pauses = []
    monkeypatch.setattr(web.time, "sleep", pauses.append)
    monkeypatch.setattr(web, "request", lambda *_: web.Reply(200, {}, b'<dates count="0"/>'))
    alfred = Alfred(Publishers(fred_url=f"{server.fred_url}/minute"), KEY)
    for _ in range(121):
        alfred.vintage_days("NFCI")
    # Each request waits for the minute, then for the second.
    assert max(pauses[:-2]) <= 1 < pauses[-2] <= 60


def test_the_user_agent_is_the_librarys_unless_it_is_set(server):
    assert (
        run(server, ["nfci"]).warnings == run(server, ["nfci"], user_agent="curl/8").warnings == []
    )
    agents = [request.agent for request in server.requests[::2]]
    assert agents == [f"python-httpx/{httpx.__version__}", "curl/8"]
    [warning] = run(server, ["nfci"], user_agent="macrorisk", timeout=0.1, attempts=1).warnings
    assert "no whole answer" in warning


def test_a_redirect_is_followed_but_never_with_the_key(server):
    server.fail("/philadelphia/", "redirect")
    server.fail("NFCI", "redirect")
    fetched = run(server, ["nfci", "spf"])
    [warning] = fetched.warnings
    assert warning.startswith("NFCI") and "answered 302" in warning
    assert len(data_files(fetched)) == 3


def test_the_rate_limit_delays_only_the_request_that_would_break_it():
    limit, start = RateLimit(3, seconds=0.3), time.monotonic()
    times = [limit.wait() or time.monotonic() - start for _ in range(4)]
    assert times[2] < 0.3 <= times[3]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("500", "answered 500"),
        ("404", "answered 404"),
        ("429:3600", "pause of 3600 s"),
        ("cut", "connection broke"),
        ("html", "web page"),
        ("stall", "within 0.2 s"),
        ("drip", "within 0.2 s"),
        ("drip-headers", "within 0.2 s"),
    ],
)
def test_a_publisher_that_is_down_leaves_the_last_copy_and_says_its_age(server, fault, cause):
    first = run(server, ["nfci", "spf"])
    checked = run(server, ["nfci", "spf"], first.files, DAY + WEEK)
    # The stand-in must not answer 304, which has no body to cut or to drip.
    server.files["medianLevel.xlsx"] = (server.data / "Dispersion_1.xlsx").read_bytes()
    server.fail("NFCI", fault)
    server.fail("medianLevel", fault)
    timeout = 0.2 if "within" in cause else 10
    down = run(server, ["nfci", "spf"], checked.files, DAY + 3 * WEEK, timeout=timeout, attempts=1)
    assert data_files(down) == data_files(first)
    for name in ("NFCI", "medianLevel"):
        warning = next(warning for warning in down.warnings if warning.startswith(name))
        assert cause in warning and warning.endswith("the copy of 2025-12-05, 14 days old")


def test_with_no_copy_the_input_is_missing_and_a_dead_publisher_is_not_hammered(sample_folder):
    with StandIn(sample_folder) as server:
        server.fail("", "500")
        fetched = run(server, ["nfci", "hours", "unemployment"])
    assert len(server.requests) == Publishers().attempts + 2
    assert all(warning.endswith("no earlier copy") for warning in fetched.warnings)
    assert "nfci" in folder.parse_all(folder.select(fetched.files, ["nfci"])).missing
    with pytest.raises(MacroriskError, match="unemployment rate"):
        folder.parse_all(folder.select(fetched.files, ["unemployment"]))


def test_a_download_that_lost_history_is_not_trusted(server):
    first = run(server, ["nfci", "spf"])
    server.today, server.series["NFCI"] = date(2024, 12, 1), weekly(4)[1:]
    second = run(server, ["nfci", "spf"], first.files)
    assert data_files(second) == data_files(first)
    assert "lost vintages" in second.warnings[0] and "lacks 8 of" in second.warnings[1]


def test_a_new_vintage_that_is_stunted_or_absurd_is_not_trusted(server):
    first, (*old, new) = run(server, ["nfci"]), weekly(4)
    stunted = replace(new, periods=new.periods[-2:], values=new.values[-2:])
    for release, cause in ((stunted, "lost periods"), (replace(new, values=new.values + 99), "99")):
        server.series["NFCI"] = [*old, release]
        second = run(server, ["nfci"], first.files)
        assert data_files(second) == data_files(first) and cause in second.warnings[0]


def test_a_vintage_that_alfred_corrected_is_fetched_again(server):
    first, every = run(server, ["nfci"]), weekly(4)
    every[2] = replace(every[2], values=every[2].values + 1)
    server.series["NFCI"] = every
    second = run(server, ["nfci"], first.files)
    assert "has changed" in second.warnings[0]
    assert data_files(second) == data_files(run(server, ["nfci"]))


def test_no_key_stops_before_any_request(server, monkeypatch):
    monkeypatch.delenv("FRED_API_KEY")
    with pytest.raises(MacroriskError, match=r"free key at https.*--data sample"):
        run(server, None)
    assert server.requests == []


def test_a_bad_key_stops_at_once_even_with_copies(server):
    held = run(server, ["nfci"]).files
    server.key, server.requests = "another", []
    with pytest.raises(MacroriskError, match=r"does not accept.*--data sample") as caught:
        run(server, None, held)
    assert len(server.requests) == 1
    assert KEY not in "".join(traceback.format_exception(caught.value))
    assert caught.value.__context__ is None


def test_the_key_is_in_no_log_warning_or_file(server, caplog):
    caplog.set_level(logging.DEBUG)
    server.fail("USRECQ", "echo")
    server.fail("AWHMAN", "cut")
    fetched = run(server, ["nfci", "recessions", "hours"], attempts=1)
    assert "api_key=" in caplog.text and "No account has" in fetched.warnings[0]
    assert KEY not in caplog.text + repr(fetched) + repr(Alfred(server.publishers(), KEY))
    assert not any(KEY.encode() in file.content for file in fetched.files)


def test_live_data_never_join_the_sample(server):
    with pytest.raises(MacroriskError, match="simulated"):
        run(server, ["nfci"], sample_files())


def test_an_address_without_a_scheme_is_refused():
    with pytest.raises(MacroriskError, match="not a publisher's address"):
        Publishers(fred_url="127.0.0.1:8000/fred")
