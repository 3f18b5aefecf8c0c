import orjson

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
