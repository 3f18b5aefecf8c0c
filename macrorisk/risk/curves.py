"""A fitted model's density on a grid, with its credible band, and round bins to split it by."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.economy.calendar import quarter_name
from macrorisk.realtime.information import seeded
from macrorisk.risk.drivers import AVERAGE, credible_band
from macrorisk.risk.predictive import Predictive

MOST_BINS, POINTS = 24, 161
#: Stands for a model in the rows of the outcomes' histogram.
OUTCOMES = "outcomes"


def round_edges(forecasts: Iterable[Density], outcomes: Floats) -> Floats:
    """Even bins, 1, 2 or 5 times a power of ten wide, over nearly all forecasts and outcomes."""
    levels = np.array([0.005, 0.995])
    ends = np.array([np.nanquantile(outcomes, levels), *(one.ppf(levels) for one in forecasts)])
    low, high = ends.min(), ends.max()
    power = int(np.floor(np.log10((high - low) / MOST_BINS)))
    width = next(w for w in np.array([1, 2, 5, 10]) * 10.0**power if high - low <= MOST_BINS * w)
    return np.round(np.arange(low // width, high // width + 2) * width, -power) + 0.0


def density_table(
    models: Mapping[str, Sequence[Predictive]], edges: Floats, outcomes: Floats
) -> pd.DataFrame:
    """The curve of each model's every forecast; the first fit's past average; and the outcomes."""
    grid, curves = grid_over(edges), {}
    for model, fits in models.items():
        for one in fits:
            target = quarter_name(int(one.targets[-1]))
            curves[model, target] = density_curve(one, one.rows[-1:], grid)
        curves[model, AVERAGE] = density_curve(fits[0], fits[0].rows[:-1], grid)
    curves[OUTCOMES, AVERAGE] = histogram(outcomes, edges)
    keys = ["model", "target"]
    return pd.concat(curves, names=keys).reset_index(keys).reset_index(drop=True)


def grid_over(edges: Floats) -> Floats:
    return np.linspace(edges[0], edges[-1], POINTS)


def density_curve(predictive: Predictive, rows: Floats, grid: Floats) -> pd.DataFrame:
    """The mean of the densities for `rows`: value, density, lower, upper and cdf."""
    density, ends = predictive.density(rows), np.full((2, len(grid)), np.nan)
    if predictive.by_draw:
        each = predictive.by_draw(rows, seeded("credible band"))
        ends = credible_band(np.array([np.mean(each.pdf(x), axis=0) for x in grid]))
    pdf, cdf = ([np.mean(at(x)) for x in grid] for at in (density.pdf, density.cdf))
    columns = {"value": grid, "density": pdf, "lower": ends[0], "upper": ends[1], "cdf": cdf}
    return pd.DataFrame(columns)


def histogram(outcomes: Floats, edges: Floats) -> pd.DataFrame:
    """The outcomes as a density of even bins, in the columns and on the grid of a curve."""
    known, grid = np.sort(outcomes[~np.isnan(outcomes)]), grid_over(edges)
    heights = np.histogram(known, edges)[0] / len(known) / np.diff(edges)
    columns = {"value": grid, "density": heights[np.searchsorted(edges[1:-1], grid, "right")]}
    return pd.DataFrame(columns | {"cdf": np.searchsorted(known, grid, "right") / len(known)})
