"""A target and its predictors by quarter, and the regression's rows for one horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from macrorisk.arrays import Bools, Floats, Ints
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import Unavailable
from macrorisk.realtime.series import Quarterly

LAGS = 4
MIN_ROWS, MAX_ROWS, MAX_PREDICTORS = 20, 2000, 100
MOST_AHEAD = 12
#: The priors suit a target with about the spread of US inflation, in percent a year.
TARGET_SPREAD = 3.0


@dataclass(frozen=True)
class Sample:
    """Row `i` holds what is known in quarter `first + i`, with NaN for a gap. The last is today."""

    first: int
    target: Floats
    predictors: Floats
    #: The name of each column of `predictors`, and its group.
    names: Sequence[str]
    grouping: Sequence[str]

    @classmethod
    def of(cls, first: int, target: Floats, groups: Mapping[str, Mapping[str, Floats]]) -> Self:
        columns = [(g, name, v) for g, members in groups.items() for name, v in members.items()]
        grouping, names, values = zip(*columns, strict=True)
        return cls(first, target, np.column_stack(values), names, grouping)

    @property
    def last(self) -> int:
        return self.first + len(self.target) - 1

    @property
    def groups(self) -> dict[str, list[int]]:
        return {g: [i for i, own in enumerate(self.grouping) if own == g] for g in self.grouping}

    def until(self, last: int) -> Self:
        if last < self.first:
            raise Unavailable(f"the data start in {quarter_name(self.first)}")
        end = last - self.first + 1
        return replace(self, target=self.target[:end], predictors=self.predictors[:end])

    def with_series(self, name: str, series: Quarterly) -> Self:
        predictors = self.predictors.copy()
        predictors[:, self.names.index(name)] = series.span(self.first, self.last)
        return replace(self, predictors=predictors)

    def remarks(self, ahead: int) -> list[str]:
        """What a user should know about the rows and predictors of a regression."""
        found, remarks = self.regression(ahead), []
        names, varies = np.array(self.names), np.isfinite(found.spread)
        rows, start = len(found.outcomes), int(found.targets[0])
        if (dropped := self.last - start + 1 - rows) > 0:
            remarks.append(f"Quarters left out for gaps: {dropped}. Quarters used: {rows}.")
        if not varies.all():
            remarks.append(f"Constant, and so not used: {', '.join(names[~varies])}.")
        if varies.sum() >= rows:
            remarks.append("There are more predictors than rows, so the prior decides much.")
        elif np.linalg.matrix_rank(found.design, rtol=1e-8) <= varies.sum():
            remarks.append("Some predictors are collinear: the prior shares out their effect.")
        return remarks

    def regression(self, ahead: int) -> "Regression":
        """Each quarter's predictors against the target `ahead` quarters later."""
        if len(self.names) > MAX_PREDICTORS or len(self.target) > MAX_ROWS:
            raise Unavailable(
                f"{len(self.target):,} rows of {len(self.names)} predictors are over the limit of "
                f"{MAX_ROWS:,} rows and {MAX_PREDICTORS} predictors, lags included"
            )
        gaps = np.isnan(self.predictors)
        if gaps[-1].any():
            name, quarter = self.names[gaps[-1].argmax()], quarter_name(self.last)
            raise Unavailable(f"{name} has no value for {quarter}, from which the forecast is made")
        later = np.append(self.target, np.full(ahead, np.nan))[ahead:]
        whole = ~gaps.any(axis=1)
        used = whole & ~np.isnan(later)
        if used.sum() < MIN_ROWS:
            counts = gaps.sum(axis=0)
            worst = f"; {self.names[counts.argmax()]} lacks {counts.max()}" * bool(counts.any())
            raise Unavailable(
                f"too few observations: {used.sum()} complete quarters, of {MIN_ROWS} needed{worst}"
            )
        if np.ptp(later[used]) == 0:
            raise Unavailable("the target never changes, so it has no density")
        past = self.predictors[used]
        centre, spread = past.mean(axis=0), past.std(axis=0)
        # A constant's coefficient would be the prior's alone, so it must not enter a forecast.
        spread[spread <= 1e-12 * np.abs(centre)] = np.inf
        quarters = self.first + ahead + np.flatnonzero(whole)
        rows = self.predictors[whole]
        return Regression(rows, quarters, past, later[used], centre, spread, used[whole])


@dataclass(frozen=True)
class Regression:
    #: Every row without a gap, and the quarter that it forecasts.
    rows: Floats
    targets: Ints
    #: The rows whose outcome is known, and those outcomes.
    past: Floats
    outcomes: Floats
    centre: Floats
    spread: Floats
    #: Which of `rows` are in `past`.
    known: Bools

    def standardised(self, rows: Floats) -> Floats:
        """A constant, and the predictors in standard deviations of the estimation sample."""
        return np.column_stack([np.ones(len(rows)), (rows - self.centre) / self.spread])

    def units(self, rescale: bool) -> tuple[float, float]:
        """The target's zero and unit for estimation, which `rescale` fits to the priors."""
        if not rescale:
            return 0.0, 1.0
        return float(self.outcomes.mean()), float(self.outcomes.std()) / TARGET_SPREAD

    @property
    def design(self) -> Floats:
        return self.standardised(self.past)

    @property
    def today(self) -> Floats:
        return self.standardised(self.rows[-1:])
