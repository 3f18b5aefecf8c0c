"""The simulated economy's policy rate and population, by month."""

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.sources.sample.truth import MONTHS, Truth


def policy_rate(economy: Truth, rng: np.random.Generator) -> Floats:
    """A slow Taylor rule, which a floor just above zero stops in deep slumps."""
    inflation, trend = np.repeat(economy.inflation, 3), np.repeat(economy.growth_trend, 3)
    wanted = trend - 2 + 1.5 * inflation - 1.5 * (economy.unemployment - 5.5)
    rates, shadow = [], wanted[0]
    for target in wanted + rng.standard_normal(len(MONTHS)):
        shadow += 0.12 * (target - shadow)
        rates.append(shadow)
    return np.maximum(rates, rng.uniform(0.08, 0.2, len(MONTHS)))


def population(economy: Truth, rng: np.random.Generator) -> Floats:
    """In thousands. It grows by a third of trend output growth."""
    growth = np.repeat(economy.growth_trend, 3) / 3 + 0.2 * rng.standard_normal(len(MONTHS))
    return 101_000 * np.exp(np.cumsum(growth) / 1200)
