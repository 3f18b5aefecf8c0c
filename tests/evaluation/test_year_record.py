"""The record of calendar years, on scores of our own making."""

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr


def scores(*rows):
    table = pd.DataFrame(rows, columns=["origin", "year", "crps", "error", "pit"])
    return table.assign(model="m", variable="growth", measure="average")


def test_only_whole_years_in_the_window_and_calendar_origins_count():
    rows = scores(
        ("2001-02-28", 2001, 1.0, 3.0, 0.5),
        ("2003-02-28", 2003, 2.0, -4.0, 0.96),
        ("2002-02-28", 2003, 5.0, 1.0, 0.05),
        ("2001-02-27", 2001, 99.0, 99.0, 0.0),  # Not an origin of the calendar.
        ("2000-02-14", 2000, 99.0, 99.0, 0.0),  # Its first quarter is outside.
        ("2002-02-28", 2002, 99.0, 99.0, 0.0),  # One of its quarters is excluded.
    )
    record = mr.evaluate_years(rows, mr.Window.parse("2000Q2", "2003Q4", "2002Q3:2002Q3"))
    figures = record[["years_ahead", "observations", "crps", "rmse", "inside_90"]].to_numpy(float)
    assert figures == pytest.approx(np.array([[0, 2, 1.5, 12.5**0.5, 0.5], [1, 1, 5, 1, 1]]))
    for none in (rows.iloc[:0], rows):
        empty = mr.evaluate_years(none, mr.Window.parse("1990Q1", "1990Q4"))
        assert empty.empty and list(empty) == list(record)


def test_a_score_that_is_undefined_does_not_flatter_a_model():
    rows = scores(("2001-02-28", 2001, 1.0, 1.0, 0.5), ("2002-02-28", 2002, *[np.nan] * 3))
    [row] = mr.evaluate_years(rows, mr.Window.parse("2001Q1", "2002Q4")).to_dict("records")
    assert (row["crps"], row["rmse"], row["inside_90"]) == (np.inf, np.inf, 0.5)
