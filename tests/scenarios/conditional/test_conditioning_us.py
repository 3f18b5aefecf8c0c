"""The scenario shifts of Schick and Opschoor (2026), on the real data."""

import pytest

import macrorisk as mr
from macrorisk.scenarios.conditional.history import mean_shifts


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
def test_mean_shift_of_the_tail_from_1990_to_2019(us, name, level, week, horizon, expected):
    made = mr.backfill(us, "spf-garch-ccc", "1990Q1", "2019Q4", [week], [horizon]).forecasts
    [shifts] = mean_shifts(mr.scenario_history(made, scenarios=name)).to_dict("records")
    assert shifts["observations"] == 120
    assert shifts[f"q{100 * level:.0f}"] == pytest.approx(expected, abs=0.1)
