"""Further variables, horizons and years, through the commands."""

import json
import shutil

import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.economy.reading import US
from macrorisk.storage.store import Store
from macrorisk.tasks.years import rescore_years
from support.commands import contents, stored
from support.inline import Inline
from support.operations import damage

SPAN = ["--from", "1992Q1", "--to", "1993Q4", "--weeks", "2", "--models", "house"]
YEARS = ["backfill", *SPAN, "--years", "--variables", "growth,cpi"]
KEY = ["model", "origin", "variable", "year", "measure"]


@pytest.fixture(scope="module")
def filled(once, sample_folder):
    return once("years", lambda at: Inline.at(at)(*YEARS, "--data", sample_folder, "--store", "s"))


@pytest.fixture
def store(filled, tmp_path):
    return shutil.copytree(filled / "s", tmp_path / "store")


def test_years_are_the_same_by_every_road(inline, store, sample, sample_folder):
    held, flags = stored(store, "years"), ["--data", sample_folder, "--models", "house"]
    assert set(held["year"]) == {1992, 1993} and set(held["variable"]) == {*US.usual, "cpi"}
    assert (held["origin"].min(), held["origin"].max()) == ("1991-01-14", "1994-01-14")
    python = mr.backfill(
        sample, "house", "1992Q1", "1993Q4", [2], variables="cpi", years=True
    ).years
    assert len(python.merge(held, on=[*KEY, "density"])) == len(python) > 0
    scores = mr.score_years(sample, python)
    assert len(scores.merge(stored(store, "year_scores"))) == len(scores) == len(python)

    inline("weekly", "--as-of", "1993-01-14", *flags, "--store", "weekly")
    today = stored(inline.folder / "weekly", "years")
    assert set(today["variable"]) == set(US.names) and set(today["year"]) == {1992, 1993, 1994}
    both = today.merge(held, on=KEY)
    assert len(both) >= 12 and (both["density_x"] == both["density_y"]).all()


def test_a_second_run_makes_nothing_and_a_narrower_one_loses_nothing(inline, store, sample_folder):
    flags, before = ["--data", sample_folder, "--store", store], contents(store / "artifacts")
    assert "0 newly computed" in inline(*YEARS, *flags)
    assert contents(store / "artifacts") == before
    inline("backfill", *SPAN, *flags)
    for table in ("forecasts", "scores", "outcomes", "years", "year_scores"):
        pd.testing.assert_frame_equal(stored(store, table), stored(store, table, run=1))


@pytest.fixture
def corrected(sample_folder, tmp_path):
    folder = shutil.copytree(sample_folder, tmp_path / "data")
    table = pd.read_csv(file := folder / "CPIAUCSL.csv", dtype=str)
    row = table.index[table.iloc[:, 0] == "1992-05-01"][0]
    for column in (c for c in table if c.startswith("CPIAUCSL")):
        if pd.notna(value := pd.to_numeric(table.loc[row, column], errors="coerce")):
            table.loc[row, column] = f"{1.01 * value:.3f}"
    table.to_csv(file, index=False)
    return folder


def test_a_corrected_index_remakes_only_what_reads_it(inline, store, corrected):
    inline(*YEARS, "--data", corrected, "--store", store)
    for name in ("forecasts", "years"):
        before, after = stored(store, name, run=1), stored(store, name)
        affected = (before["variable"] == "cpi") & (before["origin"] > "1992-07")
        assert ((before["key"] != after["key"]) == affected).all()
        assert ((before["density"] != after["density"]) <= affected).all()


def test_a_narrower_run_on_other_data_leaves_no_stale_year(inline, store, corrected, sample_folder):
    narrow = ["--from", "1993Q1", "--to", "1993Q4", *SPAN[4:], "--variables", "cpi"]
    inline("backfill", *narrow, "--years", "--data", corrected, "--store", store)
    said = rescore_years.fn(Store(str(store)), 2, [2], ["house"]).warnings
    assert "Some years of house rest on forecasts that have since been made again" in said[0]
    inline(*YEARS, "--data", sample_folder, "--store", store)
    pd.testing.assert_frame_equal(stored(store, "years"), stored(store, "years", run=1))
    assert rescore_years.fn(Store(str(store)), 3, [2], ["house"]).warnings == ()


def test_an_input_that_was_never_there_holds_nothing_back(inline, sample_folder, corrected):
    flags = ["backfill", *SPAN, "--variables", "cpi", "--horizons", "0", "--store", "s"]
    bare = shutil.copytree(sample_folder, inline.folder / "bare")
    for folder in (bare, corrected):
        (folder / "medianLevel.xlsx").unlink()
    inline(*flags, "--data", bare)
    assert "6 stored forecasts were made again" in inline(*flags, "--data", corrected)


def test_a_file_that_goes_missing_is_said_and_the_stores_copy_stands_in(inline, store, corrected):
    (corrected / "CPIAUCSL.csv").unlink()
    said = inline(*YEARS, "--data", corrected, "--store", store)
    assert "The store's copy of the CPI stands in" in said and "0 newly computed" in said
    assert stored(store, "year_scores").equals(stored(store, "year_scores", run=1))


def test_damaged_years_are_made_again(inline, store, sample_folder):
    before = stored(store, "years")
    damage(*(store / "artifacts/years").iterdir())
    assert "were damaged" in inline(*YEARS, "--data", sample_folder, "--store", store)
    pd.testing.assert_frame_equal(stored(store, "years"), before)


def test_a_folder_without_the_new_files_runs_with_no_warning(inline, sample_folder, tmp_path):
    new = shutil.ignore_patterns("CPIAUCSL*", "PCEPI*", "JCXFE*", "pconx*")
    folder = shutil.copytree(sample_folder, tmp_path / "data", ignore=new)
    models = ["--models", "house,spf-garch-t,spf-garch-nfci-mean"]
    done = inline.run("weekly", "--as-of", "1996-05-31", *models, "--data", folder, "--store", "s")
    assert done.returncode == 0 and "Warning" not in done.stderr + done.stdout
    assert stored(tmp_path / "s", "freshness")["problem"].isna().all()
    assert set(stored(tmp_path / "s", "attempts")["variable"]) == set(US.usual)
    line = inline.refusal("backfill", *SPAN, "--variables", "cpi", "--data", folder, "--store", "s")
    assert "cpi cannot be forecast" in line and "CPIAUCSL" in line


def test_the_format_rises_with_the_first_row_that_format_1_cannot_hold(inline, sample_folder):
    flags = [*SPAN, "--data", sample_folder, "--store", "s"]
    for more, expected in (([], 1), (["--horizons", "-1,8"], 2)):
        inline("backfill", *flags, *more)
        assert json.loads((inline.folder / "s/store.json").read_text())["format"] == expected
    assert set(stored(inline.folder / "s", "scores")["horizon"]) == {-1, 0, 1, 2, 3, 8}
