"""Commands offer only what can work."""

import pandas as pd
import pytest

from macrorisk.cli.backfill import _can_rank
from macrorisk.storage.runs import Run
from macrorisk.storage.store import Artifact, Store
from support.economies import one_variable


def test_models_only_names_those_that_cannot_run(inline, tmp_path):
    said = " ".join(inline("models", "--economy", str(one_variable(tmp_path))).split())
    assert "Cannot run here: ar-garch-nfci*, spf*," in said and "a pool of house, ar-garch" in said
    assert not any(word in said for word in ("SPF", "NFCI", "US "))


@pytest.mark.parametrize(
    ("first", "last", "can"),
    [("2015Q1", "2019Q4", True), ("2015Q2", "2020Q4", False), ("2017Q1", "2030Q1", False)],
)
def test_evaluate_is_suggested_from_twenty_scored_targets(tmp_path, monkeypatch, first, last, can):
    targets = pd.period_range("2010Q1", "2021Q4", freq="Q").astype(str)
    rows = pd.DataFrame({"target": targets, "variable": "growth", "horizon": 0})
    monkeypatch.setattr(Store, "read", lambda store, part, columns: rows[columns])
    parts = {"house/08": Artifact("scores", "0" * 32).path}
    run = Run(tables={"scores": parts}, own={"scores": list(parts)})
    assert _can_rank(Store(str(tmp_path)), run, first, last) is can
