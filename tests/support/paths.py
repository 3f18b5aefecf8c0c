"""Gaussian paths, whose answers are known, and an economy to draw paths in."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.economy.released import VARIABLES
from macrorisk.forecasting.simulation import model_paths
from macrorisk.sources import folder
from macrorisk.sources.sample.files import sample_files
from support.records import forecast_rows

FIRST = parse_quarter("2008Q4")
ORIGIN = date(2008, 11, 30)
MEANS, SDS = np.array([1.0, 3.0, 6.0]), np.array([2.0, 1.0, 0.5])
STRESS = "Scenario Name,Date,Real GDP growth,Unemployment rate,CPI inflation rate\n"
MARGINALS = {
    "growth": StudentT(1.0, 2.0, 5.0),
    "inflation": Normal(3.0, 1.0),
    "unemployment": Normal(6.0, 0.5),
}


def persistence(rho, quarters=4):
    return rho ** np.abs(np.subtract.outer(np.arange(quarters), np.arange(quarters)))


def gaussian_paths(draws=200_000, rho=0.0, quarters=4, seed=0):
    """Independent variables, each an AR(1) with `MEANS` and `SDS` in every quarter."""
    shocks = np.random.default_rng(seed).standard_normal((3, quarters, draws))
    values = (np.linalg.cholesky(persistence(rho, quarters)) @ shocks).T * SDS + MEANS
    return Paths(values, VARIABLES, FIRST, last_published={"unemployment": 5.5})


@cache
def sample_data():
    inputs = ["gdp", "unemployment", "spf", "spf_prices", "cpi"]
    return folder.parse_all(folder.select(sample_files(), inputs))


def day_forecasts(model="spf-garch", marginals=MARGINALS, horizons=range(4)):
    """Forecasts as of `ORIGIN`."""
    rows = (forecast_rows(model, marginals, quarter_name(FIRST + h), h) for h in horizons)
    return pd.concat(rows, ignore_index=True)


def wide_forecasts(model="spf-garch"):
    """As `day_forecasts`, to horizon 8 and with `cpi`."""
    return day_forecasts(model, MARGINALS | {"cpi": Normal(2.0, 1.5)}, range(9))


@cache
def wide_paths(day=ORIGIN, draws=20_000):
    """Paths of `wide_forecasts`, on a day of `ORIGIN`'s quarter."""
    forecasts = wide_forecasts().assign(origin=day.isoformat())
    return model_paths(sample_data().known_on(day), forecasts, draws=draws)


def quarterly(paths, variable, first, last):
    """A column of draws for each quarter."""
    quarters = range(parse_quarter(first), parse_quarter(last) + 1)
    return np.column_stack([paths.draws(Quantity(variable, q, q)) for q in quarters])
