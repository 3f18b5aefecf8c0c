"""The DSGE exercises as tables, with no command and no store."""

import numpy as np
import pytest

from macrorisk.models.dsge import parameters
from macrorisk.models.dsge.equations import BOUND, NORMAL
from macrorisk.studies.dsge import impulse_responses


def test_in_normal_times_the_policy_rate_is_the_shadow_rate():
    table = impulse_responses(parameters.published(), "policy", NORMAL)
    assert table["quarter"].tolist() == list(range(20))
    assert table["inflation"][0] == pytest.approx(-0.9486, abs=1e-4)
    np.testing.assert_allclose(table["policy_rate"], table["shadow_rate"], atol=1e-10)


def test_at_the_bound_only_the_shadow_rate_answers_demand():
    table = impulse_responses(parameters.published(), "demand", BOUND)
    np.testing.assert_allclose(table["policy_rate"], 0, atol=1e-10)
    assert table["shadow_rate"].abs().max() > 0.01
