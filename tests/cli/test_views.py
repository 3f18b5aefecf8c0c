import io

import orjson
import pandas as pd
import pytest

from support.browser import charts_of
from support.commands import stored

VIEWS = "view,growth,known_from\nslump,2.5,2001-01-01\nslump,-4,\n"


def test_views_are_shown_and_refused_before_any_run(inline):
    (inline.folder / "views.csv").write_text(VIEWS)
    assert "0.25, -0.4" in inline("views", "views.csv")
    assert "add msar" in inline.refusal("weekly", "--data", "sample", "--views", "views.csv")
    (inline.folder / "views.csv").write_text(VIEWS.replace("-4", "-400"))
    refusal = inline.refusal("weekly", "--models", "msar", "--views", "views.csv")
    assert "views.csv, row 3, column growth" in refusal


def test_a_backfill_takes_views_from_the_settings_into_a_pool(inline):
    (inline.folder / "views.csv").write_text(VIEWS)
    (inline.folder / "macrorisk.toml").write_text('views = ["views.csv"]\ndata = "sample"\n')
    pool = "pool-bayes+msar-1+msar-equal"
    span = "--from", "2001Q1", "--to", "2001Q2", "--weeks", "8", "--horizons", "1"
    printed = inline("backfill", *span, "--models", pool, "--store", "store")
    assert f"Left out of {pool}: msar-equal for growth at 2 origins" in printed
    rows = stored(inline.folder / "store", "forecasts")
    assert set(rows["model"]) == {pool, "msar-1", "msar-equal"}
    details = map(orjson.loads, rows.loc[rows["model"] == "msar-equal", "details"])
    assert ["weight/growth/slump" in one for one in details] == [False, True]


def test_a_backfill_can_use_only_ones_own_views(inline):
    (inline.folder / "views.csv").write_text(VIEWS)
    span = "--from", "2001Q1", "--to", "2001Q2", "--weeks", "8", "--horizons", "1"
    own = "--views", "views.csv", "--only-views", "own", "--data", "sample", "--store", "store"
    assert "add msar" in inline.refusal("backfill", *span, *own[2:])
    assert "known before 2001-01-01" in inline("backfill", *span, *own, "--models", "msar")
    [details] = map(orjson.loads, stored(inline.folder / "store", "forecasts")["details"])
    assert {k: v for k, v in details.items() if "weight" in k} == {"weight/growth/slump": 1}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--forecast --from 2001Q1 --to 2001Q2", "--forecast is not for a history"),
        ("--report page.html", "--report needs --forecast"),
        ("--from 2001Q1", "both --from and --to"),
        ("--forecast --table shares", "--table needs --format"),
        ("--forecast --model msar-2", "--model must be one of"),
        ("--forecast --only-views own", "none was given"),
        ("--only-views fed-2019-3", "no view is named"),
    ],
)
def test_flags_that_make_no_sense_are_refused_before_any_data_are_read(inline, flags, message):
    assert message in inline.refusal("views", *flags.split())


def test_a_history_is_exported_and_drawn(inline, browser):
    # A view may have the name of a column.
    (inline.folder / "views.csv").write_text(VIEWS.replace("slump", "target"))
    flags = "views.csv", "--only-views", "own,vague-1", "--model", "msar-equal", "--data", "sample"
    span = "--from", "2000Q4", "--to", "2001Q2", "--table", "shares", "--format", "csv"
    done = inline.run("views", *flags, *span, "--report", "page.html")
    shares = pd.read_csv(io.StringIO(done.stdout))
    assert list(shares["own"].fillna(-1)) == [-1, 0.5, 0.5] and shares["simulated"].all()
    drawn = ["yearly-growth", "views-weights", "views-share", "yearly-density-2001Q2"]
    assert charts_of(browser, inline.folder / "page.html") == drawn
