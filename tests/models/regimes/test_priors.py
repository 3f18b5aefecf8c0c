"""Every prior that a view can state, and the choice of views."""

from dataclasses import replace
from datetime import date

import orjson
import pytest

from macrorisk.errors import MacroriskError
from macrorisk.forecasting.backtest import forecast
from macrorisk.machine.hashing import key_of
from macrorisk.models.regimes.details import weighted_views
from macrorisk.models.regimes.model import RegimeModel
from macrorisk.models.regimes.posterior import prior_arrays
from macrorisk.models.regimes.reading import read_views, views_table
from macrorisk.models.regimes.track_record import equal_shares
from macrorisk.models.regimes.views import BUILT_IN, View, chosen_views, vague

DAY = date(2000, 1, 15)
EVERY = View(
    *("every", (3.0, -2.5), DAY, (0.05, 0.1), 1.2, 0.01),
    **{"slope_2": -0.3, "slope_variance_3": 0.002, "variance_shape": 4, "variance_scale": 1.5},
    **{"transition_1": (20, 2), "transition_2": (1.5, 6), "prior_probability": 0.6},
)


def read(tmp_path, columns, *rows):
    (tmp_path / "v.csv").write_text("\n".join([f"view,growth,known_from,{columns}", *rows]))
    return read_views([tmp_path / "v.csv"])


def test_a_view_gives_the_papers_hyperparameters():
    means, precisions, habits = prior_arrays(EVERY.prior)
    assert means == pytest.approx([0.3, -0.25, 1.2, -0.3, 0, 0, 0])
    assert 1 / precisions == pytest.approx([0.05, 0.1, 0.01, 0.01, 0.002, 0.01, 0.01])
    assert habits.tolist() == [[20, 1.5], [2, 6]]


def test_stating_the_defaults_changes_no_seed():
    usual = {"slope_2": 0, "slope_variance_5": 1, "variance_shape": 3, "scale_rate": 0.5}
    stated = replace(vague(2), **usual, transition_1=(2, 1), transition_2=(1, 2))
    assert key_of(stated.prior.numbers) == key_of(((0.0, 0.0), (1.0, 1.0), 0.5, 1.0))
    assert replace(stated, scale_rate=1).prior.numbers != stated.prior.numbers


def test_exported_views_read_back_the_same(tmp_path):
    views_table([*BUILT_IN, EVERY]).to_csv(tmp_path / "v.csv", index=False)
    assert read_views([tmp_path / "v.csv"]) == (*BUILT_IN, EVERY)


@pytest.mark.parametrize("text", ["0.005", "0.5%", "0.5 %"])
def test_a_prior_probability_may_be_a_percentage(tmp_path, text):
    [view] = read(tmp_path, "prior_probability", f"a,2,2020-01-01,{text}")
    assert view.prior_probability == 0.005


@pytest.mark.parametrize(
    ("columns", "first", "second", "message"),
    [
        ("slope_2", "", "0.2", "row 3, column slope_2: .* sum to 1.1"),
        ("slope_2", "-1.1", "", "row 2, column slope_2: .* without settling"),
        ("slope_variance_4", "0", "", "row 2, column slope_variance_4: .* from 1e-06"),
        ("variance_shape", "", "1", "row 3, column variance_shape: .* from 2 to 1000, not 1"),
        ("variance_scale,scale_rate", "1,1", ",", "row 2, column variance_scale: .* fixes"),
        ("scale_shape,scale_rate", "60,1", ",", "row 2, column scale_rate: .* variance of 30"),
        ("variance_shape", "", "501", "row 3, column variance_shape: .* variance of 0.002"),
        ("transition_1", "2", "1", "row 2, column transition_1: .* 2 regimes"),
        ("transition_1,transition_2", "2,1", "1,", "row 3, column transition_2: .* missing"),
        ("transition_1,transition_2", "2,1", "0,2", "row 3, column transition_1: .* not 0"),
        ("transition_1,transition_2,transition_3", "2,1,1", "1,2,1", "row 2, column transition_3"),
        ("prior_probability", "30", "", "row 2, column prior_probability: .* not 30"),
        ("prior_probability", "0.6", "\nb,1,always,0.6", "row 4, column prior_prob.* sum to 1.2"),
    ],
)
def test_an_impossible_prior_names_its_row(tmp_path, columns, first, second, message):
    with pytest.raises(MacroriskError, match=f"v.csv, {message}"):
        read(tmp_path, columns, f"a,2,2020-01-01,{first}", f"a,-2,,{second}")


def test_views_without_a_prior_probability_share_what_is_left():
    assert equal_shares([vague(1), vague(2), EVERY]) == pytest.approx([0.2, 0.2, 0.6])
    other = replace(EVERY, name="other", prior_probability=0.2)
    assert equal_shares([other, EVERY]) == pytest.approx([0.25, 0.75])


def test_views_are_chosen_by_name_pattern_or_owner():
    def names(only, own=(EVERY,)):
        return [view.name for view in chosen_views(own, only)]

    assert names("own") == ["every"]
    assert names("own, FED-2018-*,vague-1") == ["vague-1", "fed-2018-3", "fed-2018-5", "every"]
    assert names("a, b[1]", [replace(EVERY, name="a, b[1]")]) == ["a, b[1]"]
    for only, message in ("vague-6", "no view is named"), (",", "no view"), ("own", "none was"):
        with pytest.raises(MacroriskError, match=message):
            names(only, ())


def test_one_view_alone_is_stored_whole_and_counts_from_its_day(sample):
    model = RegimeModel("msar", [EVERY], only="own")
    [text] = forecast(sample, model, DAY, horizons=[1]).forecasts["details"]
    assert weighted_views(orjson.loads(text)) == {EVERY: 1.0}
    assert RegimeModel().as_stored(orjson.loads(text)).views == (EVERY,)
    early = forecast(sample, model, "2000-01-14", horizons=[1]).attempts
    assert early["reason"].item() == "none of the chosen views is known before 2000-01-15"


def test_one_vague_view_alone_is_the_model_of_that_name(sample):
    alone = forecast(sample, [RegimeModel("msar", only="vague-2"), "msar-2"], DAY, horizons=[1])
    assert len(alone.forecasts) == 2 and alone.forecasts["density"].nunique() == 1
