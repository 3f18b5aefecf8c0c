"""Tables 3 to 6 of Adrian, Giannone, Luciani and West (2025)."""

import numpy as np
import pytest

from macrorisk.densities.skewt import SkewT
from macrorisk.densities.statement import Statement
from macrorisk.replication import scenario_synthesis
from macrorisk.replication.page import replication_page
from macrorisk.replication.scenario_synthesis import MEDIANS, fitted, replicate, syntheses
from macrorisk.scenarios.synthesis.weighing import synthesize
from support.browser import charts_of


@pytest.fixture(scope="module")
def figures():
    table = replicate()
    return table.assign(miss=(table["computed"] - table["published"]).abs())


def beyond(figures, query, tolerance):
    chosen = figures.query(query)
    assert len(chosen)
    return chosen.loc[~(chosen["miss"] <= tolerance), ["table", "row"]].to_numpy().tolist()


def test_weights_emr_and_ess_are_the_papers(figures):
    assert beyond(figures, "column == 'weight'", 0.05) == []
    assert beyond(figures, "column == 'emr'", 0.01) == []
    ess = "column == 'ess_reference' and row.str.contains('Synthesis') and table != '5'"
    assert beyond(figures, ess, 2) == []


def test_percentiles_and_skew_ts_are_the_papers_to_about_their_rounding(figures):
    assert beyond(figures, "column in ['p15', 'p50', 'p85']", 0.1 + 1e-9) == []
    assert beyond(figures, "column in ['scale', 'slant']", 0.05) == []


def test_the_one_weight_that_misses_is_met_from_the_papers_own_reference(figures):
    """The printed percentiles of 2018 give a thinner-tailed reference than Table 3's."""
    assert beyond(figures, "column == 'weight_unregularised'", 0.05) == [["4", "2018 Baseline"]]
    scenarios = {name: Statement({0.5: median}) for name, median in MEDIANS[2018].items()}
    found = synthesize(SkewT(2.5, 1.3, -0.3, 3.0), fitted("2018 baseline"), scenarios)
    published = [0.74, 0.04, 0.00, 0.13, 0.02, 0.07]
    assert found.unregularised.density.weights == pytest.approx(published, abs=0.05)


def test_only_table_5_is_called_ill_conditioned():
    warned = [table for (table, _), found in syntheses().items() if found.warnings]
    assert warned == ["5"]


@pytest.mark.slow
def test_the_page_has_figures_1_to_5(tmp_path, browser, monkeypatch):
    monkeypatch.setattr("macrorisk.report.exhibits.synthesis.MOST_DRAWN", 1)
    monkeypatch.setattr("macrorisk.scenarios.synthesis.table.suggest_scenario", lambda _: None)
    page = replication_page("Synthesis", "", scenario_synthesis.replication(), False)
    (tmp_path / "page.html").write_text(page.html(), "utf-8")
    assert charts_of(browser, tmp_path / "page.html") == [*page.charts]
    named = {chart.subtitle.partition(".")[0] for chart in page.charts.values()}
    assert {f"Figure {n}" for n in range(1, 6)} <= named

    rows = page.charts["concordance"].data
    assert rows["bound"].to_numpy() == pytest.approx(1 / (1 + np.exp(rows["value"] ** 2 / 2)))
    near = rows.query("value <= 1")
    assert near["ess"].to_numpy() == pytest.approx(np.exp(-(near["value"] ** 2)), abs=1e-3)
