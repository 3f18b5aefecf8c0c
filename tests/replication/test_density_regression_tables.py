import numpy as np
import pandas as pd
import pytest

from macrorisk.models.density_regression import variational
from macrorisk.models.density_regression.fit import Options
from macrorisk.realtime.information import Data
from macrorisk.realtime.vintages import ASSUMED, BACKDATED, COLUMNS, Vintages
from macrorisk.replication import density_figures, density_regression
from macrorisk.replication.density_regression import VINTAGE, _figures, replicate, vintage_note
from macrorisk.replication.page import replication_page
from macrorisk.risk import drivers
from macrorisk.sources import folder
from macrorisk.studies import shadow_rate
from support.browser import charts_of


@pytest.fixture(scope="module")
def computed(us_folder):
    files = folder.read_folder(
        us_folder, ["fred_qd", "bond_premium", "commodities", "world_production"]
    )
    files["fred_qd"] = [file for file in files["fred_qd"] if "2022m12" in file.name]
    table = replicate(folder.parse_all(files), [1, 4], ["density-regression", "least-squares"])
    return table.set_index(["table", "row", "column"])["computed"].sort_index()


@pytest.mark.slow
@pytest.mark.parametrize(("column", "low", "high"), [("h=1", 1.75, 2.10), ("h=4", 2.45, 2.80)])
def test_it_beats_least_squares_and_is_calibrated(computed, column, low, high):
    """The ranges surround the paper's 2.037 and 2.499, and allow for the random starts."""
    rmse = computed["RMSE", "density-regression", column]
    assert low < rmse < min(high, 0.92 * computed["RMSE", "least-squares", column])
    assert computed["PIT p-values", "density-regression", f"{column} KS"] > 0.05


@pytest.mark.slow
def test_energy_food_and_the_us_cycle_drove_the_risk_of_2022(computed):
    parts = computed["Drivers of the balance of risk, 2022Q2"].droplevel("column")
    largest = parts.drop(["past average", "forecast", "past inflation"]).nlargest(3)
    assert set(largest.index) == {"energy", "food", "US cycle"}


@pytest.mark.parametrize(
    ("day", "basis", "words"),
    [
        ("2022-12-31", ASSUMED, "as in the paper"),
        ("2022-10-31", ASSUMED, "that of 2022-10-31"),
        ("2022-10-30", BACKDATED, "a later one"),
    ],
)
def test_another_vintage_is_not_passed_off_as_the_papers(day, basis, words):
    row = "fred_qd.CPIAUCSL", pd.Timestamp("2022-07-01"), 296.0, pd.Timestamp(day), basis
    data = Data({"fred_qd": Vintages.from_frame(pd.DataFrame([row], columns=COLUMNS))})
    assert words in vintage_note(data.known_on(VINTAGE))


def test_errors_twice_as_large_give_a_relative_rmse_of_two():
    rng = np.random.default_rng(0)
    errors, pits = rng.standard_normal(100), rng.random(100)
    scores = {name: np.array([k * errors, pits, pits]) for name, k in (("ar", 1), ("qr", 2))}
    found = {(table, row): value for table, row, _, value in _figures(1, scores)}
    assert found["RMSE relative to ar", "qr"] == pytest.approx(2)
    assert found["Diebold-Mariano p-value", "qr"] < 0.01


@pytest.mark.slow
def test_the_page_has_each_figure_and_opens_offline(sample, browser, tmp_path, monkeypatch):
    """With five origins, one start, short chains and few coalitions."""
    monkeypatch.setattr(density_regression, "FIRST_ORIGIN", density_regression.LAST_TARGET - 4)
    monkeypatch.setattr(variational.fit_variational, "__defaults__", (2, 1, 1e-4))
    monkeypatch.setattr(density_figures, "SETTINGS", Options(components=1, sweeps=500))
    monkeypatch.setattr("macrorisk.risk.curves.POINTS", 23)
    monkeypatch.setattr(shadow_rate, "RATES", shadow_rate.RATES[::8])
    monkeypatch.setattr(drivers, "EXACT_UP_TO", 0)
    monkeypatch.setattr(drivers, "COALITIONS", 0)
    page = replication_page("", "", density_regression.replication(sample, [], []), True)
    (tmp_path / "page.html").write_text(page.html(), encoding="utf-8")
    kinds = pd.Series(charts_of(browser, tmp_path / "page.html")).str.partition("-")[0]
    counts = {"outcomes": 2, "algorithms": 1, "density": 2, "bins": 6, "balance": 8, "drivers": 12}
    assert kinds.value_counts().to_dict() == counts | {"shadow": 1}
    ours = page.charts["drivers-balance_of_risk-1-2"].data.set_index("target").loc["2022Q2"]
    assert ours.drop(["forecast", "sampling error", "all together"]).sum() == pytest.approx(
        ours["forecast"]
    )
