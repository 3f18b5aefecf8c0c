"""`events`, `bands` and `plausibility`, on a made-up weekly run whose record is empty."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from macrorisk.cli import options
from macrorisk.cli.main import app
from macrorisk.errors import MacroriskError
from macrorisk.storage.runs import Run
from macrorisk.storage.store import Store
from macrorisk.tasks.stored.outlook import Outlook
from support.browser import charts_of
from support.paths import MARGINALS, ORIGIN, day_forecasts, sample_data, wide_forecasts

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(monkeypatch, tmp_path):
    info, store = sample_data().known_on(ORIGIN), Store(str(tmp_path))
    forecasts = pd.concat([day_forecasts(), wide_forecasts("ar-garch")])
    outlook = Outlook(info, forecasts, "spf-garch", None, True, Run(), store)
    monkeypatch.setattr(options, "open_outlook", lambda *_: outlook)
    return lambda *words: CliRunner().invoke(app, [*map(str, words)], catch_exceptions=False).stdout


def test_events_are_the_standard_ones_or_the_users(run):
    assert "rising-unemployment" in run("events")
    assert "simulated" in run("events")
    [found] = json.loads(run("events", "growth < 0 in 2009Q1", "--format", "json"))["events"]
    assert found["probability"] == pytest.approx(MARGINALS["growth"].cdf(0), abs=4 * found["error"])


def test_bands_follow_a_tilt_and_a_selection(run, tmp_path):
    (tmp_path / "views.csv").write_text("variable,target,p16,p84\ngrowth,2009Q1,-3,0\n")
    flags = "--tilt", tmp_path / "views.csv", "--variables", "Growth", "--target", "2009Q1"
    shown = json.loads(run("bands", *flags, "--format", "json"))
    [row] = shown["bands"]
    assert (row["pointwise_lower"], row["pointwise_upper"]) == pytest.approx((-3, 0), abs=0.01)
    assert shown["effective_draws"] < shown["draws"]
    assert "-3.0 to 0.0" in run("bands", *flags)


def test_events_bands_and_conditions_agree_on_a_year(run):
    def ask(*words):
        return json.loads(run(*words, "--model", "ar-garch", "--format", "json"))

    [band] = ask("bands", "--variables", "cpi", "--target", "2010 q4/q4")["bands"]
    given = f"cpi > {band['pointwise_upper']:.6f} in 2010 q4/q4"
    [event] = ask("events", given)["events"]
    _, row = ask("condition", "growth", "--given", given, "--target", "2009")
    assert [event["probability"], row["probability"]] == pytest.approx([0.16] * 2, abs=2e-5)
    assert (row["target"], row["horizon"]) == ("2009", None)
    shown = run("condition", "growth", "--given", given, "--model", "ar-garch")
    assert (
        f"of which {row['draws']:,} meet" in shown and "2009Q3" in shown and "2009Q4" not in shown
    )


def test_plausibility_ranks_the_example_and_keeps_names_as_text(run, tmp_path):
    mild, deep = json.loads(run("plausibility", EXAMPLES / "path.csv", "--format", "json"))["paths"]
    assert mild["distance"] < deep["distance"]
    (tmp_path / "mine.csv").write_text("scenario,quarter,growth\n[red]\x1b[2J,2009Q1,1\n")
    assert r"[red]\x1b[2J is typical" in run("plausibility", tmp_path / "mine.csv")


@pytest.mark.parametrize(
    ("words", "key"),
    [
        (("events",), "events"),
        (("bands",), "bands"),
        (("bands", "--table", "densities"), "densities"),
        (("plausibility", EXAMPLES / "path.csv"), "paths"),
    ],
)
def test_csv_has_the_rows_of_json(run, words, key):
    words = *words, "--draws=5000", "--variance-share=growth=0.5"
    rows = pd.read_csv(io.StringIO(run(*words, "--format=csv")))
    records = pd.DataFrame(json.loads(run(*words, "--format=json"))[key])
    pd.testing.assert_frame_equal(rows[records.columns], records)
    assert rows["simulated"].all() and set(rows["origin"]) == {"2008-11-30"}


def test_tilted_bands_carry_the_untilted_ones(run):
    flags = "bands", "--variables=inflation", "--draws=20000", "--format=csv"
    plain, tilted = (
        pd.read_csv(io.StringIO(run(*flags, *more)))
        for more in ((), ("--variance-share", "Inflation=0.25"))
    )
    assert tilted["untilted_joint_upper"].equals(plain["joint_upper"])
    assert "untilted_median" not in plain
    assert tilted["pointwise_upper"].tolist() == pytest.approx([3.5] * 4, abs=0.04)


@pytest.mark.parametrize(
    "flags",
    [
        "--variables=inflation --target=2009Q4:2010Q2 --variance-share=inflation=0.25",
        "--variables=cpi --variance-share=0.25",
    ],
)
def test_a_share_of_the_variance_tilts_what_the_bands_show(run, flags):
    text = run("bands", "--model=ar-garch", "--draws=20000", "--format=csv", *flags.split())
    rows = pd.read_csv(io.StringIO(text))
    after, before = (
        rows[f"{kind}pointwise_upper"] - rows[f"{kind}pointwise_lower"]
        for kind in ("", "untilted_")
    )
    assert list(after / before) == pytest.approx([0.5] * len(rows), abs=0.05)


@pytest.mark.slow
def test_the_pages_open_offline(run, browser, tmp_path):
    flags = "--draws=5000", "--variance-share=growth=0.5", "--report", tmp_path / "page.html"
    run("bands", "--variables=growth", *flags)
    assert charts_of(browser, flags[-1]) == ["fan-growth", "density-growth"]
    run("plausibility", EXAMPLES / "path.csv", *flags)
    assert charts_of(browser, flags[-1]) == ["fan-growth", "fan-inflation"]
    run("bands", "--target=2009", "--model=ar-garch", *flags)
    assert "No fan chart of growth" in flags[-1].read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("events", "--model", "other"), "these did: ar-garch, spf-garch"),
        (("events", "--draws", "0"), "1,000 to"),
        (("events", "--units", "compounded"), "describes a --tilt file"),
        (("bands", "--variance-share", "0,25"), "is not like 0.25"),
        (("bands", "--variance-share", "growth=1,Growth=2"), "names a variable twice"),
        (("bands", "--table", "densities"), "needs --format csv"),
        (("bands", "--table=densities", "--format=csv", "--target=2008Q1"), "has no density"),
        (("bands", "--variance-share=0.5", "--target=2008Q1"), "known already"),
        (("bands", "--levels", "wide"), "not a list"),
        (("bands", "--target", "2012Q1"), "outside the forecast"),
        (("events", "growth < 0 in 2010"), "to 2009Q3; --model ar-garch goes on to 2010Q4"),
        (("condition", "growth", "--given", "inflation > 3", "--target", "2010"), "--model ar-"),
    ],
)
def test_bad_flags_get_a_message(run, words, message):
    with pytest.raises(MacroriskError, match=message):
        run(*words)
