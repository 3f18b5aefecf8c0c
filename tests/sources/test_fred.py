"""FRED and ALFRED series in each layout."""

from datetime import date, timedelta

import numpy as np
import orjson
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime.vintages import EXACT, Release, Vintages
from macrorisk.sources import fred, gdp
from macrorisk.sources.alfred import wide
from macrorisk.sources.folder import parse
from macrorisk.sources.sample import formats
from macrorisk.tables.files import RawFile

WIDE = (
    "date,UNRATE_20081107,UNRATE_20081003\n"
    "2008-07-01,5.7,5.7\n2008-08-01,6.2,6.1\n2008-09-01,6.1,6.1\n2008-10-01,6.5,\n"
)
PLAIN = "observation_date,UNRATE\n2008-08-01,6.1\n2008-09-01,6.1\n"


def rows(*contents, fetched=(None, None)):
    files = [
        RawFile(f"UNRATE_{n}.csv", content.encode(), fetched[n])
        for n, content in enumerate(contents)
    ]
    table = parse("unemployment", files)
    return [
        (f"{row.period:%m}", row.value, f"{row.known_from:%m-%d}", row.basis)
        for row in table.itertuples()
    ]


def test_only_changes_are_kept_and_the_time_before_is_backdated():
    assert rows(WIDE) == [
        ("07", 5.7, "08-30", "backdated"),
        ("08", 6.1, "09-30", "backdated"),
        ("07", 5.7, "10-03", "exact"),
        ("08", 6.1, "10-03", "exact"),
        ("09", 6.1, "10-03", "exact"),
        ("08", 6.2, "11-07", "exact"),
        ("10", 6.5, "11-07", "exact"),
    ]


def test_a_title_a_row_of_units_and_a_note_change_nothing():
    header, body = WIDE.split("\n", 1)
    assert rows(f"Jobless rate\n{header}\n,percent,percent\n{body}From ALFRED\n") == rows(WIDE)


def test_a_file_without_vintages_is_never_real_time():
    assert rows(PLAIN) == [("08", 6.1, "09-30", "backdated"), ("09", 6.1, "10-30", "backdated")]
    assert rows(PLAIN, WIDE) == rows(WIDE)


def test_each_fetched_copy_is_a_vintage_and_no_row_is_later_than_its_fetch():
    later = PLAIN + "2008-10-01,6.5\n"
    assert rows(PLAIN, later, fetched=[date(2008, 10, 5), date(2008, 11, 9)]) == [
        ("08", 6.1, "09-30", "backdated"),
        ("08", 6.1, "10-05", "assumed"),
        ("09", 6.1, "10-05", "assumed"),
        ("10", 6.5, "11-09", "assumed"),
    ]


def test_the_apis_reply_for_a_closed_window_withdraws_nothing():
    span = {"realtime_start": "2008-10-03", "realtime_end": "2008-10-20"}
    records = [
        span | {"date": "2008-08-01", "value": "."},
        span | {"date": "2008-09-01", "value": "6.1"},
    ]
    reply = {"count": 2, "observations": records}
    assert rows(orjson.dumps(reply).decode()) == [("09", 6.1, "10-03", "exact")]
    with pytest.raises(MacroriskError, match="only one page"):
        rows(orjson.dumps(reply | {"count": 3}).decode())


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ([WIDE[:-3]], "row 5: it ends within a number"),
        ([WIDE[:-4]], "row 5: the last row has 2 of 3 cells"),
        (
            [WIDE.replace("20081107", "20090601")],
            "2009-06-01 ends at 2008-10-01, so the file is cut",
        ),
        ([WIDE.replace("UNRATE", "PAYEMS")], "no column of UNRATE"),
        ([WIDE.replace("6.2", "six")], "row 3, column UNRATE_20081107: 'six'"),
        ([WIDE.replace("6.2", "6,2")], "row 3: it has 4 cells"),
        ([WIDE.replace("6.2", "620")], "period 2008-08-01: 620 cannot be"),
        (
            [WIDE.replace("08-01", "07-01")],
            "row 3, column date: the period 2008-07-01 is there twice",
        ),
        ([WIDE.replace("08-01", "08-15")], "not the first day of a month"),
        ([WIDE.replace("20081003", "20081107")], "vintage is there twice"),
        ([WIDE.replace("20081003", "20081303")], "does not end in a date"),
        ([WIDE.replace("20081003", "20080803")], "before it began"),
        ([WIDE.replace("20081107", "21081107")], "later than the file itself"),
        ([WIDE, WIDE.replace("6.2", "6.3")], "disagree on UNRATE for 2008-08-01"),
        (['{"observations": [{"date"'], "damaged or cut short"),
    ],
)
def test_a_bad_file_is_named_with_the_place_and_the_cause(contents, cause):
    with pytest.raises(MacroriskError, match=rf"^UNRATE_0.csv.*{cause}") as caught:
        rows(*contents)
    assert not isinstance(caught.value, Unavailable)


@given(st.lists(st.lists(st.sampled_from([np.nan, 4.0, 4.1]), min_size=3, max_size=3), min_size=1))
def test_every_release_is_rebuilt_from_either_layout(histories):
    periods = np.arange("2008-01", "2008-05", dtype="datetime64[M]").astype("datetime64[D]")
    releases = [
        Release(periods[values > 0], values[values > 0], date(2008, 5, 2) + timedelta(n), EXACT)
        for n, values in enumerate(np.array([[*history, 5.0] for history in histories[:20]]))
    ]
    tables = [
        parse("unemployment", [RawFile("UNRATE.csv", write("UNRATE", releases))])
        for write in (wide.write, formats.long)
    ]
    pd.testing.assert_frame_equal(*tables)
    for release in releases:
        rebuilt = Vintages.from_frame(tables[0]).until(release.known_from).latest("unemployment")
        assert rebuilt.to_series().equals(release.to_series())


def test_the_real_layouts_agree(shared):
    def read(*names):
        files = [RawFile(name, (shared / "data" / name).read_bytes()) for name in names]
        return {r.known_from: r.values.tolist() for r in fred.releases(gdp.REAL, files)}

    table = read("us/GDPC1.csv")
    others = ("formats/GDPC1.json", "formats/GDPC1-vintagedates.json", "formats/GDPC1-latest.csv")
    assert read(*others) == table
    export = read("formats/GDPC1_2_Vintages_Starting_1991_12_04.txt")
    assert len(export) == 352 and all(table[day] == values for day, values in export.items())
