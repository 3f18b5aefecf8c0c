"""The `synthesize` command on files that need no store."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from macrorisk.cli import options
from macrorisk.cli.synthesize import synthesize
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.synthesis.reading import synthesize_file
from macrorisk.scenarios.synthesis.weights import REGULARISATION
from support.browser import charts_of

EXAMPLE = Path(__file__).parents[2] / "examples" / "scenarios.csv"


def run(*arguments):
    app = typer.Typer()
    app.command()(synthesize)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_json_has_the_librarys_figures_under_the_documented_keys():
    printed, found = json.loads(run(EXAMPLE, "--format", "json")), synthesize_file(EXAMPLE)
    for key in ("emr", "ess", "incompleteness"):
        assert printed[key] == getattr(found, key)
    keys = ("name", "weight", "weight_unregularised", "emr", "ess_baseline", "ess_reference")
    for shown, member in zip(printed["scenarios"], found.members, strict=True):
        for key in (*keys, "p15", "p50", "p85"):
            assert shown[key] == getattr(member, key)
    assert [printed["scenarios"][end]["name"] for end in (0, -1)] == ["Baseline", "Backstop"]
    assert 0 < printed["reference"]["misfit"] < 0.1
    assert printed["warnings"] == []


def test_the_flags_turn_off_the_backstop_and_the_constraint(tmp_path):
    file = tmp_path / "mine.csv"
    file.write_text("scenario,mean,sd\nReference,0,2\nBaseline,2,2\nLow,0,\n")

    def weights(*flags):
        return [s["weight"] for s in json.loads(run(file, "--format", "json", *flags))["scenarios"]]

    assert len(weights()) == 3
    assert weights("--no-backstop") == pytest.approx([0.5, 0.5])
    assert weights("--no-backstop", "--no-baseline-constraint")[1] > 0.8


def test_the_weights_and_the_curves_are_the_librarys_in_csv_and_json():
    found = synthesize_file(EXAMPLE, regularisation=0.1, baseline_tails=True)
    flags = EXAMPLE, "--regularisation", 0.1, "--baseline-tails", "--format"
    rows = pd.read_csv(io.StringIO(run(*flags, "csv")))
    assert dict(zip(rows["scenario"], rows["weight"], strict=True)) == pytest.approx(found.weights)
    curves = pd.read_csv(io.StringIO(run(*flags, "csv", "--table", "curves")))
    pd.testing.assert_frame_equal(curves, found.curves())
    printed = json.loads(run(*flags, "json", "--table", "curves"))
    pd.testing.assert_frame_equal(pd.DataFrame(printed["curves"]), found.curves())
    assert printed["regularisation"] == 0.1 and options.REGULARISATION == REGULARISATION
    with pytest.raises(MacroriskError, match="needs --format csv or json"):
        run(EXAMPLE, "--table", "curves")


@pytest.mark.slow
def test_the_page_draws_each_scenario_and_the_distribution_functions(tmp_path, browser):
    run(EXAMPLE, "--report", tmp_path / "page.html")
    whole = [f"{kind}-1" for kind in ("synthesis", "weights", "medians", "distributions")]
    each = [f"tilted-1-{n}" for n in range(1, 6)]
    assert charts_of(browser, tmp_path / "page.html") == whole + each


def test_the_table_names_its_subject_and_shows_the_misfit():
    printed = run(EXAMPLE, "--variable", "Growth", "--target", "2009Q1:2009Q4")
    for text in ("Model: none", "Variable: growth", "Target: 2009Q1:2009Q4", "Units:", "misfit 0."):
        assert text in printed
    line = next(line for line in printed.splitlines() if "Credit squeeze" in line)
    weight = synthesize_file(EXAMPLE).weights["Credit squeeze"]
    assert line.split()[2] == f"{weight:.2f}"
    assert line.split()[-3:] == ["-2.0", "-0.6", "1.0"]


def test_names_stay_text(tmp_path):
    names = ["=1+1", "<b>", "[bold]x[/red]", ":smile:", "a\x1b[2Jb", "c\u202ed"]
    file = tmp_path / "mine.csv"
    rows = "".join(f"{name},{-9 + number},\n" for number, name in enumerate(names))
    file.write_text(f"scenario,p50,sd\nReference,0,3\nBaseline,2,2\n{rows}", encoding="utf-8")
    printed = run(file)
    for name in [*names[:4], r"a\x1b[2Jb", r"c\u202ed"]:
        assert f"\n{name} " in printed
    assert all(character.isprintable() for character in printed.replace("\n", ""))
    listed = json.loads(run(file, "--format", "json"))["scenarios"]
    assert [scenario["name"] for scenario in listed[1:-1]] == names


def test_a_file_that_needs_a_missing_store_says_why(tmp_path):
    file = tmp_path / "mine.csv"
    file.write_text("scenario,p50\nA,1\n")
    with pytest.raises(MacroriskError, match="no Reference or Baseline row, and there is no store"):
        run(file, "--store", tmp_path / "none")
