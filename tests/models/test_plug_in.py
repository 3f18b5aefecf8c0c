"""What is special to a model comes from the model, even from one that is not ours."""

import sys

import pytest

from macrorisk.models import registry
from support.commands import stored
from support.economies import one_variable

SOURCE = """
import macrorisk as mr
from macrorisk.models.variants import adapted, changed

class Steady(mr.Model):
    name = "steady"
    setting_names = ("steady_level",)

    def __init__(self, level=0.0):
        self.level = level

    def for_economy(self, economy):
        return adapted(self, economy)

    def with_settings(self, settings):
        return changed(self, level=float(settings["steady_level"]))

    def forecast(self, info, horizon):
        return mr.Forecast({name: mr.Normal(self.level, 2) for name in self.variables})

    def run_warnings(self, forecasts):
        high = (forecasts["mean"] > 5).sum()
        return [f"{high} of steady's forecasts are above 5."] if high else []

class Careless(Steady):
    name = "careless"

    def run_warnings(self, forecasts):
        return forecasts["nothing"]
"""


@pytest.fixture
def backfill(inline, tmp_path, monkeypatch):
    """The arguments of a backfill of eight forecasts a model, with the plug-ins installed."""
    info = tmp_path / "site/steady-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: steady\nVersion: 1\n")
    points = "[macrorisk.models]\nsteady = steady:Steady\ncareless = steady:Careless\n"
    (info / "entry_points.txt").write_text(points)
    (info.parent / "steady.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(info.parent)
    registry._plugins.cache_clear()
    span = ["--from", "2012Q1", "--to", "2013Q4", "--weeks", "8", "--horizons", "1"]
    yield ["backfill", *span, "--economy", one_variable(tmp_path / "data"), "--store", "store"]
    registry._plugins.cache_clear()
    sys.modules.pop("steady", None)


def means(folder):
    rows = stored(folder / "store", "forecasts")
    return rows.groupby("model")["mean"].mean().to_dict()


def test_a_plug_in_has_its_own_setting_and_warning(inline, backfill, tmp_path):
    assert "above 5" not in inline(*backfill, "--models", "steady")
    assert means(tmp_path) == {"steady": 0}

    (tmp_path / "macrorisk.toml").write_text("steady_level = 7\n")
    assert "Warning: 8 of steady's forecasts are above 5." in inline(
        *backfill, "--models", "steady"
    )
    assert means(tmp_path) == {"steady": 7}

    pool = "pool-equal+steady+ar-garch"
    assert "above 5" not in inline(*backfill, "--models", pool, MACRORISK_STEADY_LEVEL="3")
    found = means(tmp_path)
    assert found["steady"] == 3
    assert found[pool] == pytest.approx((3 + found["ar-garch"]) / 2)

    (tmp_path / "macrorisk.toml").write_text("stedy_level = 7\n")
    assert "no setting 'stedy_level'; try steady_level" in inline.refusal(*backfill)


def test_a_fault_in_a_plug_ins_hook_is_one_line(inline, backfill, tmp_path):
    said = inline(*backfill, "--models", "careless")
    assert "careless failed to give its warnings: KeyError('nothing')." in said
    assert means(tmp_path) == {"careless": 0}
    refused = inline.refusal(*backfill, "--models", "steady", MACRORISK_STEADY_LEVEL="high")
    assert "steady cannot use steady_level = 'high': could not convert" in refused
