"""The default baseline: the survey, or else an autoregression, as uncertain as its own record."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.families import Normal
from macrorisk.densities.paths import Quantity
from macrorisk.economy.calendar import calendar_origin, quarter_name
from macrorisk.economy.declaration import ALL_HORIZONS
from macrorisk.economy.years import Year, from_quarters
from macrorisk.errors import Unavailable
from macrorisk.models.house.anchors import autoregression
from macrorisk.paths.targets import Subject
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.outcomes import outcome
from macrorisk.realtime.predictors import consensus
from macrorisk.realtime.series import Quarterly, levels
from macrorisk.realtime.survey_path import survey_path
from macrorisk.realtime.year_outcomes import base_year, year_outcome

#: Ten years at most. A distant, wilder time would make the baseline far wider than any forecast.
LEAST_ERRORS, MOST_ERRORS = 20, 40
#: A year has one error a year, so its record reaches further back.
LEAST_YEARS, MOST_YEARS = 8, 20
#: The paths that a baseline can lie on, as messages name them.
SURVEY, AUTOREGRESSION = "the survey's path", "an autoregression"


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


def path_baseline(info: InformationSet, subject: Subject, source: str = SURVEY) -> Normal:
    """The same for what the survey does not answer itself, from the whole path of `source`.

    The errors are those of the path as it stood in the same week of past quarters, or of past
    years for a year.
    """
    yearly = isinstance(subject, Year)
    least, most = (LEAST_YEARS, MOST_YEARS) if yearly else (LEAST_ERRORS, MOST_ERRORS)
    if np.isnan(centre := _on_path(info, subject, source)):
        end = quarter_name(_path(info, subject.variable, source).last)
        raise Unavailable(f"{source} gives no baseline for {subject}: it ends in {end}")
    errors = np.array(list(islice(_path_errors(info, subject, source), most)))
    if len(errors) < least:
        raise Unavailable(
            f"{source} has {len(errors)} past errors for {subject}, and a baseline needs"
            f" {least}; add a Baseline row to the file"
        )
    return Normal(centre, float(np.sqrt(np.mean(errors**2))))


def _path(info: InformationSet, variable: str, source: str) -> Quarterly:
    make = survey_path if source == SURVEY else _autoregression_path
    return info.once(("baseline path", variable, source), lambda: make(info, variable))


def _autoregression_path(info: InformationSet, variable: str) -> Quarterly:
    history = info.history(variable)
    horizons = range(history.last + 1 - info.quarter, ALL_HORIZONS[-1] + 1)
    ahead = [autoregression(info, variable, horizon)[-1] for horizon in horizons]
    return Quarterly(history.first, np.append(history.values, ahead))


def _on_path(info: InformationSet, subject: Subject, source: str) -> float:
    path = _path(info, subject.variable, source)
    if isinstance(subject, Quantity):
        return float(path.span(subject.first, subject.last).mean())
    declared = info.economy.variable(subject.variable)
    base = base_year(levels(info.economy, declared, info.release(declared.series)), subject)
    return float(from_quarters(subject, declared.measure, path.span, base))


def _path_errors(info: InformationSet, subject: Subject, source: str) -> Iterator[float]:
    """The newest first."""
    variable, step = subject.variable, 4 if isinstance(subject, Year) else 1
    for back in range(step, info.quarter - info.economy.history_from, step):
        quarters = range(subject.first - back, subject.last - back + 1)
        if isinstance(subject, Year):
            past: Subject = subject._replace(year=subject.year - back // 4)
            # A year's change is from the year before.
            truth, quarters = year_outcome(info, past), range(past.first - 4, past.last + 1)
        else:
            past = Quantity(variable, quarters[0], quarters[-1])
            found = [outcome(info, variable, quarter) for quarter in quarters]
            truth = float(np.mean([one[0] if one else np.nan for one in found]))
        if truth is None or np.isnan(truth) or any(map(info.economy.excludes, quarters)):
            continue
        day = calendar_origin(info.quarter - back, info.week)
        # The survey, or the series' vintages, may have begun later.
        with suppress(Unavailable):
            then = info.once(("earlier", day), partial(info.earlier, day))
            if not np.isnan(error := truth - _on_path(then, past, source)):
                yield error
