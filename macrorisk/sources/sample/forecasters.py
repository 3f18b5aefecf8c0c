"""The simulated survey: forecasters who see a part of what is coming, and less the further off."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from macrorisk.arrays import Floats, Ints, Numbers
from macrorisk.sources.sample.agencies import LAST_DAY
from macrorisk.sources.sample.truth import FIRST_YEAR, QUARTERS, Truth, by_quarter

STEPS = np.arange(5)
#: The share of the surprise in each of the five quarters that the median foresees.
FORESIGHT = np.array([0.55, 0.25, 0.12, 0.06, 0.03])


@dataclass(frozen=True)
class Survey:
    #: The surveys' quarters as the calendar counts them, and the days on which they came out.
    quarters: Ints
    released: list[date]
    #: By the survey's name for a variable: a row for each survey, and a column for each step.
    medians: dict[str, Floats]
    ranges: dict[str, Floats]


def survey(economy: Truth, rng: np.random.Generator) -> Survey:
    middle = (QUARTERS + np.timedelta64(1, "M")).astype("datetime64[D]") + np.timedelta64(11, "D")
    days = np.busday_offset(middle, 0, roll="forward", weekmask="Fri")
    taken = np.flatnonzero((days > np.datetime64("1968-10")) & (days <= np.datetime64(LAST_DAY)))
    ahead, last = taken[:, None] + STEPS, taken[:, None] - 1
    uncertainty = economy.volatility[last]

    def foresee(truth: Floats, guess: Floats, spread: Floats) -> Floats:
        # With this much noise, the foreseen part of a surprise is its conditional mean.
        noise = spread * np.sqrt(1 / FORESIGHT - 1) * rng.standard_normal(ahead.shape)
        return guess + FORESIGHT * (truth[ahead] - guess + noise)

    def compounded(truth: Floats, trend: Floats, spread: float) -> Floats:
        guess = trend[last] + 0.4 ** (STEPS + 1) * (truth - trend)[last]
        return 100 * np.expm1(foresee(truth, guess, spread * uncertainty) / 100)

    def disagreement(usual: Numbers) -> Floats:
        return usual * uncertainty * np.exp(0.2 * rng.standard_normal(ahead.shape))

    # The quarter's first month of unemployment is out when the survey is taken.
    rate, known = by_quarter(economy.unemployment), economy.unemployment[3 * taken, None]
    guess = known + 0.04 * STEPS * (5.5 - known) + 0.3 * (1 - 0.5**STEPS) * (known - rate[last])
    medians = {
        "RGDP": compounded(economy.growth, economy.growth_trend, 1.6),
        "PGDP": compounded(economy.inflation, economy.inflation_trend, 0.55),
        "UNEMP": foresee(rate, guess, 0.08 * (1 + STEPS) * uncertainty),
    }
    ranges = {
        "RGDP": disagreement(0.8),
        "PGDP": disagreement(0.5),
        "UNEMP": disagreement(0.1 + 0.08 * STEPS),
    }
    return Survey(4 * FIRST_YEAR + taken, days[taken].tolist(), medians, ranges)
