"""A simulated economy: what truly happened, before anyone measured it.

Financial stress raises the chance of a recession. Activity falls in recessions and with stress,
and its volatility wanders and halves in the mid-1980s. Unemployment follows activity as in Okun's
law, and inflation has a trend that peaks around 1980. No event in it is a real one.
"""

from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Bools, Days, Floats

FIRST_YEAR = 1947
#: It runs past the last release, because the survey looks ahead.
YEARS = 81

MONTHS: Days = np.arange(f"{FIRST_YEAR}-01", f"{FIRST_YEAR + YEARS}-01", dtype="datetime64[M]")
QUARTERS: Days = MONTHS[::3]
FRIDAYS: Days = np.arange(f"{FIRST_YEAR}-01-03", f"{FIRST_YEAR + YEARS}", 7, dtype="datetime64[D]")


@dataclass(frozen=True)
class Truth:
    #: By quarter. Growth and inflation are annualised log changes, in percent.
    growth: Floats
    growth_trend: Floats
    inflation: Floats
    inflation_trend: Floats
    volatility: Floats
    recession: Bools
    #: By month.
    unemployment: Floats
    payrolls: Floats
    hours: Floats
    #: By week.
    stress: Floats


def by_quarter(monthly: Floats) -> Floats:
    return monthly.reshape(-1, 3).mean(axis=1)


def autoregression(persistence: float, shocks: Floats) -> Floats:
    path, level = [], 0.0
    for shock in shocks.tolist():
        level = persistence * level + shock
        path.append(level)
    return np.array(path)


def _recessions(rng: np.random.Generator, stress: Floats) -> Bools:
    recession, month = np.zeros(len(stress), dtype=bool), 18
    while month < len(stress):
        if rng.random() < 0.012 * np.exp(1.1 * stress[month]):
            length = int(rng.integers(7, 16))
            recession[month : month + length] = True
            month += length + 24
        month += 1
    return recession


def simulate(rng: np.random.Generator) -> Truth:
    months, quarters, weeks = len(MONTHS), len(QUARTERS), len(FRIDAYS)
    year = FIRST_YEAR + np.arange(months) / 12

    # Stress is mostly a little below its mean, and now and then far above it.
    stress = np.exp(0.6 * autoregression(0.988, 0.155 * rng.standard_normal(weeks)))
    stress = (stress - stress.mean()) / stress.std()
    monthly_stress = stress[FRIDAYS.searchsorted(MONTHS.astype("datetime64[D]"))]
    recession = _recessions(rng, monthly_stress)

    moderation = np.interp(year, [1982, 1986], [1.9, 1.0])
    volatility = moderation * np.exp(autoregression(0.97, 0.06 * rng.standard_normal(months)))
    trend = np.interp(year, [1965, 2000, 2010], [3.8, 3.0, 2.2])
    cycle = (
        autoregression(0.65, 1.1 * volatility * rng.standard_normal(months))
        - 4.8 * (recession - recession.mean())
        - 0.5 * monthly_stress
    )
    growth = by_quarter(trend + cycle) + by_quarter(volatility) * rng.standard_normal(quarters)

    slack = autoregression(0.975, -0.04 * cycle + 0.04 * rng.standard_normal(months))
    unemployment = 5.5 * np.exp(slack / 6.5) + 0.06 * rng.standard_normal(months)
    jobs = np.cumsum(trend - 1.3) / 1200 - slack / 70 + 4e-4 * rng.standard_normal(months)

    inflation_trend = np.interp(year[::3], [1964, 1979, 1984, 1996], [1.9, 8.0, 3.8, 2.1])
    inflation_trend += autoregression(0.93, 0.16 * rng.standard_normal(quarters))
    surprises = 0.55 * by_quarter(volatility) * rng.standard_t(8, quarters)
    return Truth(
        growth=growth,
        growth_trend=by_quarter(trend),
        inflation=inflation_trend + autoregression(0.4, surprises) - 0.15 * by_quarter(slack),
        inflation_trend=inflation_trend,
        volatility=by_quarter(volatility),
        recession=recession.reshape(-1, 3).sum(axis=1) >= 2,
        unemployment=unemployment,
        payrolls=43_500 * np.exp(jobs),
        hours=40.6 + autoregression(0.9, 0.025 * cycle) + 0.1 * rng.standard_normal(months),
        stress=stress,
    )


def consumer_inflation(economy: Truth, rng: np.random.Generator) -> dict[str, Floats]:
    """Annualised log changes by month. Food and energy move the two indexes that are not core."""
    trend, volatility = (np.repeat(x, 3) for x in (economy.inflation_trend, economy.volatility))
    own, energy, basket = volatility * rng.standard_t(6, (3, len(MONTHS)))
    core = 0.4 * trend + 0.6 * np.repeat(economy.inflation, 3) - 0.1 + 0.5 * own
    energy = autoregression(0.4, energy)
    return {
        "core_pce": core,
        "pce": core + energy,
        "cpi": core + 0.4 + 1.5 * energy + 0.4 * basket,
    }


def quarterly_rate(monthly: Floats) -> Floats:
    """The annualised log change of a quarter's mean level, from those of the months."""
    return np.diff(np.log(by_quarter(np.exp(np.cumsum(monthly) / 1200))), prepend=0.0) * 400
