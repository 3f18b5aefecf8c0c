"""A failure that has passed is never served from the store."""

import pytest

from macrorisk.models.garch.model import GarchModel
from support.commands import stored

MODEL, OTHER = "ar-garch-ccc", "spf-garch-ccc"


@pytest.fixture
def backfill(inline, sample_folder):
    def run(models, last="1995Q2", first="1995Q1", store="store"):
        span = ["--from", first, "--to", last, "--weeks", "8", "--horizons", "1"]
        flags = ["--models", models, "--data", sample_folder, "--store", store]
        return inline.run("backfill", *span, *flags)

    return run


@pytest.fixture
def broken(monkeypatch):
    """The model fails on the machine's account, until `undo`."""
    real = GarchModel.forecast

    def forecast(self, info, horizon):
        if self.name == MODEL and info.origin.year == 1994:
            raise EOFError("Ran out of input")
        return real(self, info, horizon)

    monkeypatch.setattr(GarchModel, "forecast", forecast)
    return monkeypatch


def test_one_that_failed_a_whole_run(backfill, broken, tmp_path):
    assert "EOFError" in backfill(MODEL, "1995Q1").stderr
    broken.undo()
    assert backfill(MODEL, "1995Q1").returncode == 0
    assert set(stored(tmp_path / "store", "attempts")["status"]) == {"made"}


def test_one_that_later_runs_carried_along(backfill, broken, tmp_path):
    assert "EOFError" in backfill(MODEL).stdout
    broken.undo()
    backfill(MODEL, "1995Q3", "1995Q3")
    assert "1 newly computed" in backfill(MODEL, "1995Q3").stdout
    assert set(stored(tmp_path / "store", "attempts")["status"]) == {"made"}


def test_one_that_left_a_member_out_of_a_pool(backfill, broken, tmp_path):
    pool = f"pool-equal+{MODEL}+{OTHER}"
    assert f"Left out of {pool}" in backfill(pool).stdout
    assert "1 newly computed" in backfill(pool).stdout
    broken.undo()
    assert "other members of their pool failed" in backfill(pool).stdout
    backfill(pool, store="undisturbed")
    healed, clean = (stored(tmp_path / name, "forecasts") for name in ("store", "undisturbed"))
    assert healed.equals(clean)
