"""FRED-QD and the three monthly files, from a folder and live."""

from datetime import date

import pandas as pd
import pytest

from macrorisk.errors import MacroriskError
from macrorisk.realtime.vintages import Vintages
from macrorisk.sources import folder, fred_qd
from macrorisk.sources.download.publishers import FILES
from macrorisk.sources.live import Publishers, refresh
from macrorisk.tables.files import RawFile
from macrorisk.tasks.download import outages
from support.standin import KEY, PRICES, StandIn

INPUTS = ["fred_qd", "bond_premium", "commodities", "world_production"]
MOVING = ["fred_qd", "commodities"]
DAY, LATER = date(2025, 11, 28), date(2025, 12, 5)
PANEL = """sasdate,CPIAUCSL,FEDFUNDS,OLD
factors,0,0,1
transform,6,2,5
sasdate,cpiaucsl,FEDFUNDS,OLD
2018-12-01,250,2.2,7
2019-03-01,251,2.4,
,,,
"""


def panel(**files):
    raw = [RawFile(f"fred-qd/{name}.csv", text.encode()) for name, text in files.items()]
    return Vintages.from_frame(folder.parse("fred_qd", raw))


def test_a_panel_is_known_from_the_end_of_its_month_and_backdated_before():
    later = PANEL.replace("251", "252").replace("OLD", "NEW").replace(",", ";").replace(".", ",")
    found = panel(**{"FRED-QD_2019m4": PANEL, "2019-05-QD": later})
    early, april, may = (found.until(date(2019, *day)) for day in ((4, 29), (5, 30), (5, 31)))
    assert early.backdated and not april.backdated
    values = [one.latest("fred_qd.CPIAUCSL").values.tolist() for one in (early, april, may)]
    assert values == [[250], [250, 251], [250, 252]]
    assert may.latest("fred_qd.FEDFUNDS").values.tolist() == [2.2, 2.4]
    assert april.latest("fred_qd.factor5.OLD") and not may.latest("fred_qd.factor5.OLD")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"2019-04": PANEL.replace("251", "oops")}, "row 6, column CPIAUCSL"),
        ({"2019-04": PANEL.replace("6,2,5", "6,2,9")}, "code must be 1 to 7"),
        ({"2019-04": PANEL.replace("2019-03-01", "2018-12-01")}, "twice"),
        ({"2019-04": PANEL.partition(",2.4")[0]}, "cut short"),
        ({"2019-04": PANEL.replace("0,0,1", "0,0,")}, "must be 0 or 1"),
        ({"2021-04": PANEL}, "cut short"),
        ({"2018-11": PANEL}, "before it began"),
        ({"2019-04": PANEL, "current": PANEL}, "name it for its vintage"),
    ],
)
def test_bad_panels(files, message):
    with pytest.raises(MacroriskError, match=message):
        panel(**files)


def test_a_bad_first_value_is_not_taken_for_a_header():
    text = b"month,industrial production\n2020-01,#REF!\n2020-02,101\n"
    with pytest.raises(MacroriskError, match="row 2, column 2"):
        folder.parse("world_production", [RawFile("production.csv", text)])


def test_each_changed_download_is_a_vintage_of_its_day(sample_folder, monkeypatch, tmp_path):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    premium = (sample_folder / "ebp_csv.csv").read_bytes()
    with StandIn(sample_folder) as server:
        first = refresh(INPUTS, [], server.publishers(), DAY)
        server.files["ebp_csv.csv"] = premium + b"2025-11-01,0.5\n"
        second = refresh(INPUTS, first.files, server.publishers(), LATER)
        assert [request.status for request in server.requests[4:]] == [304, 200, 304, 304]
        server.files["ebp_csv.csv"] = premium
        server.fail("current.csv", "html")
        third = refresh(INPUTS, second.files, server.publishers(), LATER)
        local = str(sample_folder / "OECD_plus6_industrial_production.xlsx")
        mirror = Publishers(server.philadelphia_url, server.fred_url, world_production_url=local)
        assert mirror.place_of("fred_qd_url") is None
        assert refresh(["world_production"], [], mirror, DAY).files[0] in first.files
    assert first.warnings == second.warnings == []
    assert "web page" in third.warnings[0] and "lacks 1 of the last" in third.warnings[1]
    folder.save(tmp_path, third.files)
    data = folder.load(tmp_path, INPUTS)
    assert data.known_on(DAY).real_time and not data.known_on(date(2025, 11, 27)).real_time
    ends = [
        data.known_on(day).release("bond_premium").to_series().index[-1] for day in (DAY, LATER)
    ]
    assert ends == [pd.Timestamp("2025-10-01"), pd.Timestamp("2025-11-01")]


def test_files_without_a_day_are_backdated(us_folder):
    info = folder.load(us_folder, INPUTS[1:]).known_on(date(2020, 5, 1))
    assert not info.real_time
    names = ("bond_premium", "commodities.metals", "world_production")
    assert [str(info.release(name).periods[-1])[5:7] for name in names] == ["03", "03", "02"]
    firsts = [
        info.release(f"commodities.{name}").values[0] for name in ("energy", "food", "metals")
    ]
    assert firsts == [2.13, 21.19, 12.9]


@pytest.mark.parametrize(
    "name",
    ["2019-rev-04-qd", "2019-04-rev-qd", "2019_REV2_04_QD", "2019-revised-4-qd", "2019-04-qd"],
)
def test_a_corrected_panel_has_its_month(name):
    assert fred_qd.vintage_day(RawFile(f"fred-qd/{name}.csv", b"")) == date(2019, 4, 30)


@pytest.fixture
def server(sample_folder, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    with StandIn(sample_folder) as standin:
        yield standin


def copies_of(refreshed):
    return [file for file in refreshed.files if file.fetched]


def test_files_that_move_are_found_on_their_pages(server):
    first = refresh(MOVING, [], server.by_pages(), DAY)
    assert [r.path for r in server.requests[1::2]] == [server.panel_path, server.prices_path]
    assert server.requests[1].query == {"sc_lang": "en", "hash": "80445D"}
    server.requests.clear()
    assert copies_of(refresh(MOVING, [], server.publishers(), DAY)) == copies_of(first)
    assert not any("pages" in request.path for request in server.requests)

    old = server.file("current.csv")
    server.frozen = {server.panel_path: old, server.prices_path: server.file(PRICES)}
    server.panel_path = "/media/fred-md/quarterly/2026-rev-02-qd.csv"
    server.prices_path = server.prices_path.replace("2026/", "2027/")
    server.files["current.csv"] = old + b"\n"
    server.requests.clear()
    second = refresh(MOVING, first.files, server.by_pages(), LATER)
    assert [r.path for r in server.requests[1::2]] == [server.panel_path, server.prices_path]
    # What was said of the old address is not asked of the new one.
    assert {request.status for request in server.requests} == {200}
    assert copies_of(second)[-1] == RawFile(f"fred-qd/current_{LATER}.csv", old + b"\n", LATER)
    assert first.warnings == second.warnings == []


@pytest.mark.parametrize(("fault", "cause"), [("html", "no link"), ("403", "403"), ("503", "503")])
def test_a_page_that_fails_leaves_the_last_copy(server, fault, cause):
    first = refresh(MOVING, [], server.by_pages(), DAY)
    server.fail("pages", fault)
    second = refresh(MOVING, first.files, server.by_pages(), LATER)
    assert copies_of(second) == copies_of(first)
    assert [cause in line and "7 days old" in line for line in second.warnings] == [True, True]


def test_the_last_known_address_serves_only_where_there_is_no_copy(server, monkeypatch):
    monkeypatch.setattr(Publishers, "fred_url", server.fred_url)
    monkeypatch.setitem(FILES, "fred_qd_url", server.file_urls["fred_qd_url"])
    server.fail("pages", "html")
    first = refresh(["fred_qd"], [], server.by_pages(), DAY)
    assert len(copies_of(first)) == 1
    assert first.warnings[0].endswith("to the file's address); trying its last known address")
    server.requests.clear()
    assert "using the copy" in refresh(["fred_qd"], first.files, server.by_pages(), DAY).warnings[0]
    assert len(server.requests) == 1


def test_a_frozen_file_is_noticed(server):
    held = refresh(INPUTS[:3], [], server.publishers(), DAY).files
    assert refresh(INPUTS[:3], held, server.publishers(), date(2026, 1, 27)).warnings == []
    warnings = refresh(INPUTS[:3], held, server.publishers(), date(2026, 1, 28)).warnings
    assert ["has not changed since 2025-11-28" in line for line in warnings] == [True] * 3
    # Also by a first run, which has no copy to compare with.
    warnings = refresh(MOVING, [], server.publishers(), date(2026, 3, 15)).warnings
    assert outages(warnings) == [
        "current.csv may be out of date: its last period is 2025-07; "
        "if it has moved, set fred_qd_url",
        f"{PRICES} may be out of date: its last period is 2025-10; "
        "if it has moved, set commodities_url",
    ]
