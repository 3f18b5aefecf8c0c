import pytest

from macrorisk.replication.density_regression import replicate
from macrorisk.sources import folder


@pytest.fixture(scope="module")
def computed(us_folder):
    files = folder.read_folder(
        us_folder, ["fred_qd", "bond_premium", "commodities", "world_production"]
    )
    files["fred_qd"] = [file for file in files["fred_qd"] if "2022m12" in file.name]
    table = replicate(folder.parse_all(files), [1, 4], ["density-regression", "least-squares"])
    return table.set_index(["table", "row", "column"])["computed"].sort_index()


@pytest.mark.parametrize(("column", "low", "high"), [("h=1", 1.75, 2.10), ("h=4", 2.45, 2.80)])
def test_it_beats_least_squares_and_is_calibrated(computed, column, low, high):
    """The ranges surround the paper's 2.037 and 2.499, and allow for the random starts."""
    rmse = computed["RMSE", "density-regression", column]
    assert low < rmse < min(high, 0.92 * computed["RMSE", "least-squares", column])
    assert computed["PIT p-values", "density-regression", f"{column} KS"] > 0.05


def test_energy_food_and_the_us_cycle_drove_the_risk_of_2022(computed):
    parts = computed["Drivers of the balance of risk, 2022Q2"].droplevel("column")
    largest = parts.drop(["past average", "forecast", "past inflation"]).nlargest(3)
    assert set(largest.index) == {"energy", "food", "US cycle"}
