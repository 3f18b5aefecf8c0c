"""Scenarios through history, from Python and from a backfilled store."""

import io
import json
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.densities.codec import encode
from macrorisk.errors import MacroriskWarning
from macrorisk.scenarios.conditional.builtin import scenario_table
from macrorisk.scenarios.conditional.history import mean_shifts
from macrorisk.scenarios.conditional.question import Question
from macrorisk.tables.schemas import TABLES
from macrorisk.tasks.work.processes import offload_each
from support.browser import charts_of
from support.inline import Inline

MODELS = "ar-garch,ar-garch-ccc,ar-garch-t"
SPAN = "--from", "1995Q1", "--to", "1999Q4"
SHORT = "--from", "1996Q1", "--to", "1996Q4"
COPULAS = "--table", "copulas", "--format", "csv"


@pytest.fixture(scope="module")
def past(sample):
    return mr.backfill(sample, "ar-garch-ccc,ar-garch-t", "1996Q1", "1996Q3", [1, 2], [1]).forecasts


@pytest.fixture(scope="module")
def filled(once, sample_folder):
    def fill(folder):
        flags = "--weeks", "8", "--horizons", "0,1", "--models", MODELS, "--data", sample_folder
        Inline.at(folder)("backfill", *SPAN, *flags, "--store", "store")

    return once("history", fill) / "store"


@pytest.fixture
def run(filled, inline, tmp_path):
    """The command, whose default store is a copy of that one."""
    shutil.copytree(filled, tmp_path / "macrorisk-store")
    return inline


@pytest.fixture
def table(run):
    return lambda *words: pd.read_csv(io.StringIO(run(*words, "--format", "csv")))


@pytest.mark.parametrize("given", ["inflation >= q90 and unemployment > 5", "unemployment = q80"])
def test_it_equals_condition_at_each_origin(sample, past, given):
    history = mr.scenario_history(past, "growth", given)
    assert len(history) == 2 * 3 * 2 * 2
    for (model, day), own in history.groupby(["model", "origin"]):
        question = Question.parse(sample.known_on(date.fromisoformat(day)), "growth", given, None)
        alone = question.from_joint(past.loc[past["origin"] == day], model).reset_index(drop=True)
        pd.testing.assert_frame_equal(
            own[alone.columns].reset_index(drop=True), alone, rtol=0, atol=0
        )


def test_built_in_scenarios_are_the_rows_of_the_scenarios_table(sample, past):
    own = past.query("model == 'ar-garch-t' and week == 1 and target == '1996Q2'")
    scores = mr.score_forecasts(sample, own)
    history = mr.scenario_history(own, outcomes=scores)
    weekly = scenario_table(own, "ar-garch-t").query("not scenario.str.endswith('quantile')")
    assert list(history) == [*TABLES["scenarios"].names, "real_time", "outcome"]
    assert history[weekly.columns].values.tolist() == weekly.values.tolist()
    known = scores.set_index("variable")["outcome"]
    assert list(history["outcome"]) == list(known[history["variable"]])


def made_up(correlations):
    """Standard normals, with growth and unemployment correlated so, one origin each."""
    rows, marginals = [], dict.fromkeys(("growth", "inflation", "unemployment"), mr.Normal(0, 1))
    for year, rho in enumerate(correlations, 2001):
        joint = rho and encode(
            mr.CopulaJoint(marginals, np.array([[1, 0, rho], [0, 1, 0], [rho, 0, 1]]))
        )
        place = {"model": "m", "origin": f"{year}-02-28", "horizon": 0, "week": 8}
        place |= {"target": f"{year}Q1", "density": encode(mr.Normal(0, 1)), "joint": joint}
        rows += [place | {"variable": v, "real_time": v != "inflation"} for v in marginals]
    return pd.DataFrame(rows)


def test_an_origin_without_the_scenario_keeps_its_marginal_and_is_named():
    with pytest.warns(
        MacroriskWarning, match="conditional from m on 2002-02-28: there is no joint"
    ):
        history = mr.scenario_history(made_up([-0.6, None, -0.2]), "growth", "unemployment = 2")
    assert list(history["q50"]) == pytest.approx([0, -1.2, 0, 0, -0.4])
    assert not history["real_time"].any()
    [shift] = mean_shifts(history).to_dict("records")
    assert (shift["q50"], shift["observations"]) == (pytest.approx(-0.8), 2)
    with pytest.raises(mr.MacroriskError, match="m cannot give conditional on 2001-02-28"):
        mr.scenario_history(made_up([0.5]), "growth", "unemployment > 40")
    with pytest.raises(mr.MacroriskError, match="no joint forecast of m"):
        mr.scenario_history(made_up([None]))


def test_the_copulas_parameters_are_those_of_each_day(past):
    rows = mr.copula_history(past).query("origin == origin.max()")
    joint = mr.decode(
        past.query("model == 'ar-garch-t' and origin == origin.max()")["joint"].iloc[0]
    )
    assert list(rows.query("model == 'ar-garch-ccc'")["parameter"]) == ["correlation"] * 3
    own = rows.query("model == 'ar-garch-t'")
    wanted = [*joint.correlation[[0, 0, 1], [1, 2, 2]], *(d.df for d in joint.marginals.values())]
    assert list(own["value"]) == [*wanted, joint.df]
    assert list(own["variable"])[3:] == [*joint.marginals, "joint"]


def test_work_that_is_spread_over_processes_comes_back_in_order():
    assert offload_each(abs, [-3, 1, -2], 2) == [3, 1, 2]


def test_the_command_gives_all_that_is_held_unless_narrowed(sample, run, table):
    rows = table("condition", "growth", *SHORT)
    assert set(rows["model"]) == {"ar-garch-ccc", "ar-garch-t"} and set(rows["horizon"]) == {0, 1}
    assert set(rows["scenario"]) == {"marginal", "stagflation", "goldilocks"}
    assert len(rows) == 2 * 2 * 4 * 3 and rows["simulated"].all() and rows["outcome"].notna().all()
    narrow = "--model", "ar-garch-t", "--horizons", "1", "--scenario", "slump"
    made = mr.backfill(sample, "ar-garch-t", "1996Q1", "1996Q4", [8], [1]).forecasts
    wanted = mr.scenario_history(made, scenarios="slump")
    assert list(table("condition", *SHORT, *narrow)["q90"]) == pytest.approx(
        list(wanted["q90"]), rel=1e-14
    )
    shift = mean_shifts(wanted)["q90"].item()
    assert f"{shift:+.2f}" in run("condition", *SHORT, *narrow)
    copulas = table("condition", *SHORT, *narrow[:4], "--table", "copulas")
    assert list(copulas["value"]) == pytest.approx(list(mr.copula_history(made)["value"]))
    assert "for week 4" in run.run("condition", *SHORT, *narrow, "--weeks", "4,8").stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--from", "1996Q1"], "both --from and --to"),
        (["growth", "--given", "inflation > 2", "--weeks", "8"], "--weeks is for a history"),
        ([*SHORT, "--target", "1996"], "--target is not for a history"),
        ([*SHORT, "--given", "inflation > 2"], "name the variable"),
        (["growth", *SHORT, "--given", "inflation > 2 in 1997"], "densities of one quarter"),
        (["growth", *SHORT, "--scenario", "slump"], "no scenario 'slump' for growth"),
        ([*SHORT, "--horizons", "3"], "1996Q1 to 1996Q4 at horizon 3"),
        ([*SHORT, "--model", "house"], "no model 'house'"),
        ([*SHORT, "--table", "copulas"], "--table needs --format"),
        (["growth", *SHORT, *COPULAS], "VARIABLE has no effect"),
        ([*SHORT, *COPULAS, "--given", "inflation > 2"], "--given has no effect"),
        ([*SHORT, *COPULAS, "--scenario", "stagflation"], "--scenario has no effect"),
    ],
)
def test_what_cannot_be_drawn_is_refused(run, words, cause):
    assert cause in run.refusal("condition", *words)


@pytest.mark.parametrize(("words", "missing"), [([], "VARIABLE"), (["growth"], "--given")])
def test_half_a_question_is_a_usage_error(inline, words, missing):
    done = inline.run("condition", *words)
    assert done.returncode == 2 and f"'{missing}': it is missing" in done.stderr


def test_an_empty_table_of_copulas_says_why(run):
    done = run.run("condition", *SHORT, *COPULAS, "--model", "ar-garch")
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 1) and "no rows" in done.stderr


def test_a_model_without_a_joint_density_is_not_sent_to_backfill(inline, sample_folder):
    cell = "--from", "1996Q1", "--to", "1996Q1", "--weeks", "8", "--horizons", "1"
    inline("backfill", *cell, "--models", "gar", "--data", sample_folder)
    for span in SHORT, ("--from", "2001Q1", "--to", "2001Q4"):
        said = inline.refusal("condition", "growth", *span, "--model", "gar")
        assert "gar gives no joint density" in said and "backfill" not in said


def test_likelihood_ratios_need_no_ranking(run, table):
    ratios, before = ("--table", "likelihood_ratios"), run("runs")
    rows = table("evaluate", *SHORT, *ratios, "--horizons", "0", "--models", "ar-garch,ar-garch-t")
    assert list(rows["target"]) == ["1996Q1", "1996Q2", "1996Q3", "1996Q4"]
    assert set(rows["against"]) == {"ar-garch"} and set(rows["restrictions"]) == {7}
    assert run("runs") == before
    asked = "evaluate", *SHORT, *ratios, "--format", "csv"
    assert "in week 3" in run.refusal(*asked, "--weeks", "3")
    assert "--variable has no effect" in run.refusal(*asked, "--variable", "growth")
    assert "nests another" in run.run(*asked, "--models", "ar-garch").stderr


def test_histograms_from_python(sample, past):
    bars = mr.pit_histograms(mr.score_forecasts(sample, past), mr.Window.parse("1996Q1", "1996Q3"))
    shares = bars.groupby(["week", "variable", "model"])["share"].sum()
    assert list(shares) == pytest.approx([1] * 12) and set(bars["observations"]) == {3}


def test_an_evaluation_of_some_horizons_keeps_the_others(run, table):
    tables = "confidence_set", "calibration", "comparisons"
    run("evaluate", *SPAN)
    before = {name: table("export", name) for name in tables}
    shown = run("evaluate", *SPAN, "--horizons", "0,2", "--models", "ar-garch,ar-garch-t")
    assert "Horizon 0" in shown and "Horizon 1" not in shown and "at horizon 2" in shown
    for name, old in before.items():
        new = table("export", name)
        kept, had = (rows.query("horizon == 1").reset_index(drop=True) for rows in (new, old))
        assert len(had) and kept.equals(had)
        ranked = set(new.query("horizon == 0")["model"])
        assert ("ar-garch-ccc" in ranked) == (name == "calibration")
    assert "at horizon 3" in run.refusal("evaluate", *SPAN, "--horizons", "3")


def test_an_evaluation_gives_likelihood_ratios_and_histograms(run, table):
    rows = table("evaluate", *SPAN, "--horizons", "1", "--table", "likelihood_ratios")
    pairs = set(zip(rows["model"], rows["against"], rows["restrictions"], strict=True))
    assert pairs == {("ar-garch-ccc", "ar-garch", 3), ("ar-garch-t", "ar-garch-ccc", 4)}
    last = table("export", "forecasts").query("horizon == 1 and target == '1999Q4'")
    height = {r.model: json.loads(r.details)["log_likelihood"] for r in last.itertuples()}
    assert len(rows) == 40 and rows["target"].iloc[-1] == "1999Q4"
    assert rows["statistic"].iloc[-1] == pytest.approx(
        2 * (height["ar-garch-t"] - height["ar-garch-ccc"])
    )

    bars = table("evaluate", *SPAN, "--table", "pit_histograms", "--variable", "growth")
    cell = "model == 'ar-garch-t' and horizon == 0 and variable == 'growth'"
    tenths = (10 * table("export", "scores").query(cell)["pit"]).astype(int)
    assert list(bars.query(cell)["share"]) == list(np.bincount(tenths, minlength=10) / 20)
    # Of 20 uniform PITs, a tenth holds at most 4 with a chance of 95.7%, and at most 5 with 98.9%.
    assert set(zip(bars["lower"], bars["upper"], strict=True)) == {(0, 5 / 20)}


@pytest.mark.slow
def test_the_pages_open_offline(run, browser, tmp_path):
    models = "--model", "ar-garch-t,ar-garch-ccc", "--horizons", "1"
    run("condition", *SHORT, *models, "--scenario", "stagflation", "--report", "history.html")
    wanted = ["stagflation-ar-garch-t", "stagflation-ar-garch-ccc", "stagflation-models"]
    wanted += [
        "correlations-ar-garch-ccc",
        "correlations-ar-garch-t",
        "degrees-of-freedom-ar-garch-t",
    ]
    assert charts_of(browser, tmp_path / "history.html") == [f"{name}-w8-h1" for name in wanted]
    run("evaluate", *SPAN, "--horizons", "0", "--report", "evaluation.html")
    names = charts_of(browser, tmp_path / "evaluation.html")
    assert {"pit-histogram-growth-h0", "likelihood-ratio-ar-garch-t"} <= set(names)
    assert "pit-histogram-growth-h1" not in names
