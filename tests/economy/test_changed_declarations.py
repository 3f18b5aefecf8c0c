"""What follows when a declaration, or a model, is edited between runs."""

import pytest

import macrorisk as mr
from macrorisk.economy.calendar import quarter_start
from macrorisk.models.pools.model import Pool
from macrorisk.models.pools.names import Recipe
from support.commands import stored
from support.economies import one_variable


@pytest.fixture
def backfill(inline):
    path = one_variable(inline.folder)

    def run(target, old="", new=""):
        path.write_text(path.read_text().replace(old, new))
        span = ["--from", target, "--to", target, "--weeks", "8", "--horizons", "1"]
        said = inline("backfill", *span, "--economy", path, "--store", "store")
        return said, set(stored(inline.folder / "store", "scores")["target"])

    run("2015Q1")
    return run


def test_forecasts_of_what_a_variable_meant_before_are_never_scored(backfill, inline):
    said, scored = backfill("2016Q1", "log-change", "level")
    assert "The definition of harvest has changed" in said and scored == {"2016Q1"}
    assert set(stored(inline.folder / "store", "scores", 1)["target"]) == {"2015Q1"}
    assert "definition" not in backfill("2016Q1")[0]


def test_a_new_target_makes_forecasts_again_and_a_new_label_does_not(backfill):
    assert "0 newly computed" in backfill("2015Q1", "bad_tail", 'label = "Crops"\nbad_tail')[0]
    said, scored = backfill("2015Q1", "bad_tail", "target = 2\nbad_tail")
    assert "their economy's declaration has changed" in said and scored == {"2015Q1"}


def test_a_pool_that_is_edited_in_place_is_run_as_it_is_now(sample):
    class Fixed(mr.Model):
        variables, horizons = ("unemployment", "growth"), (1,)

        def __init__(self, mean):
            self.name, self.mean = f"at-{mean}", mean

        def forecast(self, info, horizon):
            return mr.Forecast(dict.fromkeys(self.variables, mr.Normal(self.mean, 1)))

    pool = Pool("mine", [Fixed(0), Fixed(2)], Recipe("equal"))
    assert mr.forecast(sample, pool).forecasts["mean"].tolist() == [1, 1]
    pool.members = (Fixed(0), Fixed(6))
    assert mr.forecast(sample, pool).forecasts["mean"].tolist() == [3, 3]


def test_a_target_that_is_published_already_is_left_out(tmp_path):
    path = one_variable(tmp_path)
    table = tmp_path / "solitaria.csv"
    table.write_text(table.read_text() + "2020-01-01,300,2020-03-31\n")
    made = mr.forecast(mr.load_data(tmp_path, economy=path), "ar-garch", "2020-03-31").attempts
    assert made["status"].tolist() == ["left out", "made", "made", "made"]
    assert made["reason"][0] == "2020Q1 is published already"


def test_a_table_that_only_ever_gives_the_last_three_quarters_keeps_its_history(tmp_path):
    path = one_variable(tmp_path)
    rows = (
        f"{2000 + q // 4}Q{q % 4 + 1},{100 + q},{quarter_start(8001 + now)}"
        for now in range(30)
        for q in range(max(now - 2, 0), now + 1)
    )
    (tmp_path / "solitaria.csv").write_text("\n".join(["period,value,known_from", *rows]))
    assert len(mr.load_data(tmp_path, economy=path).inputs["crops"].latest("crops").values) == 30
