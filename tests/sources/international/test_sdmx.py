"""SDMX-CSV in a folder, as each publisher spells it, and several sources of one series."""

import gzip
from datetime import date

import pytest

from macrorisk.economy.reading import parse_economy
from macrorisk.errors import MacroriskError
from macrorisk.sources import folder
from macrorisk.sources.international import packing, sdmx_csv
from macrorisk.sources.international.query import Query
from macrorisk.tables import limits

ECONOMY = """
name = "Test"
timezone = "Europe/Berlin"
record_from = "2010Q1"
[variables.other]
series = "other"
measure = "level"
bad_tail = "high"
[series.other]
file = "other.csv"
frequency = "quarterly"
[series.x]
frequency = "{frequency}"
sdmx = "https://stats.example/service/data/{asked}"
{more}
"""
HISTORY = """KEY,FREQ,TIME_PERIOD,OBS_VALUE,ACTION,VALID_FROM,VALID_TO
F.Q.A,Q,2019-Q2,22,Replace,2019-10-01T23:30:00Z,
F.Q.A,Q,2018-Q4,,Delete,,2019-11-05T15:30:00.000+01:00
F.Q.A,Q,2019-Q1,11,Replace,2019-10-01T18:00:00-05:00,
F.Q.A,Q,2019-Q1,10,Replace,2019-08-01T15:30:00+02:00,2019-10-01T18:00:00-05:00
F.Q.A,Q,2019-Q2,21,Replace,2019-08-01T16:00:00+02:00,
F.Q.A,Q,2019-Q2,20,Replace,2019-08-01T15:30:00+02:00,
F.Q.A,Q,2018-Q4,5,Replace,2019-08-01T15:30:00+02:00,
F.Q.A,Q,2018-Q3,4,Replace,2019-08-01T15:30:00+02:00,2019-12-01T10:00:00+01:00
"""
EUROSTAT = """DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
ESTAT:F(1.0),17/05/24 11:00:00,Q,A,2019-Q1,1.5,
ESTAT:F(1.0),18/05/24 11:00:00,Q,A,2019-Q2,2.5,p
ESTAT:F(1.0),17/05/24 11:00:00,Q,B,2019-Q3,7,
"""


@pytest.fixture
def read(tmp_path):
    def vintages(files, asked="F/Q.A", more="", frequency="quarterly"):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        text = ECONOMY.format(asked=asked, more=more, frequency=frequency)
        data = folder.load(tmp_path, ["x"], parse_economy(text, "test.toml"))
        return data.inputs.get("x") or data.missing["x"]

    return vintages


def on(vintages, day="2100-01-01"):
    return vintages.until(date.fromisoformat(day)).latest("x").values.tolist()


def plain(*rows, key="F.Q.A"):
    return "KEY,TIME_PERIOD,OBS_VALUE\n" + "".join(f"{key},{row}\n" for row in rows)


def test_a_history_is_replayed_by_the_economys_clock(read):
    found = read({"data.csv": HISTORY})
    assert on(found, "2019-08-01") == on(found, "2019-10-01") == [4, 5, 10, 21]
    # Most periods changed or stayed unmentioned, and none is withdrawn for that.
    assert on(found, "2019-10-02") == on(found, "2019-11-04") == [4, 5, 11, 22]
    assert on(found, "2019-11-05") == [4, 11, 22]
    assert on(found, "2019-12-01") == [11, 22]
    assert found.until(date(2019, 7, 31)).backdated
    assert not found.until(date(2019, 8, 1)).backdated


def test_labelled_vintages_are_known_from_their_revdate(read):
    header = "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,freq,Frequency,revdate,Revision date,geo,Area"
    rows = [("2019-05-15", 1, 1), ("2019-08-14", 1, 2), ("2019-08-14", 2, 3)]
    text = f"{header},TIME_PERIOD,Time,OBS_VALUE,Observation value\n" + "".join(
        f'dataflow,ESTAT:F(1.0),GDP,Q,Quarterly,{day},{day},A,"A, all",2019-Q{n},,{value},\n'
        for day, n, value in rows
    )
    found = read({"estat.csv.gz": gzip.compress(text.encode())}, "F/Q..A")
    assert (on(found, "2019-08-13"), on(found, "2019-08-14")) == ([1], [2, 3])


def test_an_edition_is_known_from_its_months_last_day(read):
    text = "STRUCTURE,STRUCTURE_ID,ACTION,REF_AREA,EDITION,TIME_PERIOD,OBS_VALUE\n" + "".join(
        f"DATAFLOW,OECD.SDD:DSD@DF(4.0),I,A,{row}\n"
        for row in ("199902,1998-Q4,1", "199903,1998-Q4,2")
    )
    found = read({"oecd.csv": text}, "OECD.SDD,DSD@DF,4.0/A.")
    assert (on(found, "1999-03-30"), on(found, "1999-03-31")) == ([1], [2])
    assert found.latest("x").basis == "assumed"


@pytest.mark.parametrize(
    ("text", "asked", "more"),
    [
        (EUROSTAT, "F/Q.A", ""),
        (EUROSTAT, "dataflow/ESTAT/F/1.0/*.A", ""),
        (EUROSTAT.replace("A,2019-Q2", "a,2019-Q2"), "F/Q.A", ""),
        ("\n".join(",".join(row.split(",")[::-1]) for row in EUROSTAT.splitlines()), "F/Q.A", ""),
        (EUROSTAT, "F", 'where = { geo = "a" }'),
        (EUROSTAT.replace(",", ";").replace(".5", ",5"), "F/Q.A", ""),
        (EUROSTAT.replace(",A,", ",A: Area,").replace("IOD", "IOD: Time"), "F/Q.A", ""),
        ("geo,TIME_PERIOD,OBS_VALUE\nA,2019-Q1,15\nA,2019-Q2,25", "F/Q.A", "scale = 0.1"),
        (
            '"DATE","TIME PERIOD","B (F.Q.B)","A: all (F.Q.A)"\n'
            '"2019-03-31","2019Q1","7","1.5"\n"2019-06-30","2019Q2","8","2.5"',
            "F/Q.A",
            "",
        ),
    ],
)
def test_the_key_or_where_picks_one_series(read, text, asked, more):
    found = read({"x.csv": text, "notes.csv": "TIME_PERIOD,OBS_VALUE\n2019-Q1,9"}, asked, more)
    assert on(found) == [1.5, 2.5]
    assert found.backdated


def test_another_series_of_the_flow_is_not_taken(read):
    assert read({"x.csv": EUROSTAT}, "F/Q.C") == "x.csv does not hold F.Q.C"


@pytest.mark.parametrize(
    ("content", "asked", "message"),
    [
        (EUROSTAT, "F", r'column geo: it tells 2 series apart: A and B; .*\{ geo = "A" \}'),
        (EUROSTAT[:-4], "F/Q.A", "row 4: the last row lacks cells, so the file is cut short"),
        (gzip.compress(EUROSTAT.encode())[:-9], "F/Q.A", "cut short or damaged"),
        (HISTORY[:-19], "F/Q.A", "row 9, column VALID_TO: .* is not a time"),
        (HISTORY.replace("2019-10-01T23:30:00Z", ""), "F", "row 2, column VALID_FROM"),
        (HISTORY.replace("T16:00", "T15:30"), "F", "another value at the same time"),
        (HISTORY.replace("2019-10-01T23", "2199-10-01T23"), "F", "row 2: .* later than the file"),
        (HISTORY.replace("2019-10-01T23", "2019-04-01T23"), "F", "row 2.* long before it ended"),
        (plain("2019-01,1", "2019-02,2"), "F", "quarter"),
    ],
)
def test_a_bad_file_is_named_with_its_place(read, content, asked, message):
    with pytest.raises(MacroriskError, match=f"^f.csv.gz.*{message}"):
        read({"f.csv.gz": content}, asked)


def test_a_gzip_bomb_is_not_unpacked(monkeypatch):
    for module in packing, limits:
        monkeypatch.setattr(module, "MAX_BYTES", 2**20)
    with pytest.raises(MacroriskError, match="unpacked: the file is over the limit of 1 MB"):
        packing.gunzipped("f.gz", gzip.compress(bytes(2**22)))


def test_days_and_numbered_weeks_are_dated_by_friday(read):
    days = plain("2019-01-03,1", "2019-01-04,3", "2019-01-07,9")
    found = read({"f.csv": days}, frequency="daily").latest("x")
    assert (found.periods.tolist(), found.values.tolist()) == ([date(2019, 1, 4)], [2])
    found = read({"f.csv": plain("2020-W53,1")}, frequency="weekly").latest("x")
    assert found.periods.tolist() == [date(2021, 1, 1)]


def test_a_wildcard_history_is_doubted(read):
    with pytest.warns(UserWarning, match="may lack its deletions"):
        read({"f.csv": HISTORY}, "F/Q.?includeHistory=true")


def test_sources_join_as_whole_releases_and_a_stale_one_undoes_nothing(read):
    own = ["2019Q2,200,2019-10-30", "2019Q3,300,2019-10-30"]
    files = {"f.csv": HISTORY, "own.csv": "\n".join(["period,value,known_from", *own])}
    files["g.csv"] = plain("2019-Q2,2", "2019-Q3,3", "2019-Q4,4", key="G.Q")
    more = 'also = [{ file = "own.csv" }, { sdmx = "https://stats.example/data/G/Q" }]'
    found = read(files, more=more)
    assert on(found, "2019-10-29") == [4, 5, 11, 22]
    assert on(found, "2019-10-30") == on(found, "2020-01-29") == [200, 300]
    # A file without vintages only carries the series on, and that is not real-time.
    assert on(found, "2020-01-30") == [2, 3, 4]
    assert [found.until(date(2020, 1, day)).backdated for day in (29, 30)] == [False, True]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('also = [{ file = "a.csv", scael = 2 }]', "x.also.1.scael: .* try scale"),
        ('also = [{ file = "a.csv", frequency = "monthly" }]', "must give quarterly periods"),
        ('also = [{ reader = "gdp" }]', "a reader stands alone"),
        ('also = { sdmx = "https://me:secret@stats.example/data/F" }', "no login or space$"),
    ],
)
def test_a_bad_declaration_names_its_key(read, more, message):
    with pytest.raises(MacroriskError, match=message):
        read({}, more=more)


def test_no_address_leads_a_download_out_of_its_folder():
    stem = Query.of("https://stats.example/data/..%2F..%5CF/a:*.b").stem
    assert stem.startswith("sdmx/..-..-F.a--.b-")


def test_a_market_price_has_no_unfinished_period_and_no_vintages(read, monkeypatch):
    monkeypatch.setattr(sdmx_csv, "today_in", lambda zone: date(2019, 6, 24))
    found = read({"data.csv": plain("2019-Q1,1", "2019-Q2,2")}, more="revised = false")
    assert on(found) == [1] and found.bases("x") == {date(2019, 4, 1): "exact"}
    monkeypatch.undo()
    with pytest.raises(MacroriskError, match=r"data\.csv: it has vintages, so remove revised"):
        read({"data.csv": HISTORY}, more="revised = false")
