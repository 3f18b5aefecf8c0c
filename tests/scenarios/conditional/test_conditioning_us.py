"""The scenario shifts of Schick and Opschoor (2026), on the real data."""

import numpy as np
import pytest

from macrorisk.economy.calendar import calendar_origin, parse_quarter
from macrorisk.economy.reading import US
from macrorisk.models.registry import get_model
from macrorisk.scenarios.conditional.builtin import built_in
from macrorisk.scenarios.conditional.conditioning import condition
from macrorisk.sources.folder import load

MODEL = get_model("spf-garch-ccc")


@pytest.fixture(scope="module")
def data(us_folder):
    return load(us_folder, MODEL.inputs)


@pytest.mark.parametrize(
    ("name", "level", "week", "horizon", "expected"),
    [
        # From a plain implementation on these files. The paper says about -2, -1.5, 0.4 and 0.4.
        ("stagflation", 0.1, 8, 1, -1.93),
        pytest.param("stagflation", 0.1, 8, 0, -1.54, marks=pytest.mark.slow),
        pytest.param("inflation-surge", 0.9, 8, 1, 0.37, marks=pytest.mark.slow),
        pytest.param("inflation-surge", 0.9, 8, 0, 0.41, marks=pytest.mark.slow),
        # From the paper's section 6.2.
        pytest.param("slump", 0.9, 4, 1, 0.4, marks=pytest.mark.slow),
        pytest.param("slump", 0.9, 4, 0, 0.2, marks=pytest.mark.slow),
    ],
)
def test_mean_shift_of_the_tail_from_1990_to_2019(data, name, level, week, horizon, expected):
    scenario = next(one for one in built_in(US) if one.name == name)
    shifts = []
    for target in range(parse_quarter("1990Q1"), parse_quarter("2019Q4") + 1):
        info = data.known_on(calendar_origin(target - horizon, week), MODEL.inputs)
        joint = MODEL.forecast(info, horizon).joint
        given = condition(joint, scenario.variable, scenario.conditions).density
        shifts.append(given.ppf(level) - joint.marginals[scenario.variable].ppf(level))
    assert np.mean(shifts) == pytest.approx(expected, abs=0.1)
