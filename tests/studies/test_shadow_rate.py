from types import SimpleNamespace

import numpy as np
import pytest

from macrorisk.densities.families import Normal
from macrorisk.models.density_regression.fit import Options
from macrorisk.models.density_regression.sample import Sample
from macrorisk.risk.measures import Preferences
from macrorisk.studies import shadow_rate


def test_the_shadow_rate_offsets_a_known_effect_of_policy():
    """Inflation is 2 + pressure - (rate - 4) a quarter later, so the best rate is 4 + pressure."""
    rng = np.random.default_rng(0)
    pressure, rate = 2 * rng.standard_normal(120), 4 + rng.standard_normal(120)
    target = np.roll(6 + pressure - rate, 1) + 0.2 * rng.standard_normal(120)
    names = ["pressure", "policy rate"]
    sample = Sample(8000, target, np.column_stack([pressure, rate]), names, names)
    found = shadow_rate.shadow_rate(sample, rate, Preferences(), Options(components=1))
    assert found.matched
    assert found.table["shadow_rate"].std() == pytest.approx(rate.std(), rel=0.02)
    assert np.corrcoef(found.table["shadow_rate"], pressure)[0, 1] > 0.97


def test_the_shadow_rate_discounts_later_quarters(monkeypatch):
    """Only the first quarter wants a rate of 0, and only the fourth one of 20."""

    def fitted(sample, ahead, options):
        slope, best = {1: (1, 0), 4: (1, 20)}.get(ahead, (0, 0))
        model = SimpleNamespace(density=lambda rows: Normal(2 + slope * (rows[:, 0] - best), 1.0))
        return SimpleNamespace(predictive=model)

    monkeypatch.setattr(shadow_rate, "fit", fitted)
    rate, names = np.array([3.0, 5.0]), ["policy rate"]
    sample = Sample(8000, rate, rate[:, None], names, names)
    found = shadow_rate.shadow_rate(sample, rate, Preferences(), Options())
    assert not found.matched
    best = 20 * 0.95**3 / (1 + 0.95**3)
    assert found.table["shadow_rate"].tolist() == pytest.approx([best] * 2, abs=0.125)
