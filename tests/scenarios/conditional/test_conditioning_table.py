import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.densities.codec import decode
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.conditional.builtin import AT_QUANTILE, scenario_table
from macrorisk.scenarios.conditional.conditioning import condition
from macrorisk.scenarios.conditional.conditions import Condition, Scenario, parse_condition
from support.records import CORRELATED, INDEPENDENT, NORMALS, forecast_rows

FORECASTS = pd.concat(
    [
        forecast_rows("plain", INDEPENDENT),
        forecast_rows("ccc", CORRELATED, "2008Q4", 0),
        forecast_rows("ccc", CORRELATED),
        forecast_rows("ccc", {"growth": NORMALS["growth"]}, "2009Q2", 2),
    ]
)
JOBS = Scenario.parse("jobs", "growth", "unemployment > 6")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("inflation >= q90", ("inflation", ">=", 0.9, True)),
        (" Inflation≥Q90 % ", ("inflation", ">=", 0.9, True)),
        ("growth <= P10", ("growth", "<=", 0.1, True)),
        ("growth < q0.5%", ("growth", "<=", 0.005, True)),
        ("growth == q2.5", ("growth", "=", 0.025, True)),
        ("growth = −2,5", ("growth", "=", -2.5, False)),
        ("unemployment > 7", ("unemployment", ">=", 7, False)),
    ],
)
def test_conditions_as_people_write_them(text, expected):
    assert parse_condition(text) == Condition(*expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a condition"),
        ("growth != 2", "not a condition"),
        ("1 < growth < 2", "not a condition"),
        ("inflaton > 2", "did you mean inflation"),
        ("oil > 2", "choose from growth"),
        ("growth > 1+1", "neither a value"),
        ("growth > nan", "neither a value"),
        ("unemployment >= 8%", "write 8 for the value, or q8% for the quantile"),
        ("growth < -2%", "no percent sign"),
        ("growth > q100", "strictly between"),
        ("growth > q0.9", "write q90"),
        ("growth > " + "9" * 400, "finite"),
    ],
)
def test_bad_conditions_say_what_is_wrong(text, message):
    with pytest.raises(MacroriskError, match=message):
        parse_condition(text)


@given(st.text("qp%<>=-.,0159 e", max_size=8))
def test_any_text_is_read_or_refused_in_one_line(text):
    try:
        assert str(parse_condition("growth >" + text)).startswith("growth at or above")
    except MacroriskError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize("joiner", [" and ", " AND ", "; ", ", ", " & "])
def test_a_scenario_reads_several_conditions(joiner):
    scenario = Scenario.parse("x", " Growth", f"inflation > 4,5{joiner}unemployment = q90")
    assert scenario.conditions == (
        Condition("inflation", ">=", 4.5),
        Condition("unemployment", "=", 0.9, quantile=True),
    )


def test_the_table_has_marginals_for_all_and_scenarios_for_one_model():
    table = scenario_table(FORECASTS, "ccc", [JOBS])
    assert not table.duplicated(["model", "origin", "horizon", "variable", "scenario"]).any()
    assert table.groupby(["model", "horizon"]).size().tolist() == [16, 16, 1, 3]
    rows = table.query("model == 'ccc' and horizon == 1 and variable == 'growth'")
    rows = rows.set_index("scenario")
    order = [
        "stagflation",
        "stagflation" + AT_QUANTILE,
        "marginal",
        "goldilocks" + AT_QUANTILE,
        "goldilocks",
    ]
    assert rows.loc[order, "q10"].is_monotonic_increasing
    assert rows.loc[order, "probability"].isna().tolist() == [False, True, False, True, False]
    assert rows.loc["jobs", "given"] == "unemployment at or above 6"
    assert decode(rows.loc["jobs", "density"]).ppf(0.15) == rows.loc["jobs", "q15"]


def test_each_good_scenario_mirrors_its_bad_one():
    rows = scenario_table(FORECASTS, "ccc").query("horizon == 0").set_index("scenario")
    for bad, good in (
        ("stagflation", "goldilocks"),
        ("inflation-surge", "disinflation"),
        ("slump", "boom"),
    ):
        centre = NORMALS[rows.loc[bad, "variable"]].loc
        assert rows.loc[bad, "q10"] + rows.loc[good, "q90"] == pytest.approx(2 * centre)


def test_without_correlations_there_are_only_marginals():
    assert set(scenario_table(FORECASTS, None)["scenario"]) == {"marginal"}
    assert scenario_table(FORECASTS[:0], None).empty


@pytest.mark.parametrize(
    ("model", "extra", "message"),
    [
        (None, [JOBS], "needs a model with correlations"),
        ("absent", [], "no joint forecast"),
        ("ccc", [JOBS, JOBS], "given 2 times"),
        ("ccc", [Scenario("slump", "growth", JOBS.conditions)], "built in"),
        ("ccc", [Scenario.parse("x", "growth", "unemployment > 99")], "'x', ccc for 2008Q4"),
    ],
)
def test_scenarios_that_cannot_be_given(model, extra, message):
    with pytest.raises(MacroriskError, match=message):
        scenario_table(FORECASTS, model, extra)


def test_conditions_may_be_text():
    expected = condition(CORRELATED, "growth", JOBS.conditions).probability
    assert condition(CORRELATED, "growth", ["unemployment > 6"]).probability == expected
