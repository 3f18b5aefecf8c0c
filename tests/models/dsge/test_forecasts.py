"""The model's data, densities, paths, held paths, replication and report section."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from macrorisk.densities.paths import Quantity
from macrorisk.economy.calendar import parse_quarter
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.forecasting.backtest import forecast, load_data, remembering, run
from macrorisk.forecasting.running import Request, inputs_of
from macrorisk.forecasting.simulation import model_paths
from macrorisk.models.dsge import projection
from macrorisk.models.dsge.equations import BOUND, NORMAL, OBSERVED, RATE, solution_at
from macrorisk.models.dsge.estimation import posterior_mode
from macrorisk.models.dsge.kim import kim_filter
from macrorisk.models.dsge.model import ZlbDsge
from macrorisk.models.dsge.observables import FIRST, Observables, observables
from macrorisk.models.dsge.outlook import Projector
from macrorisk.models.dsge.parameters import changed, published
from macrorisk.outlook.path_tables import path_tables
from macrorisk.paths.stated_path import StatedPath
from macrorisk.replication import joint_bands
from macrorisk.report.run_view import RunView
from macrorisk.report.sections import policy_rate

MODEL, ORIGIN = ZlbDsge(draws=1000), date(2016, 2, 9)


@pytest.fixture(scope="module")
def real(us_folder):
    return load_data(us_folder, inputs_of(MODEL))


@pytest.fixture(scope="module")
def info(sample):
    return replace(sample.known_on(ORIGIN, inputs_of(MODEL)), estimate=remembering())


def held(variable, first, values):
    cells = {Quantity(variable, q, q): value for q, value in enumerate(values, first)}
    return StatedPath("held", "held.csv", cells)


def test_real_observables_are_the_reference_files(real, shared):
    reference = pd.read_csv(shared / "data" / "reference" / "dsge-observables.csv", index_col=0)
    ours = observables(real.known_on(date(2026, 2, 28))).data
    gaps = 400 * np.abs(ours[: len(reference)] - reference.to_numpy())
    # The file's population is not CNP16OV itself, so growth per head differs a little.
    assert gaps[:, 0].mean() < 0.2 and gaps[:, 1:].max() < 0.001
    missing = FIRST + np.flatnonzero(np.isnan(ours).any(axis=1))
    assert missing.tolist() == [parse_quarter("2020Q2"), parse_quarter("2020Q3")]


def test_the_rate_counts_before_gdp_is_out(sample):
    known = observables(sample.known_on(date(2016, 1, 14)))
    assert known.span == "1985Q1 to 2015Q4"
    assert np.isnan(known.data[-1]).tolist() == [True, True, False]


def test_data_that_end_too_early_say_so(sample, real):
    with pytest.raises(Unavailable, match=r"needs 20 quarters .* have 12"):
        observables(sample.known_on(date(1988, 2, 28)))
    with pytest.raises(Unavailable, match="population ends at 2025-07"):
        observables(real.known_on(date(2026, 4, 9)))


@pytest.mark.slow
def test_only_true_vintages_after_the_papers_sample_are_real_time(sample, real):
    def real_time(data, origin):
        return set(run(data, [Request(MODEL, origin, 0)]).forecasts["real_time"])

    assert real_time(sample, date(2015, 12, 31)) == {False}
    assert real_time(sample, ORIGIN) == {True}
    assert real_time(real, date(2020, 10, 29)) == {False}


def test_a_years_origins_share_one_mode(sample):
    asked = []

    def estimate(function, data):
        asked.append(data)
        return pd.DataFrame([published()])

    for origin in date(2016, 1, 7), date(2016, 12, 31):
        MODEL.forecast(replace(sample.known_on(origin), estimate=estimate), 0)
    np.testing.assert_array_equal(*asked)


def test_densities_are_those_of_simulated_paths_at_the_same_mode(info):
    mode = info.estimate(posterior_mode, observables(info.earlier(date(2015, 12, 31))).data)
    projector = Projector(observables(info), mode.to_numpy(), info.quarter)
    paths, levels = projector.paths(50_000, np.random.default_rng(0)), np.linspace(0.02, 0.98, 13)
    for horizon in 0, 3:
        found, target = MODEL.forecast(info, horizon), info.quarter + horizon
        for variable, density in found.marginals.items():
            quantiles = paths.quantiles(Quantity(variable, target, target), levels)
            assert density.cdf(quantiles) == pytest.approx(levels, abs=0.008)
        solution = solution_at(mode.to_numpy()[0])
        now = kim_filter(solution, OBSERVED, observables(info).data).probabilities[-1]
        chances = now @ np.linalg.matrix_power(solution.transition, horizon + 1)
        assert found.details["lower_bound"] == pytest.approx(chances[BOUND])


def test_a_later_start_drops_the_quarters_before_it(info):
    now, later = (
        Projector(observables(info), published()[None], first).paths(50, np.random.default_rng(0))
        for first in (info.quarter, info.quarter + 1)
    )
    np.testing.assert_array_equal(later.values[:, :-1], now.values[:, 1:])


def test_population_growth_is_added_to_growth_alone(info):
    known = observables(info)
    per_head, whole = (
        Projector(k, published()[None], info.quarter).paths(50, np.random.default_rng(0)).values
        for k in (replace(known, population_growth=0.0), known)
    )
    assert 0.5 < known.population_growth < 1
    assert np.allclose(whole - per_head, [known.population_growth, 0, 0])


def test_each_draw_of_the_parameters_gets_its_share_of_paths(info):
    values = np.array([published(), changed(published(), {"productivity_sd": 0.05})])
    paths = Projector(observables(info), values, info.quarter).paths(999, np.random.default_rng(0))
    calm, wild = paths.values[:499, -1, 0], paths.values[499:, -1, 0]
    assert wild.std() > 4 * calm.std()


def test_one_held_value_gives_the_normal_conditional_distribution(info):
    solution = replace(solution_at(published()), transition=np.array([[1.0, 0], [1, 0]]))
    filtered = kim_filter(solution_at(published()), OBSERVED, observables(info).data[:80])
    # Only shocks move to meet a held value, so the two agree when the start is known.
    filtered = replace(filtered, covariances=0 * filtered.covariances)
    ahead = projection.branches(solution, filtered, 3)
    mean, covariance = ahead.means[0], ahead.covariances[0]
    assert ahead.weights[0] == pytest.approx(1)

    levels = np.full((3, 9), np.nan)
    levels[2, RATE] = 0.02
    rng = np.random.default_rng(0)
    centre, around = projection.hold(solution, filtered, NORMAL, levels, 20_000, rng)
    slopes = covariance[RATE] / covariance[RATE, RATE]
    assert centre[2] == pytest.approx(mean + slopes * (0.02 - mean[RATE]), abs=1e-6)
    left = np.diag(covariance) - slopes * covariance[RATE]
    assert around[:, 2].var(axis=0) == pytest.approx(left, rel=0.04, abs=1e-12)


@pytest.mark.parametrize(("variable", "regime"), [("policy_rate", NORMAL), ("growth", BOUND)])
def test_held_values_hold_on_every_path(info, variable, regime):
    projector = Projector(observables(info), published()[None], info.quarter + 1)
    stated = held(variable, info.quarter + 3, [4.0, 2.0, 3.0])
    central, around = projector.hold(stated, np.random.default_rng(0), regime)
    assert len(central.values) == 60
    for cell, value in stated.values.items():
        assert central.values[cell] == pytest.approx(value)
        assert np.allclose(around.draws(cell), value)


@pytest.mark.parametrize(
    ("variable", "start", "value", "regime", "message"),
    [
        ("unemployment", 0, 5, NORMAL, "no variable 'unemployment'"),
        ("growth", -1, 1, NORMAL, "2015Q4 is not a quarter of the forecast"),
        ("growth", 20, 1, NORMAL, "runs from 2016Q1 to 2020Q4"),
        ("inflation", 0, np.nan, NORMAL, "must be a percentage"),
        ("policy_rate", 0, 4, BOUND, "already fixed"),
    ],
)
def test_what_cannot_be_held_is_refused(info, variable, start, value, regime, message):
    projector = Projector(observables(info), published()[None], info.quarter)
    with pytest.raises(MacroriskError, match=f"held.csv: .*{message}"):
        projector.hold(held(variable, info.quarter + start, [value]), info.rng(), regime)


def test_events_and_distances_on_the_reference_data(shared):
    """The figures come from a separate plain implementation, at the published mode."""
    reference = pd.read_csv(shared / "data" / "reference" / "dsge-observables.csv", index_col=0)
    known = Observables(reference.to_numpy(), 0.0)
    rows = joint_bands.outlook(known, published()[None], "the mode", 100_000)
    rare, above, low, _, low_share, high, _, high_share = (row[4] for row in rows)
    assert above == pytest.approx(0.339, abs=0.005) and rare == pytest.approx(0.0005, abs=0.0003)
    assert (low, high) == pytest.approx((1.78, 3.00), abs=0.03)
    assert (low_share, high_share) == pytest.approx((77, 96), abs=1)


@pytest.mark.slow
def test_the_replication_has_every_published_figure(real):
    rows = joint_bands.replicate(real, draws=1000, paths=2000)
    assert (rows["table"] == "C.2").sum() == 48 and rows["computed"].notna().all()
    assert {0.009, 0.303, 54, 87, 3.0564, 4.1655} <= set(rows["published"])


@pytest.mark.slow
def test_paths_reach_the_bands_and_the_report(sample, info):
    forecasts = forecast(sample, MODEL, ORIGIN).forecasts
    paths = model_paths(info, forecasts, pd.DataFrame(), 2000, MODEL)
    assert paths.values.shape == (2000, 20, 3) and "policy_rate" in paths.last_published
    tables = {
        "forecasts": forecasts,
        "bands": path_tables(info, [MODEL.name], lambda _: paths).bands,
    }
    material = RunView(tables.get, as_of=ORIGIN, info=info, findings={"models": [MODEL.name]})
    fan, bound = policy_rate.section(material).blocks
    assert fan.data["median"].notna().sum() == 20
    stored = [material.details(MODEL.name, h)["lower_bound"].iloc[0] for h in range(4)]
    assert bound.data["forecast"].head(4).tolist() == pytest.approx(stored)
    assert policy_rate.section(replace(material, findings={"models": ["gar"]})) is None
