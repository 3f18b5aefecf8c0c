"""The survey's baseline and the `synthesis` table, in a small economy whose errors are known."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from rich.console import Console

from macrorisk.cli.display.synthesis import print_synthesis
from macrorisk.densities.codec import decode, encode
from macrorisk.densities.families import Normal, StudentT
from macrorisk.economy.calendar import calendar_origin, month_end, parse_quarter, quarter_start
from macrorisk.economy.rates import to_compounded
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime.information import Data
from macrorisk.realtime.outcomes import outcome
from macrorisk.realtime.predictors import consensus
from macrorisk.realtime.vintages import COLUMNS, Vintages
from macrorisk.report.run_view import RunView
from macrorisk.report.sections.synthesis import section
from macrorisk.scenarios.synthesis.baseline import survey_baseline, survey_errors
from macrorisk.scenarios.synthesis.reading import scenarios_in
from macrorisk.scenarios.synthesis.table import left_out_warnings
from macrorisk.scenarios.synthesis.weekly import Options, synthesis_table
from macrorisk.sources.folder import parse_all, read_folder
from macrorisk.tables.read import read_table
from support.paths import sample_data

QUARTERS = range(parse_quarter("2010Q1"), parse_quarter("2024Q1"))
ORIGIN = date(2022, 11, 30)
LEADER = StudentT(1.0, 3.0, 5.0)
FORECASTS = pd.DataFrame(
    [
        ("leader", "growth", "2023Q1", encode(LEADER)),
        ("leader", "growth", "2022Q4", encode(Normal(0.0, 3.0))),
        ("rival", "growth", "2023Q1", encode(Normal(5.0, 3.0))),
    ],
    columns=["model", "variable", "target", "density"],
)


@pytest.fixture(scope="module")
def data():
    """Growth is 2, but -30 in 2020. A survey says `3 + k` of the quarter k after its own."""
    growth = [-30 if quarter // 4 == 2020 else 2 for quarter in QUARTERS]
    levels = 100 * np.exp(np.cumsum(growth) / 400)
    gdp, spf = [], []
    for quarter, level in zip(QUARTERS, levels, strict=True):
        start = quarter_start(quarter)
        gdp.append(("gdp.real", start, level, month_end(start.year, start.month + 3), "exact"))
        taken = date(start.year, start.month + 1, 15)
        spf += [(f"spf.growth.{k}", start, to_compounded(3 + k), taken, "exact") for k in range(5)]
    tables = {"gdp": gdp, "spf": spf}
    return Data(
        {k: Vintages.from_frame(pd.DataFrame(v, columns=COLUMNS)) for k, v in tables.items()}
    )


def table(data, scenarios, lenient=False, **options):
    if isinstance(scenarios, str):
        scenarios = scenarios_in(read_table("mine.csv", scenarios.encode()))
    info = data.known_on(ORIGIN)
    return synthesis_table(
        info, FORECASTS, "leader", "set", scenarios, Options(**options), lenient=lenient
    )


def test_the_baseline_has_the_errors_of_surveys_as_old_as_todays_without_2020(data):
    fresh = survey_baseline(data.known_on(ORIGIN), "growth", 1)
    assert (fresh.loc, fresh.scale) == pytest.approx((4, 2))
    stale = survey_baseline(data.known_on(date(2022, 10, 31)), "growth", 1)
    assert (stale.loc, stale.scale) == pytest.approx((5, 3))


def test_the_baseline_rests_on_the_40_latest_errors():
    info = sample_data().known_on(date(2008, 11, 30))
    errors = survey_errors(info, "growth", 1)
    assert len(errors) > 60
    spread = np.sqrt(np.mean(errors[-40:] ** 2))
    assert survey_baseline(info, "growth", 1).scale == pytest.approx(spread)


def test_only_outcomes_public_by_the_origin_count(data):
    # From 2010Q2 to 2022Q2 there are 49 targets, four of them in 2020.
    assert len(survey_errors(data.known_on(date(2022, 12, 30)), "growth", 1)) == 45
    assert len(survey_errors(data.known_on(date(2022, 12, 31)), "growth", 1)) == 46
    with pytest.raises(Unavailable, match="has 9 past errors"):
        survey_baseline(data.known_on(date(2012, 11, 30)), "growth", 1)


def test_the_real_surveys_baseline_matches_one_made_origin_by_origin(us_folder):
    info = parse_all(read_folder(us_folder, ["gdp", "spf"])).known_on(date(2008, 11, 30))
    errors = [
        outcome(info, "growth", quarter + 1)[0]
        - consensus(info.earlier(calendar_origin(quarter, 12)), "growth", 1).at(quarter)
        for quarter in range(parse_quarter("1995Q1"), parse_quarter("2008Q2"))
    ]
    assert survey_errors(info, "growth", 1)[-len(errors) :] == pytest.approx(errors)


def test_densities_become_the_baseline_tilted_to_their_percentiles(data):
    bad = Normal(-1.0, 1.5)
    rows = table(data, {"bad": bad, "good": Normal(5.0, 1.0)})
    assert rows["role"].tolist() == ["baseline", "scenario", "scenario", "backstop"]
    assert rows["weight"].sum() == pytest.approx(1)
    about = rows[["origin", "reference", "variable", "target", "units"]].drop_duplicates()
    assert about.to_numpy().tolist() == [["2022-11-30", "leader", "growth", "2023Q1", "log"]]
    stored = decode(rows["density"][1])
    assert stored.base.loc == pytest.approx(4)
    assert stored.ppf([0.15, 0.5, 0.85]) == pytest.approx(bad.ppf([0.15, 0.5, 0.85]))
    assert "on growth below" in rows["gaps"][0]


def test_a_density_out_of_the_baselines_reach_stands_in_and_says_so(data):
    rows = table(data, {"crash": Normal(-25.0, 3.0), "good": Normal(5.0, 1.0)})
    assert decode(rows["density"][1]) == Normal(-25.0, 3.0)
    assert "cannot be tilted to 'crash'" in rows["warnings"][0]
    assert np.isfinite(rows[["weight", "emr", "ess_baseline", "set_ess"]].to_numpy()).all()


def test_compounded_rates_give_the_same_weights_in_other_units(data):
    def file(low, high):
        return f"scenario,p50\nLow,{low}\nMiddle,0\nHigh,{high}\n"

    logs = table(data, file(-3, 6))
    compounded = table(data, file(*to_compounded([-3, 6])), units="compounded")
    assert compounded["weight"].tolist() == pytest.approx(logs["weight"].tolist(), abs=1e-5)
    assert compounded["p15"].tolist() == pytest.approx(to_compounded(logs["p15"]))


def test_the_file_or_the_options_choose_the_forecast(data):
    def median(text, **options):
        return table(data, text, **options)["reference_p50"][0]

    assert median("scenario,p50\nA,1\n") == 1
    assert median("scenario,p50\nA,1\n", model="rival") == 5
    assert median("scenario,p50\nA,1\n", horizon=0) == 0
    assert median("scenario,variable,target,p50\nA,Growth,Q4 2022,1\n") == 0


def test_a_files_own_reference_always_wins(data):
    rows = table(data, "scenario,p15,p50,p85\nReference,-2,2,6\nA,,1,\n", model="rival")
    assert (rows["reference"][0], rows["reference_p50"][0]) == ("file", pytest.approx(2))
    assert "'rival' was not used" in rows["warnings"][0]
    assert rows["baseline_note"][0].endswith("leaving out targets in 2020 (sd 2.00)")


def test_a_span_is_a_label_when_the_file_needs_no_forecast(data):
    text = "scenario,mean,sd\nReference,1,3\nBaseline,2,2\nA,0,\n"
    assert table(data, text, target="2023Q1:2023Q4")["target"][0] == "2023Q1:2023Q4"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "nobody"}, "models at hand are: leader, rival"),
        ({"target": "2024Q1"}, "targets at hand are: 2022Q4, 2023Q1"),
        ({"target": "2020Q1"}, "ended before 2022-11-30"),
        ({"target": "2023Q1:2023Q4"}, "single quarters"),
        ({"variable": "inflation"}, "is about 'growth', not 'inflation'"),
        ({"units": "levels"}, "log or compounded"),
        ({"target": "2023Q1", "horizon": 1}, "not both"),
    ],
)
def test_what_cannot_be_weighed_gets_a_clear_message(data, options, message):
    with pytest.raises(MacroriskError, match=message):
        table(data, "scenario,variable,p50\nA,growth,1\n", **options)


def test_a_scenario_too_far_out_is_an_error_or_in_a_weekly_run_one_warning(data, capsys):
    text = "scenario,p50\nMild,1\nCovid,-30\n"
    with pytest.raises(MacroriskError, match=r"row 3 \('Covid'\): the baseline cannot be tilted"):
        table(data, text)
    rows = table(data, text, lenient=True)
    assert rows["weight"].tolist() == table(data, "scenario,p50\nMild,1\n")["weight"].tolist()
    [warning] = left_out_warnings(rows)
    assert "'Covid' gets no weight: mine.csv, row 3: the baseline cannot be tilted" in warning
    for brief in (True, False):
        print_synthesis(rows, Console(), brief)
        assert ("Covid" in capsys.readouterr().out) != brief
    with pytest.raises(MacroriskError, match=r"no scenario can be weighed: 'Covid'.*row 2"):
        table(data, "scenario,p50\nCovid,-30\n", lenient=True)


def reported(rows, name="2020"):
    return section(RunView(read=lambda _: rows.assign(scenario_set=name)))


@pytest.mark.parametrize(
    ("reference", "finding"),
    [
        ("2,3", "% of the risk uncovered"),
        ("2,0.8", "rest on a baseline much wider than the reference"),
        ("2,1.6", "have heavier tails than the reference"),
    ],
)
def test_a_title_has_the_incompleteness_only_where_it_is_sound(data, reference, finding):
    rows = table(data, f"scenario,mean,sd\nReference,{reference}\nBaseline,2,2\nA,0,\n")
    title = reported(rows).title
    assert title.startswith("The scenarios of the set “2020” ") and title.endswith(finding)
    assert ("2.5 times from P15 to P85" in rows["warnings"][0]) == ("wider" in finding)


def test_a_set_with_nothing_weighed_is_titled_so_and_has_no_charts(data):
    sides = [f"{n},x,2030Q{q},0,1" for n in ("Reference", "Baseline") for q in (1, 2)]
    rows = table(data, "\n".join(["scenario,variable,target,p50,sd", *sides, "A,x,2030Q1,30,"]))
    shown = reported(rows, "mine.csv")
    assert shown.title == "The scenarios in mine.csv could not be weighed"
    assert {block.kind for block in shown.blocks} == {"text"}
