"""Densities of growth and inflation: today's data, filtered at last year's posterior mode."""

from datetime import date

import numpy as np

from macrorisk.densities.normal_mixture import compress
from macrorisk.errors import Unavailable
from macrorisk.models.base import Forecast
from macrorisk.models.dsge.equations import BOUND, GROWTH, INFLATION, NORMAL, OBSERVED, solution_at
from macrorisk.models.dsge.estimation import posterior_mode
from macrorisk.models.dsge.kim import Filtered, kim_filter
from macrorisk.models.dsge.observables import Observables, observables
from macrorisk.models.dsge.projection import branches
from macrorisk.models.dsge.switching import Solution
from macrorisk.realtime.information import InformationSet

#: The calibration, and the search's start, come from the paper's sample, which ends in 2015.
REAL_TIME_FROM = date(2016, 1, 1)


def forecast(info: InformationSet, horizon: int) -> Forecast:
    known, solution, filtered, real_time = info.once("zlb-dsge", lambda: _at_mode(info))
    future = branches(solution, filtered, info.quarter + horizon - known.last)
    marginals = {
        variable: compress(
            future.weights,
            known.to_percent(variable, future.means[:, place]),
            400 * np.sqrt(future.covariances[:, place, place]),
        )
        for variable, place in (("growth", GROWTH), ("inflation", INFLATION))
    }
    details = {
        "log_likelihood": filtered.log_likelihood,
        "population_growth": known.population_growth,
        "lower_bound": future.weights[future.regimes == BOUND].sum(),
        "entry_chance": solution.transition[NORMAL, BOUND],
        "exit_chance": solution.transition[BOUND, NORMAL],
    }
    return Forecast(marginals, details=details, real_time=real_time)


def _at_mode(info: InformationSet) -> tuple[Observables, Solution, Filtered, bool]:
    known, then = observables(info), info.earlier(date(info.origin.year - 1, 12, 31))
    try:
        mode = info.estimate(posterior_mode, observables(then).data)
    except Unavailable as reason:
        raise Unavailable(f"it is estimated at the end of each year, and {reason}") from None
    solution = solution_at(mode.to_numpy()[0])
    real_time = info.origin >= REAL_TIME_FROM and then.real_time
    return known, solution, kim_filter(solution, OBSERVED, known.data), real_time
