"""Synthesis by draws, against the quadrature and against Gaussian closed forms."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from macrorisk.cli.display.synthesis import synthesis_json
from macrorisk.densities.codec import decode
from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.joint import CopulaJoint
from macrorisk.densities.paths import Quantity
from macrorisk.densities.statement import Statement
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.realtime.outcomes import outcome
from macrorisk.realtime.predictors import consensus
from macrorisk.scenarios.synthesis.baseline import survey_errors
from macrorisk.scenarios.synthesis.concordance import emr
from macrorisk.scenarios.synthesis.defaults import Defaults
from macrorisk.scenarios.synthesis.joint_synthesis import lumped_ess, synthesize_joint
from macrorisk.scenarios.synthesis.reading import read_scenarios
from macrorisk.scenarios.synthesis.table import left_out_warnings
from macrorisk.scenarios.synthesis.weekly import Options, synthesis_table
from macrorisk.scenarios.synthesis.weighing import synthesize
from support.paths import FIRST, ORIGIN, day_forecasts, gaussian_paths, persistence, sample_data

HEADER = "scenario,variable,target,p50,mean,sd\n"
STRESS = "Scenario Name,Date,Real GDP growth,Unemployment rate,CPI inflation rate\n"


def test_one_dimension_by_draws_matches_the_quadrature():
    reference, baseline = StudentT(1.0, 2.5, 5.0), Normal(2.0, 1.5)
    scenarios = {
        "Slump": Statement({0.5: -1.0}),
        "Boom": Statement({0.15: 2.0, 0.5: 3.5, 0.85: 5.0}),
        "Soft": Statement(mean=0.5, sd=1.2),
    }
    exact = synthesize(reference, baseline, scenarios)
    both = (CopulaJoint({"x": density}, np.eye(1)) for density in (reference, baseline))
    found = synthesize_joint(*both, {name: {"x": s} for name, s in scenarios.items()})
    mixture, nodes = found.weights @ found.masses, found.nodes
    assert dict(zip(found.names, found.weights, strict=True)) == pytest.approx(
        exact.weights, abs=0.01
    )
    assert emr(mixture, nodes.reference) == pytest.approx(exact.emr, abs=0.002)
    assert lumped_ess(mixture, nodes.reference) == pytest.approx(exact.ess, abs=1)


def test_a_mean_under_a_fat_tailed_baseline_matches_the_quadrature():
    reference, baseline, soft = (
        StudentT(1.0, 1.5, 4.0),
        StudentT(2.0, 1.0, 4.0),
        Statement(mean=0.5),
    )
    exact = synthesize(reference, baseline, {"Soft": soft}).members[1]
    both = (CopulaJoint({"x": density}, np.eye(1)) for density in (reference, baseline))
    found = synthesize_joint(*both, {"Soft": {"x": soft}})
    [percentiles] = found.nodes.quantiles(found.masses[1])
    assert percentiles == pytest.approx([exact.p15, exact.p50, exact.p85], abs=0.05)
    assert found.piled == ("Soft",)


def test_two_gaussian_dimensions_reduce_to_their_mahalanobis_distance():
    correlation, shift = persistence(0.6, 2), np.array([1.0, -0.5])
    reference, baseline = (
        CopulaJoint({"a": Normal(a, 1.0), "b": Normal(b, 1.0)}, correlation)
        for a, b in (shift, (0.0, 0.0))
    )
    scenarios = {
        "Right": {"a": Statement(mean=1.0), "b": Statement(mean=-0.5)},
        "Half right": {"a": Statement(mean=1.0)},
        "Absurd": {"a": Statement({0.5: 9.0})},
    }
    found = synthesize_joint(
        reference, baseline, scenarios, backstop=False, baseline_constraint=False
    )
    distance = np.sqrt(shift @ np.linalg.solve(correlation, shift))
    expected = stats.norm.expect(lambda z: stats.logistic.cdf(distance * z - distance**2 / 2))
    assert emr(found.masses[0], found.nodes.reference) == pytest.approx(expected, abs=0.003)
    assert found.weights_unregularised[1] > 0.98
    assert found.nodes.values[1] @ found.masses[2] == pytest.approx(0.6, abs=0.02)
    assert "Absurd" not in found.names
    assert "too far out" in found.left_out["Absurd"]


@cache
def setting():
    return sample_data().known_on(ORIGIN), day_forecasts(), gaussian_paths(20_000, rho=0.5)


@pytest.fixture
def weigh(tmp_path):
    def table(text, lenient=False, **options):
        (tmp_path / "mine.csv").write_text(text)
        (info, forecasts, paths), file = setting(), read_scenarios(tmp_path / "mine.csv")
        chosen = Options(**options)
        return synthesis_table(
            info, forecasts, "spf-garch", "set", file, chosen, lambda _: paths, lenient=lenient
        )

    return table


def test_a_four_quarter_mean_has_the_paths_spread_and_the_surveys_errors(weigh):
    rows = weigh(HEADER + "Slump,growth,2008Q4:2009Q3,-1,,")
    reference = decode(rows["reference_density"][0])
    assert reference.sd() == pytest.approx(2 * np.sqrt(persistence(0.5).mean()), rel=0.02)
    info, expected = setting()[0], []
    for quarter in range(US.history_from, FIRST):
        known = [outcome(info, "growth", quarter + h) or (np.nan,) for h in range(4)]
        expected.append(
            sum(known[h][0] - consensus(info, "growth", h).at(quarter) for h in range(4))
        )
    assert survey_errors(info, "growth", 0, 4) == pytest.approx(pd.Series(expected).dropna() / 4)


def test_a_joint_file_meets_its_figures_and_has_the_columns_of_one_dimension(weigh):
    rows = weigh(HEADER + "Slump,growth,2009Q1,-1,,\nslump,inflation,2008Q4:2009Q3,3,,")
    shown = json.loads(synthesis_json(rows))
    assert [s["name"] for s in shown["scenarios"]] == ["Baseline", "Slump", "Backstop"]
    medians = [p[1] for p in shown["scenarios"][1]["percentiles"].values()]
    assert medians == pytest.approx([-1, 3], abs=0.01)
    assert (shown["variable"], shown["target"]) == ("joint", "2008Q4:2009Q3")
    assert decode(rows["density"][1]).ppf(0.5) == pytest.approx(-1, abs=0.01)
    assert rows["baseline_note"][0].count("SPF consensus") == 1
    assert rows["baseline_note"][0].count("sd ") == 2
    assert set(rows) == set(weigh(HEADER + "Slump,growth,2009Q1,-1,,"))


def test_a_files_own_joint_reference_wins_and_is_said_to_be_independent(weigh):
    lines = [
        f"{name},oil,2030Q{n},,{mean},1"
        for name, mean in (("Reference", 0), ("Baseline", 0), ("Dear", 1))
        for n in (1, 2)
    ]
    rows = weigh(HEADER + "\n".join(lines))
    assert (rows["reference"][0], rows["emr"][0]) == ("file", pytest.approx(0.5))
    assert "independent" in rows["warnings"][0]


def test_a_stress_test_too_far_out_is_reported_and_can_be_narrowed(weigh):
    text = STRESS + "".join(f"Severe,2009 Q{n},{-n},40,2\n" for n in range(1, 5))
    rows = weigh(text)
    assert rows["scenario"].tolist() == ["Baseline"]
    for words in ("'Severe' gets no weight", "too far out", "CPI inflation rate", ": 2009Q4."):
        assert words in rows["warnings"][0]
    rows = weigh(text, variable="growth", target="2009Q1:2009Q2", units="compounded")
    assert rows["p50"][1] == pytest.approx(100 * (np.sqrt(0.99 * 0.98) - 1), abs=1e-6)
    assert rows["quantities"][0] == ""


def test_a_weekly_run_leaves_out_what_is_too_far_or_not_forecast(weigh):
    text = HEADER + "Mild,growth,2009Q1,0,,\nMild,inflation,2009Q1,3,,\nLate,growth,2012Q1,1,,"
    rows = weigh(text + "\nlate,growth,2009Q1,1,,\nDeep,growth,2009Q1,-90,,", lenient=True)
    assert rows["scenario"].tolist() == ["Baseline", "Mild", "Backstop"]
    late, deep = left_out_warnings(rows)
    assert "'Late'" in late and "mine.csv, row 4: there is no forecast" in late
    assert "'Deep'" in deep and "mine.csv, row 6: the baseline cannot be tilted" in deep


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,growth,2009Q1,1,,\nA,growth,2012Q1,1,,", "row 3.*no forecast .* 2012Q1"),
        ("A,growth,2009Q1,1,,\nA,oil,2009Q1,1,,", "row 3.*must be one of"),
        ("A,growth,2009Q1,1,,\nA,inflation,2009Q1,1,,\nB,,2009Q1,1,,", "row 4.*needs its variable"),
        ("A,growth,2009Q1,1,,\nA,growth,2009Q2,1,,\nA,growth,2009Q1:2009Q2,1,,", "row 4.*follows"),
    ],
)
def test_a_bad_joint_file_gets_its_row_and_cause(weigh, rows, message):
    with pytest.raises(MacroriskError, match=f"mine.csv, {message}"):
        weigh(HEADER + rows)


def test_the_far_tail_counts_as_one_outcome_in_the_effective_size():
    proposal = np.array([1e-9, 2e-9, 1e-6, 1 - 1.003e-6])
    masses = np.array([0.001, 0.001, 0.001, 0.997])
    expected = 100 / (0.003**2 / 1.003e-6 + 0.997**2 / proposal[-1])
    assert lumped_ess(masses, proposal) == pytest.approx(expected)


def test_the_baseline_of_a_span_is_centred_on_the_survey_s_mean_over_it(sample):
    info = sample.known_on(ORIGIN)
    defaults = Defaults(info, day_forecasts(), "spf-garch", "log")
    baseline = defaults.baseline(Quantity("growth", FIRST + 1, FIRST + 3)).density
    medians = [consensus(info, "growth", horizon).at(FIRST) for horizon in (1, 2, 3)]
    assert baseline.mean() == pytest.approx(np.mean(medians))


def test_a_joint_set_s_concordance_is_that_of_its_regularised_weights(sample, tmp_path):
    """They fall short of the unregularised ones, which are the best that there are."""
    (tmp_path / "mine.csv").write_text(
        "scenario,variable,target,p50\nSlump,growth,2009Q1,-1\nSlump,inflation,2009Q1,1\n"
    )
    file, paths = read_scenarios(tmp_path / "mine.csv"), gaussian_paths(2000)
    row = synthesis_table(
        sample.known_on(ORIGIN),
        day_forecasts(),
        "spf-garch",
        "set",
        file,
        Options(),
        lambda _: paths,
    ).iloc[0]
    assert row["set_emr"] < row["set_emr_unregularised"]
