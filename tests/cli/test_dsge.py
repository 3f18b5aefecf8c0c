"""`macrorisk dsge`, run in this process so that the sample is read only once."""

import io
import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from macrorisk.cli.main import app
from macrorisk.errors import MacroriskError


@pytest.fixture
def dsge(sample, tmp_path, monkeypatch):
    monkeypatch.setattr("macrorisk.cli.loading.load_inputs", lambda *_: (sample, True))
    monkeypatch.setattr("macrorisk.studies.dsge.DRAWS", 2000)
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        words = ["dsge", *arguments, "--data", "sample", "--store", "store"]
        done = CliRunner().invoke(app, words, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return run


def test_the_posterior_is_stored_and_reused_until_the_data_change(dsge, tmp_path):
    def stored():
        return {file: file.stat().st_mtime_ns for file in tmp_path.rglob("estimates/*.parquet")}

    text, first = dsge("estimate", "--as-of", "1995-02-10", "--draws", "1000"), stored()
    assert "(simulated data)" in text and "R-hat" in text and "no stable solution" in text
    found = json.loads(dsge("estimate", "--as-of", "1995-02-20", "--draws=1000", "--format=json"))
    assert stored() == first and len(first) == 2
    assert sum(found["proposals"].values()) == 1000 and len(found["history"]) == 40
    flags = "--draws=1000", "--format=csv", "--table=history"
    history = pd.read_csv(io.StringIO(dsge("estimate", "--as-of", "1995-03-01", *flags)))
    assert history["quarter"].iloc[0] == "1985Q1" and history["simulated"].all()
    assert len(stored()) == 4


@pytest.mark.slow
def test_a_typed_path_and_a_file_give_the_same_answer(dsge, tmp_path):
    (tmp_path / "up.csv").write_text("quarter,Policy rate\n1995Q1,5\n1995Q2,9\n1995Q3,9\n")
    flags = "--as-of=1995-02-10", "--draws=1000", "--format=json"
    [typed] = json.loads(dsge("hold", "policy-rate=5,9", "--quarters=3", *flags))["paths"]
    [read] = json.loads(dsge("hold", "up.csv", *flags, "--report=up.html"))["paths"]
    page = (tmp_path / "up.html").read_text("utf-8")
    assert 'data-chart="fan-policy_rate"' in page and 'data-chart="density-policy_rate"' in page
    assert typed["path"] == read["path"] and typed["percentile"] == read["percentile"]
    assert [row["value"] for row in read["path"] if row["held"]] == pytest.approx([5, 9, 9])


def test_responses_at_the_published_mode(dsge):
    found = json.loads(dsge("responses", "policy", "--published", "--format", "json"))
    assert found["responses"][0]["inflation"] == pytest.approx(-0.9486, abs=1e-4)
    rows = pd.read_csv(io.StringIO(dsge("responses", "policy", "--published", "--format=csv")))
    pd.testing.assert_frame_equal(rows, pd.DataFrame(found["responses"]))
    assert "give --at-bound" in dsge("responses", "floor", "--published")
    assert "lower-bound regime" in dsge("responses", "demand", "--at-bound", "--as-of=1995-02-10")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("responses policy --published --set exit_chance=0.1", "no stable solution"),
        ("responses policy --published --set habit=0,5", "decimal point"),
        ("responses oil", "must be one of demand"),
        ("estimate --as-of 1987-01-01", "needs 20 quarters"),
        ("estimate --as-of 2030-01-01", "real GDP ends at 2025Q3"),
        ("estimate --draws 10", "1,000 to 1,000,000"),
        ("hold policy_rate=four", "cannot read"),
        ("hold growth=1 growth=2", "given twice"),
        ("hold growth=1,2,3 --quarters 2", "3 values"),
        ("hold growth=1 --quarters 21", "from 1 to 20"),
        ("hold wages=1", "no variable 'wages'"),
        ("hold absent.csv", "absent.csv"),
    ],
)
def test_bad_input_is_refused_before_any_estimate(dsge, tmp_path, arguments, message):
    with pytest.raises(MacroriskError, match=message):
        dsge(*arguments.split())
    assert not list(tmp_path.rglob("*.parquet"))
