"""ALFRED's forms of download, under any name and as its clients save them."""

import io
import zipfile
from datetime import date
from itertools import pairwise

import numpy as np
import orjson
import pandas as pd
import pytest

from macrorisk.errors import MacroriskError, MacroriskWarning, Unavailable
from macrorisk.realtime.vintages import EXACT, Release, Vintages
from macrorisk.sources import folder
from macrorisk.sources.alfred import wide
from macrorisk.sources.registry import sources
from macrorisk.sources.sample import formats
from macrorisk.tables.files import RawFile

pytestmark = pytest.mark.filterwarnings("error::macrorisk.errors.MacroriskWarning")

MONTHS = np.arange("2014-01", "2016-01", dtype="datetime64[M]").astype("datetime64[D]")


def release(n):
    """Each vintage adds a month, and revises the two before it."""
    ages = np.arange(12 + n)[::-1]
    values = 140_000.0 + 100 * np.arange(12 + n) - 30 * np.minimum(ages, 2)
    return Release(MONTHS[: 12 + n], values, date(2015, 1 + n, 6), EXACT)


RELEASES = [release(n) for n in range(6)]
SPELLS = pd.DataFrame(
    formats.spells(RELEASES), columns=["date", "value", "realtime_start", "realtime_end"]
).astype(str)
FIRST = SPELLS.drop_duplicates("date").tail(6)
WHOLE = pd.read_csv(io.BytesIO(wide.write("PAYEMS", RELEASES)), index_col=0)
CHANGES = WHOLE.mask(WHOLE.shift(axis=1) == WHOLE)
MELTED = pd.DataFrame(
    [(p, r.known_from, v) for r in RELEASES for p, v in r.to_series().items()],
    columns=["date", "realtime_period", "PAYEMS"],
)
LONG, PLAIN = formats.long("PAYEMS", RELEASES), WHOLE.iloc[:, -1].rename("PAYEMS")


def csv(frame, **options):
    return frame.to_csv(**options).encode()


def reply(frame, **said):
    records = [row.dropna().astype(str).to_dict() for _, row in frame.iterrows()]
    return orjson.dumps(said | {"observations": records})


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def sheet(frame):
    return [list(frame.columns), *frame.to_numpy().tolist()]


def read(content, name="PAYEMS.csv", input="payrolls"):
    return folder.parse(input, [RawFile(name, content)])


def latest(content, **options):
    return Vintages.from_frame(read(content, **options)).latest("payrolls").to_series()


def load(path, files):
    for name, content in files.items():
        (path / name).parent.mkdir(exist_ok=True)
        (path / name).write_bytes(content)
    return folder.parse("payrolls", folder.read_folder(path, ["payrolls"])["payrolls"])


@pytest.mark.parametrize(
    "content",
    [
        csv(FIRST.drop(columns="realtime_end")),
        csv(FIRST),
        csv(FIRST.assign(realtime_end="9999-12-31")),
        csv(FIRST.assign(realtime_end="")),
        csv(SPELLS.drop_duplicates("date").drop(columns="realtime_end")),
        csv(FIRST.iloc[:, :3].rename(columns={"realtime_start": "realtime_period"})),
        csv(CHANGES.where(CHANGES.notna().cumsum(axis=1) == 1).tail(6)),
        reply(FIRST),
        reply(FIRST.tail(1), output_type=4),
        formats.workbook({"README": [["Notes"]], "Obs": sheet(FIRST)}),
    ],
    ids=[
        "long",
        "ends",
        "open",
        "blank",
        "history",
        "melted",
        "wide",
        "json",
        "stated",
        "workbook",
    ],
)
def test_first_releases_are_refused_and_the_right_download_is_named(content):
    with pytest.raises(MacroriskError, match=r"^PAYEMS.csv: .*Initial Release.*Real-Time Period"):
        read(content)


def test_true_vintages_without_a_revision_are_read():
    rows = "date,value,realtime_start\n2015-01-01,{0},2015-02-06\n2015-02-01,{0},2015-03-06\n"
    assert len(read(rows.format(0.1).encode(), "FEDFUNDS.csv", "policy_rate")) == 2
    with_history = rows.format(5.5) + "2014-12-01,5.6,2015-02-06\n"
    table = read(with_history.encode(), "UNRATE.csv", "unemployment")
    assert table.query("basis == 'exact'")["value"].tolist() == [5.6, 5.5, 5.5]


@pytest.mark.parametrize(
    "content",
    [
        csv(CHANGES),
        csv(CHANGES, na_rep="."),
        csv(CHANGES.iloc[::-1, ::-1]),
        csv(CHANGES.assign(PAYEMS_20150120=np.nan)),
        reply(CHANGES.reset_index()),
        reply(CHANGES.reset_index(), output_type=3, units="lin"),
        csv(MELTED, index=False),
        csv(MELTED.drop_duplicates(["date", "PAYEMS"])),
        csv(SPELLS.drop(columns="realtime_end")),
        csv(pd.concat([SPELLS.assign(series_id=code) for code in ("USPRIV", "PAYEMS")])),
        csv(WHOLE.rename_axis(None)),
        SPELLS.to_json(orient="records").encode(),
        csv(WHOLE.rename_axis("month")),
        csv(SPELLS.iloc[:, ::-1].rename(columns={"date": "TIME"})),
        formats.workbook({"Sheet1": sheet(SPELLS), "Sheet2": [[None]]}),
    ],
    ids=[
        "changes",
        "dots",
        "reversed",
        "idle",
        "json",
        "stated",
        "alfred",
        "melted",
        "fredapi",
        "fredr",
        "index",
        "records",
        "month",
        "time",
        "empty sheet",
    ],
)
def test_every_form_of_the_same_vintages_reads_the_same(content):
    pd.testing.assert_frame_equal(read(content), read(LONG))


def test_a_true_withdrawal_works_in_every_form():
    last, month = WHOLE.columns[-1], WHOLE.index[3]
    whole, changes = WHOLE.copy(), CHANGES.astype(object)
    whole.loc[month, last], changes.loc[month, last] = np.nan, "."
    expected = RELEASES[-1].to_series().drop(month)
    for content in (csv(whole), csv(changes), csv(MELTED.drop(len(MELTED) - 14))):
        assert latest(content).equals(expected)


def test_a_new_base_year_without_its_history_is_never_joined_to_the_old():
    table = WHOLE.iloc[:, -2:] * [1, 2]
    table.iloc[:2, 1] = np.nan
    assert latest(csv(table)).tolist() == (2 * RELEASES[-1].values[2:]).tolist()
    table.iloc[:14, 1] = np.nan
    with pytest.raises(MacroriskError, match="may be unchanged or withdrawn"):
        read(csv(table))
    assert len(latest(csv(table), name="alfred/PAYEMS_2015-05-06_2015-06-06.csv")) == 3
    assert len(latest(reply(table.reset_index(), output_type=2))) == 3
    assert len(latest(reply(table.reset_index(), output_type=3))) == 17


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (reply(SPELLS, units="pc1"), "its units are 'pc1', not lin"),
        (csv(PLAIN.pct_change() * 100), "cannot be a value of PAYEMS, .* between 10,000 and"),
        (csv(PLAIN * 1000), "cannot be a value of PAYEMS"),
        (csv(PLAIN.rename("PAYEMS_PC1")), "column PAYEMS_PC1: these are not the units"),
        (csv(SPELLS.assign(series_id="USPRIV")), "no row is of PAYEMS"),
    ],
    ids=["json", "percent", "persons", "header", "other"],
)
def test_other_units_and_other_series_are_refused(content, cause):
    with pytest.raises(MacroriskError, match=rf"^PAYEMS.csv.*{cause}"):
        read(content)


def test_every_series_has_bounds():
    assert all(np.isfinite(series.bounds).all() for source in sources() for series in source.fred)


NOWCASTS = b"date,vintage_date,PAYEMS\n2015-05-01,2015-06-10,141600\n2015-06-01,2015-06-10,141700\n"
NOTES = b"Series ID: PAYEMS\nOutput Format: Observations by Real-Time Period\n"
ARCHIVE = zipped({"README.txt": NOTES, "obs._by_real-time_period.csv": LONG})


@pytest.mark.parametrize(
    "files",
    [
        {"PAYEMS_1.zip": ARCHIVE},
        {"download (2).ZIP": ARCHIVE},
        {"README.txt": NOTES, "obs._by_real-time_period.csv": LONG, "nowcasts.csv": NOWCASTS},
        {"PAYEMS_1.zip": ARCHIVE, "PAYEMS_1/obs.csv": LONG, "PAYEMS_1/._obs.csv": b"\0\5"},
        {"PAYEMS_2/vintages_starting_2015-01-06.txt": WHOLE.to_csv(sep="\t").encode("utf-16")},
        {"jobs.xlsx": formats.workbook({"Data": sheet(SPELLS.assign(series_id="PAYEMS"))})},
        {"jobs.json": reply(SPELLS, series_id="PAYEMS")},
        {"PAYEMS.csv": csv(PLAIN), "alfredgraph.csv": csv(WHOLE)},
        {
            "PAYEMS.csv": LONG,
            "mine.csv": b"date,PAYEMS\n2015Q1,1.5\n",
            "notes.txt": b'PAYEMS is "jobs',
            "backup.zip": zipped({"PAYEMS.csv": LONG.replace(b"140", b"150")}),
            "nowcasts.csv": NOWCASTS,
            "Copy of PAYEMS.csv": LONG.replace(b"1403", b"1404"),
            "PAYEMS_code.zip": zipped({"fit.py": b"", "requirements.txt": b"numpy"}),
            "old/obs.csv": LONG.replace(b"140", b"150"),
        },
    ],
    ids=["zip", "renamed", "unpacked", "both", "folder", "workbook", "json", "beside", "strangers"],
)
def test_a_file_is_known_by_its_header(tmp_path, files):
    pd.testing.assert_frame_equal(load(tmp_path, files), read(LONG))


@pytest.mark.parametrize(
    "files",
    [
        {
            "fredgraph.csv": csv(
                PLAIN.to_frame().assign(UNRATE=5).reindex([*PLAIN.index, "2015-01-09"])
            )
        },
        {"fredgraph.zip": zipped({"monthly.csv": csv(PLAIN), "weekly.csv": b"date,NFCI\n"})},
        {"PAYEMS-quantmod.csv": csv(PLAIN.rename_axis("Index"))},
        {"PAYEMS.csv": csv(PLAIN.rename(None).rename_axis(None))},
    ],
    ids=["fredgraph", "zip", "quantmod", "fredapi"],
)
def test_so_is_a_file_without_vintages(tmp_path, files):
    pd.testing.assert_frame_equal(load(tmp_path, files), read(csv(PLAIN)))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("PAYEMS_1.zip", ARCHIVE[:-40], "cut short"),
        ("PAYEMS_1.zip", zipped({"README.txt": NOTES}), "no file in the archive"),
        ("obs.csv", LONG + b'"2015', "never closed"),
        ("fredgraph.csv", csv(PLAIN.rename("PAYEMS_CHG")), "not the units"),
        (
            "PAYEMS_4.zip",
            zipped({"README.txt": b"Output Format: Initial Release Only", "obs.csv": csv(PLAIN)}),
            "Initial Release Only",
        ),
    ],
    ids=["cut", "empty", "damaged", "units", "first"],
)
def test_a_bad_download_is_named_and_not_taken_for_absent(tmp_path, name, content, cause):
    with pytest.raises(MacroriskError, match=rf"^{name}.*{cause}"):
        load(tmp_path, {name: content})


def test_a_doubtful_choice_of_file_or_sheet_is_told(tmp_path):
    with pytest.warns(MacroriskWarning, match=r"^mine\.csv was taken for PAYEMS"):
        table = load(tmp_path, {"mine.csv": csv(PLAIN.rename_axis("Index"))})
    pd.testing.assert_frame_equal(table, read(csv(PLAIN)))
    with pytest.warns(MacroriskWarning, match=r"^alfredgraph\.csv: not used, as PAYEMS\.csv has"):
        load(tmp_path, {"PAYEMS.csv": LONG, "alfredgraph.csv": csv(WHOLE)})
    with pytest.warns(MacroriskWarning, match="the sheet Old was used, but New would fit too"):
        read(formats.workbook({"Notes": [["Jobs"]], "Old": sheet(SPELLS), "New": sheet(SPELLS)}))


def test_a_users_own_files_do_not_stop_the_run(tmp_path):
    (tmp_path / "notes.csv").symlink_to(tmp_path / "gone")
    with pytest.raises(Unavailable, match=r"^mine\.csv.*0\.2 cannot be .* not taken for PAYEMS"):
        load(tmp_path, {"mine.csv": b"date,growth,payems\n2015Q1,1,0.2\n"})


@pytest.mark.parametrize("cuts", [[1], [4], [5], [1, 2, 3, 4, 5]])
@pytest.mark.parametrize("table", [CHANGES, WHOLE], ids=["changes", "whole"])
def test_a_download_split_over_files_reads_the_same(tmp_path, table, cuts):
    parts = {f"PAYEMS_{a}.csv": csv(table.iloc[:, a:b]) for a, b in pairwise([0, *cuts, None])}
    pd.testing.assert_frame_equal(load(tmp_path, parts), read(LONG))


def test_a_file_that_drops_most_of_the_history_is_a_warning(tmp_path):
    files = {"PAYEMS_a.csv": csv(WHOLE.iloc[:, :5]), "PAYEMS_b.csv": csv(CHANGES.iloc[:, 5:])}
    with pytest.warns(MacroriskWarning, match=r"^PAYEMS_b\.csv: .* keeps only 3 of 16 periods"):
        load(tmp_path, files)
