"""`macrorisk backfill` and `evaluate` on the sample, with a user's own model among ours."""

import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from macrorisk.forecasting.backtest import backfill
from support.commands import Macrorisk, clean_environment, stored

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_model"
SPAN = ("--from", "2000Q1", "--to", "2005Q4", "--weeks", "4,8", "--horizons", "0-1")

FRAGILE = """
from random_walk import RandomWalk
from macrorisk import Forecast, Normal

class Fragile(RandomWalk):
    name = "fragile"

    def forecast(self, info, horizon):
        if info.origin.year == 2002:
            raise ZeroDivisionError("out of luck")
        if info.origin.year == 2003:
            return Forecast({variable: Normal(float("nan"), 1.0) for variable in self.variables})
        return super().forecast(info, horizon)
"""


@pytest.fixture
def plugins(tmp_path):
    """The example as pip would install it, with a model that sometimes fails."""
    site = tmp_path / "site"
    (info := site / "own-1.0.dist-info").mkdir(parents=True)
    shutil.copy(EXAMPLE / "random_walk.py", site)
    (site / "fragile.py").write_text(FRAGILE)
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    points = project["entry-points"]["macrorisk.models"] | {"fragile": "fragile:Fragile"}
    lines = [f"{name} = {place}" for name, place in points.items()]
    (info / "entry_points.txt").write_text("\n".join(["[macrorisk.models]", *lines]))
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: own\nVersion: 1.0\n")
    return site


def test_every_road_gives_the_same_forecast(macrorisk, inline, sample, sample_folder, tmp_path):
    models = ("--models", "spf-garch-dcc,spf-garch-iqr-var-skewt", "--data", sample_folder)
    short = ("--from", "2003Q1", "--to", "2004Q4", "--weeks", "8", "--horizons", "1")
    inline("backfill", *short, *models, "--workers", "1", "--store", "a")
    printed = macrorisk("backfill", *SPAN, *models, "--workers", "3", "--store", "a")
    assert "192 forecasts asked of 2 models, 176 newly computed" in printed
    assert "simulated" in printed
    inline("weekly", "--as-of", "2003-05-31", *models, "--store", "b")

    key = ["model", "origin", "horizon", "variable"]
    in_memory = backfill(sample, models[1], "2000Q1", "2005Q4", [4, 8], [0, 1]).forecasts
    filled = stored(tmp_path / "a", "forecasts").set_index(key)
    for other in (stored(tmp_path / "b", "forecasts"), in_memory):
        shared = other.set_index(key).merge(filled, on=key, suffixes=("", "_filled"))
        assert len(shared) >= 150
        for column in ("density", "joint", "q05"):
            assert (shared[column] == shared[f"{column}_filled"]).all()
    assert len(stored(tmp_path / "a", "scores")) == 192 * 4
    printed = macrorisk("evaluate", *SPAN[:4], "--store", "a", "--workers", "1")
    assert "Models compared: 2" in printed


def test_a_users_model_is_listed(tmp_path, plugins):
    command = Macrorisk(tmp_path, clean_environment(tmp_path))
    assert "last ten years" in command("models", PYTHONPATH=str(plugins))


@pytest.mark.slow
def test_a_users_model_is_backfilled_ranked_and_remade(
    macrorisk, inline, plugins, sample_folder, tmp_path
):
    path, store = {"PYTHONPATH": str(plugins)}, tmp_path / "macrorisk-store"
    fill = ("backfill", *SPAN, "--data", sample_folder, "--models", "random-walk,spf-garch,fragile")
    printed = macrorisk(*fill, **path)
    assert "Failed: growth, inflation and unemployment from fragile at 8 origins" in printed
    assert "ZeroDivisionError: out of luck" in printed and "loc must be a finite" in printed
    assert stored(store, "forecasts")["mean"].notna().all()

    printed = macrorisk(
        "evaluate", "--from", "2000Q1", "--to", "2005Q4", "--exclude", "2001Q1", **path
    )
    assert "Models compared: 2" in printed and "Not ranked: fragile" in printed
    assert "out of luck" in printed
    ranking = stored(store, "confidence_set").query("variable == 'joint'")
    assert set(ranking["observations"]) == {23} and set(ranking["excluded"]) == {"2001Q1:2001Q1"}
    means = ranking.groupby("model")["mean_score"].agg("mean")
    assert means["spf-garch"] < means["random-walk"]

    source = plugins / "random_walk.py"
    source.write_text(source.read_text().replace("df=6", "df=4"))
    assert "192 stored forecasts were made again: their code" in macrorisk(*fill, **path)
    before, after = (stored(store, "forecasts", run) for run in (1, 3))
    assert ((before["q05"] != after["q05"]) == (before["model"] != "spf-garch")).all()
    pd.testing.assert_series_equal(before["mean"], after["mean"])

    for window, phrase in [
        (("2000Q1", "2001Q4"), "too few observations"),
        (("2010Q1", "2019Q4"), "no forecasts of 2010Q1 to 2019Q4"),
        (("2020Q1", "2020Q4"), "is empty"),
    ]:
        assert phrase in inline.refusal("evaluate", "--from", window[0], "--to", window[1])


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["--from", "2005Q1", "--to", "2000Q1"], "ends before it starts"),
        (["--from", "2005", "--to", "2006Q1"], "write it like 2008Q4"),
        (["--from", "2000Q1", "--to", "2000Q4", "--weeks", "13"], "no week 13"),
        (["--from", "2000Q1", "--to", "2000Q4", "--horizons", "-1"], "no horizon -1"),
        (["--from", "1970Q1", "--to", "1990Q4"], "too few observations"),
        (["--from", "2040Q1", "--to", "2041Q4"], "nothing to backfill"),
    ],
)
def test_a_bad_span_gets_one_line(inline, sample_folder, tmp_path, arguments, phrase):
    rest = ("--data", sample_folder, "--models", "ar-garch")
    assert phrase in inline.refusal("backfill", *arguments, *rest)
    assert not (tmp_path / "macrorisk-store").exists()


def test_stored_forecasts_outlive_a_missing_file_and_a_correction_is_noticed(
    inline, sample_folder, tmp_path
):
    folder, store = shutil.copytree(sample_folder, tmp_path / "data"), tmp_path / "macrorisk-store"
    fill = ("backfill", *SPAN, "--data", folder, "--workers", "1", "--models")
    inline(*fill, "ar-garch,ar-garch-nfci-mean")
    for file in [*folder.glob("NFCI*"), *folder.glob("nfci*")]:
        file.unlink()
    assert "96 stored forecasts need nfci" in inline(*fill, "ar-garch-nfci-mean")
    pd.testing.assert_frame_equal(stored(store, "forecasts", 1), stored(store, "forecasts"))

    rates = pd.read_csv(folder / "UNRATE.csv", index_col=0, na_values=".")
    rates.loc["1995-06-01"] += 3
    rates.to_csv(folder / "UNRATE.csv")
    inline(*fill, "ar-garch")
    printed = inline("evaluate", "--from", "2000Q1", "--to", "2005Q4", "--workers", "1")
    assert "Forecasts of ar-garch-nfci-mean were made from data that have since been" in printed
