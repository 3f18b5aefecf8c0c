"""The default baseline: the survey's consensus, as uncertain as its own record."""

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.families import Normal
from macrorisk.errors import Unavailable
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.outcomes import outcome
from macrorisk.realtime.predictors import consensus
from macrorisk.realtime.series import Quarterly

#: Ten years at most. A distant, wilder time would make the baseline far wider than any forecast.
LEAST_ERRORS, MOST_ERRORS = 20, 40


def survey_baseline(info: InformationSet, variable: str, horizon: int, quarters: int = 1) -> Normal:
    """A normal around the consensus, with the root mean square of its latest errors as its sd.

    With several `quarters` it is of their mean, from `horizon` on.
    """
    horizons = range(horizon, horizon + quarters)
    centre = float(np.mean([consensus(info, variable, h).at(info.quarter) for h in horizons]))
    errors = survey_errors(info, variable, horizon, quarters)[-MOST_ERRORS:]
    if len(errors) < LEAST_ERRORS:
        raise Unavailable(
            f"the survey for {variable} has {len(errors)} past errors at horizon {horizon},"
            f" and a baseline needs {LEAST_ERRORS}"
        )
    return Normal(centre, float(np.sqrt(np.mean(errors**2))))


def survey_errors(info: InformationSet, variable: str, horizon: int, quarters: int = 1) -> Floats:
    """Each outcome public by the origin, less its consensus from a survey as old as today's."""

    def known(target: int) -> float:
        found = None if info.economy.excludes(target) else outcome(info, variable, target)
        return found[0] if found else np.nan

    first = info.economy.history_from - horizon
    outcomes = info.once(
        ("baseline outcomes", variable),
        lambda: Quarterly(
            info.economy.history_from,
            np.array([*map(known, range(info.economy.history_from, info.quarter))]),
        ),
    )
    errors = np.mean(
        [
            outcomes.span(first + h, info.quarter + h)
            - consensus(info, variable, h).span(first, info.quarter)
            for h in range(horizon, horizon + quarters)
        ],
        axis=0,
    )
    return errors[~np.isnan(errors)]
