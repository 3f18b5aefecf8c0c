"""Scenarios, events, risks and baselines follow what an economy declares."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import pytest

from macrorisk.densities.families import Normal
from macrorisk.densities.joint import CopulaJoint
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.densities.statement import Statement
from macrorisk.economy.calendar import parse_span
from macrorisk.economy.rates import to_log_rate
from macrorisk.economy.reading import US, parse_economy
from macrorisk.errors import MacroriskError
from macrorisk.flows.weekly_choices import Questions
from macrorisk.models.base import Forecast, Model
from macrorisk.outlook.changes import changes
from macrorisk.paths.events import chance, standard_events
from macrorisk.paths.path_reading import read_paths
from macrorisk.paths.path_tilting import tilt_paths
from macrorisk.realtime.information import Data, InformationSet
from macrorisk.risk.measures import risk_table, too_heavy
from macrorisk.scenarios.conditional.conditioning import condition
from macrorisk.scenarios.conditional.past_ranges import scenario_ranges
from macrorisk.scenarios.synthesis.defaults import Defaults
from macrorisk.scenarios.synthesis.options import Options
from macrorisk.scenarios.synthesis.reading import read_scenarios
from macrorisk.scenarios.synthesis.weekly import synthesis_table
from macrorisk.storage.findings import Findings
from macrorisk.storage.keys import key_of
from macrorisk.storage.store import Artifact, Store
from macrorisk.tasks import alerts, outlook
from support.economies import FIVE, ONE
from support.paths import FIRST, ORIGIN, day_forecasts, sample_data
from support.records import forecast_rows


def declared(text, old="", new=""):
    return parse_economy(text.replace(old, new), "isles.toml", Path("isles.toml"))


PENTLAND, SOLITARIA = declared(FIVE), declared(ONE)
ALL_JOINT = FIVE.replace('joint = ["output", "prices", "idle"]\n', "")
NORMALS = {name: Normal(0.0, 1.0) for name in PENTLAND.names}
JOINT = CopulaJoint(NORMALS, 0.5 + 0.5 * np.eye(5))


def ask(economy, conditional=None, band=None):
    return Questions.of(economy, None, None, conditional, band, None, None)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("prices >= q90", "prises >= q90", "scenarios.squeeze: 'prises' .* did you mean prices"),
        ("prices >= q90", "wages >= q90", "scenarios.squeeze: wages is not among .* joint"),
        ("prices >= q90", "output > 1", "scenarios.squeeze: output cannot be conditioned on"),
        ("\nease =", "\nmarginal =", "scenarios.marginal: its name cannot be"),
        ("mean prices", "mean growth", r"events.dear: character 6: expected a variable \(output"),
        ("dear =", "idle =", "events.idle: a variable has that name"),
    ],
)
def test_a_mistake_in_the_declaration_is_named_before_any_work(old, new, message):
    with pytest.raises(MacroriskError, match=f"^isles.toml, {message}"):
        ask(declared(FIVE, old, new))


def test_own_scenarios_are_checked_against_the_economy():
    assert ask(PENTLAND, ["slump: Output given idle > 9"]).conditional[0].variable == "output"
    with pytest.raises(MacroriskError, match="'squeeze' is built in"):
        ask(PENTLAND, ["squeeze: output given idle > 9"])
    with pytest.raises(MacroriskError, match="'growth' is not a variable"):
        ask(PENTLAND, ["x: growth given idle > 9"])


def test_a_joint_of_five_is_conditioned_on_the_other_four():
    found = condition(JOINT, "output", [f"{name} = 1" for name in PENTLAND.names[1:]]).density
    assert (found.ppf(0.5), found.sd()) == pytest.approx((0.8, np.sqrt(0.6)))


def today_in(economy, folder, correlated) -> Any:
    forecasts = forecast_rows("m", JOINT)
    return SimpleNamespace(
        inputs=SimpleNamespace(store=Store(str(folder)), as_of=ORIGIN, economy=economy),
        leaders=SimpleNamespace(reference="m", correlated=correlated),
        forecasts=lambda: forecasts,
        lacks_joint=lambda: False,
        key=lambda *parts: key_of(repr(parts)),
    )


def test_a_built_in_scenario_that_cannot_be_given_is_left_out_with_the_reason(tmp_path):
    text = ALL_JOINT.replace("prices >= q90", "wages < q10 and prices >= q90")
    today = today_in(declared(text, "prices <= q10", "prices > 0, prices < 1"), tmp_path, "m")
    made, from_the_store = (outlook.condition.fn(today, []) for _ in range(2))
    assert made == from_the_store
    rows = today.inputs.store.read(*made.parts.values())
    assert set(rows["scenario"]) == {"marginal", "ease", "squeeze-at-quantile"}
    [warning] = made.warnings
    assert "'squeeze'" in warning and "at most two variables" in warning


def test_what_an_economy_does_not_declare_is_absent_without_a_warning(tmp_path):
    today = today_in(SOLITARIA, tmp_path, None)
    assert not (made := outlook.condition.fn(today, [])).warnings
    assert outlook.weigh_built_in.fn(today, made) == outlook.StepResult({})


def test_only_a_variable_with_scenarios_has_a_past_range():
    [row] = scenario_ranges(forecast_rows("m", JOINT), PENTLAND).to_dict("records")
    assert row["variable"] == "output"
    assert row["scenario_low"] == pytest.approx(-row["scenario_high"], abs=1e-3)


def test_risk_is_measured_against_the_declared_target():
    forecasts = forecast_rows("m", {"output": Normal(0.0, 1.0), "prices": Normal(3.0, 1.0)})
    risks = risk_table(forecasts, ask(PENTLAND).preferences, PENTLAND)
    [balance] = risks.query("measure == 'balance_of_risk'").to_dict("records")
    assert (balance["variable"], balance["low"]) == ("prices", 3)
    assert balance["value"] == pytest.approx(0, abs=1e-9)
    assert too_heavy(risks, PENTLAND) == [] != too_heavy(risks.iloc[:-1], PENTLAND)
    assert ask(declared(FIVE, "target = 3", "target = 0")).preferences.high == 0
    with pytest.raises(MacroriskError, match="Solitaria has no variable with a policy target"):
        ask(SOLITARIA, band="1,3")


def standard_normal_paths(economy, first=FIRST):
    values = np.random.default_rng(0).standard_normal((20_000, 4, len(economy.names)))
    return Paths(values, economy.names, first, economy=economy)


def test_events_and_units_come_from_the_paths_economy(tmp_path):
    paths = standard_normal_paths(PENTLAND)
    chances, _ = standard_events(paths)
    assert list(chances) == ["shrinking", "dear"]
    assert chance(paths, "not shrinking").probability == pytest.approx(0.5, abs=0.01)
    assert standard_events(standard_normal_paths(SOLITARIA)) == ({}, {})
    expected = {
        Quantity("output", FIRST, FIRST): to_log_rate(20),
        Quantity("idle", FIRST, FIRST): 20,
    }
    wide = replace(paths, values=30 * paths.values)
    tilted = tilt_paths(wide, dict.fromkeys(expected, Statement({0.5: 20})), compounded=True)
    assert {q: tilted.quantiles(q, 0.5) for q in expected} == pytest.approx(expected, abs=0.05)
    (tmp_path / "path.csv").write_text("quarter,Output,Idle\n2008Q4,20,20\n")
    assert read_paths(tmp_path / "path.csv", True, PENTLAND)[0].values == expected


class Coin(Model):
    name, variables, inputs = "coin", ("output",), ()

    def forecast(self, info, horizon):
        return Forecast({"output": Normal(0.0, 1.0)})

    def paths(self, info, draws, rng):
        return standard_normal_paths(info.economy, info.quarter)


@pytest.mark.parametrize(
    ("window", "day", "target", "probability"),
    [
        (" of the first 4 quarters", ORIGIN, "2008Q4:2009Q3", 1 / 16),
        (" of the first 4 quarters", date(2009, 1, 4), "2009Q1:2009Q3", 1 / 8),
        (" of the first 2 quarters", date(2009, 1, 4), "2009Q1:2009Q2", 1 / 4),
        ("", date(2009, 1, 4), "2009Q1:2009Q3", 1 / 8),
    ],
)
def test_what_moved_follows_the_first_event(window, day, target, probability, monkeypatch):
    economy = replace(PENTLAND, events=(("gloom", f"output < 0 in every quarter{window}"),))
    monkeypatch.setattr(InformationSet, "too_old", {})
    data = Data({}, dict.fromkeys(economy.inputs, "there are none"), economy)
    rows = changes(data, Coin(), data.known_on(day)).query("figure == 'probability'")
    assert set(zip(rows["variable"], rows["target"], strict=True)) == {("gloom", target)}
    assert [*rows["before"], *rows["after"]] == pytest.approx([probability] * 2, abs=0.01)


def test_a_files_own_baseline_names_its_variable_in_any_case(tmp_path):
    def weigh(text, **options):
        (tmp_path / "mine.csv").write_text(f"scenario,variable,mean,sd\n{text}")
        file = read_scenarios(tmp_path / "mine.csv", PENTLAND)
        info, forecasts = InformationSet(ORIGIN, {}, economy=PENTLAND), day_forecasts("m", NORMALS)
        return synthesis_table(info, forecasts, "m", "mine", file, Options(**options)).iloc[0]

    row = weigh("Baseline,Loan rate,0,1\nLow,LOAN_RATE,-1,1", variable="Loan_Rate")
    assert (row["variable"], row["units"]) == ("loan_rate", "percent")


def test_the_baseline_names_the_excluded_spans_that_have_begun():
    spans = tuple(map(parse_span, ["2001Q1:2002Q4", "2005Q2:2005Q3", "2010Q1"]))
    usual, other = (
        Defaults(
            replace(sample_data(), economy=economy).known_on(ORIGIN), pd.DataFrame(), "", "log"
        ).baseline(Quantity("growth", FIRST, FIRST))
        for economy in (US, replace(US, exclude=spans))
    )
    assert other.note == f"{usual.note}, leaving out targets in 2001 to 2002 and 2005Q2 to 2005Q3"
    assert other.density != usual.density


def test_the_alert_follows_the_bad_tail_of_the_main_variable(tmp_path, monkeypatch):
    economy, sent = declared(ONE, '"low"', '"high"'), []
    before, now = (
        outlook.scenario_table(forecast_rows("m", {"harvest": density}), None, (), economy)
        for density in (Normal(0.0, 1.0), Normal(1.645, 2.0))
    )
    store = Store(str(tmp_path))
    earlier = store.write(Artifact("scenarios", key_of("before")), before)
    run: Any = SimpleNamespace(
        economy=economy,
        number=2,
        findings=Findings(as_of="2008-11-30", reference="m", pseudo_real_time="It is."),
        tables={"scenarios": ["2008-11-23"]},
        artifact=lambda *_: earlier,
    )
    monkeypatch.setattr(Store, "simulated", False)
    monkeypatch.setattr(alerts, "emit_event", lambda name, _, payload: sent.append((name, payload)))
    alerts.emit_alerts(store, run, now, pd.DataFrame({"problem": []}))
    [(name, payload)] = sent
    assert name == "macrorisk.solitaria.harvest-at-risk.moved"
    assert (payload["economy"], payload["pseudo_real_time"]) == ("Solitaria", True)
    assert payload["now"] - payload["before"] == pytest.approx(3.29, abs=1e-3)
