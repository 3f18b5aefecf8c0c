from datetime import date

import numpy as np
import pandas as pd
import pytest

from macrorisk.errors import MacroriskError
from macrorisk.evaluation.calibration import TESTS, calibrated
from macrorisk.evaluation.comparisons import diebold_mariano
from macrorisk.evaluation.ranking import evaluate
from macrorisk.evaluation.records import cells
from macrorisk.evaluation.window import Window
from support.records import score_rows

WINDOW = Window.parse("1990Q1", "2019Q4")
TABLES = ("confidence_set", "calibration", "comparisons", "unranked")


def growth(*records):
    return pd.concat(records).query("variable == 'growth'")


def test_windows_read_and_spell_their_exclusions():
    assert WINDOW.key["excluded"] == "2020Q1:2020Q4"
    assert Window.parse("1990Q1", "2019Q4", " None ").exclusions == "none"
    window = Window.parse("2008 q1", "2010Q1", "2009Q2, 2008Q4:2009Q1,2008Q2")
    assert window.exclusions == "2008Q2:2008Q2,2008Q4:2009Q2"
    assert Window.parse("2008Q1", "2010Q1", window.exclusions) == window
    assert window.holds(np.arange(window.first - 1, window.last + 2)).sum() == 5


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("2019Q4", "1990Q1", None), "ends before it starts"),
        (("2020Q1", "2020Q3", None), "is empty"),
        (("1990Q1", "2019Q4", "2009Q4:2009Q1"), "ends before it starts"),
        (("1990Q1", "2019Q4", "covid"), "not a quarter"),
    ],
)
def test_bad_windows(words, message):
    with pytest.raises(MacroriskError, match=message):
        Window.parse(*words)


def test_the_better_model_leads_and_the_worse_is_out_and_miscalibrated():
    good, bad = score_rows("good"), score_rows("bad", 1.0, real_time=False)
    found = evaluate(pd.concat([bad, good]), WINDOW)
    rows = found.confidence_set.query("variable == 'growth'")
    assert rows[["model", "observations", "included", "real_time"]].to_numpy().tolist() == [
        ["good", 120, True, True],
        ["bad", 120, False, False],
    ]
    own, best = growth(bad), growth(good)
    dm = diebold_mariano(own["log_score"], best["log_score"])
    expected = [*own[["log_score", "crps", "quantile_score"]].mean(), *dm]
    names = ["mean_score", "crps", "quantile_score", "dm_statistic", "dm_p_value"]
    assert rows.iloc[1][names].tolist() == pytest.approx(expected)
    assert rows.iloc[1]["rmse"] == pytest.approx(np.sqrt(np.mean(own["error"] ** 2)))
    pairs = found.comparisons.query("variable == 'growth'").set_index(["model", "against"])
    assert pairs.loc[("bad", "good"), "statistic"] == pytest.approx(dm.statistic)
    assert found.confidence_set.query("variable == 'joint'")["rmse"].isna().tolist() == [True] * 2
    assert len(found.calibration) == 2 * 3 * len(TESTS)
    assert calibrated(found.calibration, "bad", 8, 1).keys() == set(found.calibration["variable"])
    assert calibrated(found.calibration, "bad", 8, 1)["growth"] < 0.01
    assert calibrated(found.calibration, "good", 8, 1)["growth"] > 0.1
    assert calibrated(found.calibration, "good", 4, 1) == {}
    assert found.unranked.empty


def test_excluded_unpublished_and_off_calendar_rows_do_not_count():
    record = growth(score_rows("a", last="2024Q4"))
    fridays = record.assign(origin=record["origin"].str[:8] + "26", log_score=99.0)
    scores, window = pd.concat([record, fridays]), Window.parse("1990Q1", "2030Q4")
    for as_of, count in (None, 136), (date(2010, 3, 31), 80), (date(2010, 3, 30), 79):
        assert list(evaluate(scores, window, as_of).confidence_set["observations"]) == [count]
    everything = evaluate(scores, Window.parse("1990Q1", "2030Q4", "none")).confidence_set
    assert everything["mean_score"].item() == pytest.approx(record["log_score"].mean())


def test_a_short_record_is_listed_and_does_not_shrink_the_others_sample():
    scores = growth(
        score_rows("whole"), score_rows("90%", first="1993Q1"), score_rows("89%", first="1993Q2")
    )
    found = evaluate(scores, WINDOW, models=["whole", "90%", "89%", "absent"])
    assert set(found.confidence_set["observations"]) == {108}
    assert found.confidence_set["mean_score"].nunique() == 1
    assert found.unranked[["model", "observations", "reason"]].to_numpy().tolist() == [
        ["89%", 107, "it covers 107 of 120 targets, under 90%"],
        ["absent", 0, "it has no scored forecast in the window"],
    ]
    assert set(found.calibration["observations"]) == {107, 108, 120}
    assert list(evaluate(scores, WINDOW, models=["89%"]).confidence_set["observations"]) == [107]


def test_under_twenty_targets_nothing_is_ranked_and_the_tables_keep_their_types():
    scores = growth(score_rows("a"))
    enough = evaluate(scores, Window.parse("1990Q1", "1994Q4"))
    short = evaluate(scores, Window.parse("1990Q1", "1994Q3"))
    assert len(enough.confidence_set) == 1
    assert short.confidence_set.empty and short.calibration.empty
    assert list(short.unranked["reason"]) == ["a ranking needs 20 common targets, and has 19"]
    outside = evaluate(scores, Window.parse("2030Q1", "2040Q1"))
    assert list(outside.unranked["observations"]) == [0]
    for other in short, outside, evaluate(scores[:0], WINDOW):
        assert all(getattr(other, t).dtypes.equals(getattr(enough, t).dtypes) for t in TABLES)


@pytest.mark.parametrize("bad", [np.inf, np.nan])
def test_one_score_that_is_not_finite_ranks_its_model_last(bad):
    broken = score_rows("broken")
    broken.loc[5, "log_score"] = bad
    others = growth(score_rows("a", 0.3), score_rows("b", 0.4))
    table = evaluate(growth(broken, others), WINDOW).confidence_set
    last = table.iloc[-1][["model", "mean_score", "p_value", "included", "dm_p_value"]]
    assert last.tolist() == ["broken", np.inf, 0, False, 0]
    pd.testing.assert_frame_equal(table[:2], evaluate(others, WINDOW).confidence_set)


def test_a_cell_does_not_depend_on_other_cells_or_on_the_order_of_rows():
    cell = growth(score_rows("a"), score_rows("b", 0.2), score_rows("c", first="2010Q1"))
    others = [score_rows("a", horizon=0, first="1980Q1"), score_rows("d", week=4, last="2009Q4")]
    alone = evaluate(cell, WINDOW)
    among = evaluate(pd.concat([*others, cell]).sample(frac=1, random_state=0), WINDOW)
    for name in TABLES:
        part = getattr(among, name).query("week == 8 and horizon == 1").reset_index(drop=True)
        pd.testing.assert_frame_equal(part, getattr(alone, name), check_exact=True)


def test_a_repeated_score_is_refused():
    with pytest.raises(MacroriskError, match=r"a's growth forecast .* more than once"):
        evaluate(growth(score_rows("a"), score_rows("a")), WINDOW)


@pytest.mark.parametrize(
    ("horizon", "week", "late", "overlap"),
    [(0, 8, 2, 0), (0, 2, 120, 1), (1, 8, 120, 1), (3, 1, 120, 4)],
)
def test_overlap_follows_the_release_calendar(horizon, week, late, overlap):
    scores = growth(score_rows("a", horizon=horizon, week=week))
    (cell,) = cells(scores.assign(overlaps=np.arange(120) < late), WINDOW)
    assert cell.overlap(0) == overlap
