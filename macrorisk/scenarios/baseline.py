"""The default baseline: the survey's consensus, as uncertain as its own record."""

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.families import Normal
from macrorisk.errors import Unavailable
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.outcomes import FIRST_TARGET, outcome
from macrorisk.realtime.predictors import consensus

LEAST_ERRORS = 20
#: The errors of this year would set the spread alone.
EXCLUDED_YEAR = 2020


def survey_baseline(info: InformationSet, variable: str, horizon: int) -> Normal:
    """A normal around the SPF median, with the root mean square of its past errors as its sd."""
    centre = consensus(info, variable, horizon).at(info.quarter)
    errors = survey_errors(info, variable, horizon)
    if len(errors) < LEAST_ERRORS:
        raise Unavailable(
            f"the survey for {variable} has {len(errors)} past errors at horizon {horizon},"
            f" and a baseline needs {LEAST_ERRORS}"
        )
    return Normal(centre, float(np.sqrt(np.mean(errors**2))))


def survey_errors(info: InformationSet, variable: str, horizon: int) -> Floats:
    """Each outcome public by the origin, less its consensus from a survey as old as today's."""
    past = consensus(info, variable, horizon)
    errors = [
        found[0] - forecast
        for target in range(max(past.first + horizon, FIRST_TARGET), info.quarter)
        if target // 4 != EXCLUDED_YEAR
        and not np.isnan(forecast := past.at(target - horizon))
        and (found := outcome(info, variable, target))
    ]
    return np.array(errors)
