"""Tables that look right, but would mix two economies or show a forecast its target."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.economy.reading import parse_economy, read_economy
from macrorisk.errors import MacroriskError, MacroriskWarning
from macrorisk.sources.own import economy_file
from macrorisk.sources.own.proposal import propose
from macrorisk.storage.store import Store
from support.economies import ONE

QUARTERS = pd.period_range("2005Q1", periods=60, freq="Q")
MONTHS = pd.period_range("2005-01", periods=180, freq="M")
GDP = 100 * np.exp(np.random.default_rng(1).normal(0.005, 0.009, 60).cumsum())


def init(folder, columns, periods=QUARTERS):
    folder.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(columns, periods).to_csv(folder / "data.csv")
    return read_economy(economy_file.write(propose(folder / "data.csv")))


def load(folder, columns, periods=QUARTERS, keys="", measure="log-change"):
    pd.DataFrame(columns, periods).to_csv(folder / "solitaria.csv", index_label="period")
    text = ONE.replace("log-change", measure) + keys
    text = text.replace("quarterly", "monthly" if periods is MONTHS else "quarterly")
    return mr.load_data(folder, economy=parse_economy(text, "one.toml")).inputs["crops"]


def test_two_tables_of_one_name_do_not_share_a_store(tmp_path):
    peru, chile = (init(tmp_path / name / "in", {"GDP": GDP}) for name in ("peru", "chile"))
    Store(str(tmp_path / "store")).create(False, peru)
    with pytest.raises(MacroriskError, match=r"data \(in "):
        Store(str(tmp_path / "store")).create(False, chile)


def test_days_of_release_make_no_vintages(tmp_path):
    days = QUARTERS.end_time.normalize() + pd.to_timedelta(40 + 35 * (QUARTERS == "2012Q2"), "D")
    assert init(tmp_path, {"GDP": GDP, "Release date": days}).series[0].release_lag == 75
    table = {"value": GDP, "known_from": days}
    with pytest.raises(MacroriskError, match=r"2012Q2 came out 75 days .* release_lag = 75"):
        load(tmp_path, table)
    for keys, basis in ("", "backdated"), ("revised = false", "exact"):
        found = load(tmp_path, table, keys=f"release_lag = 75\n{keys}")
        assert set(found.bases("crops").values()) == {basis}
        assert date(2012, 9, 13) in found.release_days("crops")


@pytest.mark.filterwarnings("ignore:.*same value")
def test_quarters_filled_down_are_refused_and_a_policy_rate_is_not(tmp_path):
    said = "has the same value in all months of a quarter, from 2005-01"
    with pytest.raises(MacroriskError, match=said):
        init(tmp_path, {"GDP": np.repeat(GDP, 3)}, MONTHS)
    with pytest.raises(MacroriskError, match=said):
        load(tmp_path, {"value": np.repeat(GDP, 3)}, MONTHS)
    for months_apart in 2, 12:
        rate = 2 + np.arange(180) // months_apart % 5 / 4
        found = load(tmp_path, {"value": rate}, MONTHS, measure="level")
        assert found.latest("crops").values.tolist() == rate.tolist()


def test_vintages_named_for_their_last_quarter_come_out_after_it(tmp_path):
    table = {str(name): np.where(name >= QUARTERS, GDP, np.nan) for name in QUARTERS[-3:]}
    found = load(tmp_path, table, keys="release_lag = 45")
    days = [str(day) for day, basis in found.bases("crops").items() if basis == "assumed"]
    assert days == ["2019-08-14", "2019-11-14", "2020-02-14"]
    assert found.until(date(2019, 11, 13)).latest("crops").periods[-1] == date(2019, 4, 1)


def test_a_smooth_rate_of_growth_is_no_level(tmp_path):
    rate = (5 + np.random.default_rng(3).normal(0, 0.25, 60).cumsum()).round(1)
    with pytest.raises(MacroriskError, match="crops looks like a rate"):
        load(tmp_path, {"value": rate})
    assert init(tmp_path / "rate", {"Real GDP": rate}).main.measure == "level"
    trillions = GDP / 50 * np.tile([0.98, 1.02, 0.99, 1.01], 15)
    assert init(tmp_path / "level", {"Real GDP": trillions}).main.measure == "year-on-year"


def test_only_a_yield_in_percent_is_never_revised(inline):
    rates = np.random.default_rng(2).normal(5, 1, (3, 60))
    names = "Bond yield", "Crop yield", "Taxa de desocupação"
    table = pd.DataFrame(dict(zip(names, rates, strict=True)) | {"Milk yield": GDP}, QUARTERS)
    table.to_csv(f"{inline.folder}/a.csv")
    printed = inline("init", "a.csv")
    assert [line.split()[0] for line in printed.splitlines() if "never revised" in line] == ["Bond"]
    economy = read_economy(Path(inline.folder, "a.toml"))
    assert [series.name for series in economy.series if not series.revised] == ["bond_yield"]
    assert economy.variable("unemployment").series == "taxa_de_desocupacao"


def test_every_sheet_is_read_unless_one_is_named(tmp_path):
    prices = 100 * np.exp(np.random.default_rng(4).normal(0.003, 0.002, 180).cumsum())
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        pd.DataFrame({"IPCA": prices}, MONTHS.astype(str)).to_excel(book, sheet_name="Preços")
        for sheet, values in ("Norte", GDP), ("Sul", prices[:60]):
            pd.DataFrame({"PIB": values}, QUARTERS.astype(str)).to_excel(book, sheet_name=sheet)
    economy = read_economy(economy_file.write(propose(path)))
    assert [(series.label, series.sheet) for series in economy.series] == [
        ("PIB, Norte", "Norte"),
        ("IPCA", "Preços"),
        ("PIB, Sul", "Sul"),
    ]
    assert [made.label for made in propose(path, "Sul").variables] == ["PIB"]


@pytest.mark.filterwarnings("ignore:.*2017-08")
def test_a_gap_in_an_sdmx_series_names_its_period(tmp_path):
    def without(*gaps):
        rows = {"KEY": "FM.M.A", "TIME_PERIOD": MONTHS, "OBS_VALUE": 100 + np.arange(180)}
        pd.DataFrame(rows).drop(list(gaps)).to_csv(tmp_path / "fm.csv", index=False)
        text = ONE.replace('file = "solitaria.csv"', 'sdmx = "https://stats.example/data/FM/M.A"')
        mr.load_data(tmp_path, economy=parse_economy(text.replace("quarterly", "monthly"), "a"))

    with pytest.raises(MacroriskError, match="crops has no value for 2017-07 and 2017-08"):
        without(150, 151)
    with pytest.warns(MacroriskWarning, match="crops has no value for 2017-07"):
        without(150)
