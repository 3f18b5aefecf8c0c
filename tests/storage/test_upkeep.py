"""`runs`, `export --run`, `trace` and `prune`."""

import hashlib
import os
import re
import shlex
import shutil
from datetime import date

import pytest

from macrorisk.errors import MacroriskError
from macrorisk.storage.commit import commit
from macrorisk.storage.downloads import held_downloads, keep_downloads
from macrorisk.storage.runs import Run, head, read_run, run_numbers
from macrorisk.storage.store import Artifact, Store
from macrorisk.storage.upkeep import prune, verify
from macrorisk.tables.files import RawFile
from support.commands import contents, stored
from support.inline import Inline
from support.operations import DAY, MODEL, assert_same, damage, files

LATER = "1996-05-10"
WEEK_TABLES = ("forecasts", "attempts", "scores")


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory, weekly_store, sample_folder):
    """A second weekly run, a quarter later, whose file of unemployment has other bytes."""
    folder = tmp_path_factory.mktemp("two-runs")
    store = shutil.copytree(weekly_store, folder / "store")
    data = shutil.copytree(sample_folder, folder / "data")
    (data / "UNRATE.csv").write_bytes((data / "UNRATE.csv").read_bytes() + b"\n")
    flags = ["--as-of", LATER, "--models", MODEL, "--data", data, "--store", store]
    Inline.at(folder)("weekly", *flags)
    return store


@pytest.fixture
def history(two_runs, tmp_path):
    return shutil.copytree(two_runs, tmp_path / "history")


def test_runs_are_listed_and_each_can_be_exported(inline, history):
    first, second = inline("runs", "--store", history).splitlines()[2:]
    assert first.startswith("1") and f"weekly --as-of {DAY}" in first
    assert second.startswith("2") and f"weekly --as-of {LATER}" in second
    assert inline.table("forecasts", "--store", history, "--run", 1)["origin"].max() == DAY
    assert stored(history, "forecasts")["origin"].max() == LATER
    assert "no run 3" in inline.refusal("export", "scores", "--store", history, "--run", 3)


def test_prune_changes_no_table_and_old_forecasts_still_trace_to_their_files(
    inline, history, two_runs, sample_folder
):
    before = contents(history)
    assert prune(Store(str(history)), 1, dry_run=True)[0] == 1
    assert contents(history) == before
    assert "Deleted 1 runs" in inline("prune", "--keep", 1, "--store", history)
    assert len(files(history, "forecasts")) == 1
    assert verify(Store(str(history)))[1] == []
    assert_same(history, two_runs, ("forecasts", "scores", "scenarios", "synthesis", "vintages"))

    traced = inline("trace", MODEL, DAY, "--store", history)
    [sha256] = re.findall(r"UNRATE\.csv .*raw/(\w+)\s*$", traced, re.MULTILINE)
    original = (sample_folder / "UNRATE.csv").read_bytes()
    assert sha256 == hashlib.sha256(original).hexdigest()
    assert (history / "raw" / sha256).read_bytes() == original
    assert "no forecast" in inline.refusal("trace", MODEL, "1996-02-13", "--store", history)


def test_prune_spares_a_running_runs_files_and_other_peoples(history):
    strays = ["artifacts/scores/abc.parquet", "runs/.abc.partial", "raw/notes.txt"]
    place = Store(str(history))
    place.write(Artifact.at(strays[0]), stored(history, "scores"))
    for name in strays[1:]:
        (history / name).write_text("unfinished")
    assert prune(place) == (0, 0)
    for name in strays:
        os.utime(history / name, (0, 0))
    assert prune(place) == (0, 2)
    assert [name for name in strays if (history / name).exists()] == ["raw/notes.txt"]


@pytest.mark.parametrize("table", ["raw_files", "attempts"])
def test_prune_keeps_all_raw_files_while_it_cannot_tell_which_are_needed(history, table):
    raw = contents(history / "raw")
    for path in files(history, table):
        damage(path)
    for name in raw:
        os.utime(history / "raw" / name, (0, 0))
    assert prune(Store(str(history)), 1)[0] == 1
    assert contents(history / "raw") == raw


def test_files_whose_runs_are_pruned_still_get_commands_that_rebuild_them(
    inline, history, backfilled
):
    place, other = Store(str(history)), Store(str(backfilled))
    parts = {(t, f"{MODEL}/01"): head(other).artifact(t, f"{MODEL}/01") for t in WEEK_TABLES}
    for artifact in parts.values():
        shutil.copy(backfilled / artifact.path, history / artifact.path)
    last = commit(place, head(place), parts, head(other))
    commit(place, last, {}, read_run(place, 2))
    prune(place, 1)
    damage(history / last.artifact("freshness", DAY).path)
    damage(history / parts["forecasts", f"{MODEL}/01"].path)
    for line in inline.run("verify", "--store", history).stdout.splitlines():
        inline(*shlex.split(line.rpartition(": macrorisk ")[2]))
    assert DAY in set(stored(history, "freshness")["origin"])
    assert set(stored(backfilled, "forecasts").query("week == 1")["origin"]) <= set(
        stored(history, "forecasts")["origin"]
    )


def test_damage_to_a_superseded_file_is_cleared_by_the_printed_prune(inline, history, store):
    [old] = files(store, "scores")
    damage(history / old.relative_to(store))
    said = inline.run("verify", "--store", history).stdout
    assert "only older runs need it" in said
    inline(*shlex.split(said.rpartition(": macrorisk ")[2]))
    assert verify(Store(str(history)))[1] == []
    assert run_numbers(Store(str(history))) == [2]


def test_prune_refuses_while_the_newest_manifest_is_damaged(history):
    damage(sorted((history / "runs").glob("*.json"))[-1])
    before = contents(history)
    with pytest.raises(MacroriskError, match="before you prune"):
        prune(Store(str(history)))
    assert contents(history) == before


def test_copies_that_we_dated_outlive_their_record(tmp_path):
    place, copy = Store(str(tmp_path)), RawFile("ebp_csv.csv", b"week 1", date(2020, 1, 3))
    newer = RawFile("later/ebp_csv.csv", b"week 2", date(2020, 1, 10))
    place.create(simulated=False)
    for held in ([copy], [copy, newer]):
        keep_downloads(place, held)
    damage(tmp_path / "downloads.json")
    assert held_downloads(place, Run()) == [copy, newer]
    for path in tmp_path.rglob("*"):
        os.utime(path, (0, 0))
    prune(place)
    assert held_downloads(place, Run()) == [copy, newer] and verify(place)[1] == []
