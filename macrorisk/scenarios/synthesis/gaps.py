"""Where a set of scenarios falls short of the reference, and the scenario that it most lacks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.entropy import LEAST_PROBABILITY, Untiltable
from macrorisk.densities.statement import SUMMARY_LEVELS, Statement
from macrorisk.densities.tilting import tilt
from macrorisk.scenarios.synthesis.concordance import emr
from macrorisk.scenarios.synthesis.results import Synthesis
from macrorisk.scenarios.synthesis.weighing import MOST_SCENARIOS, synthesize

#: A smaller difference in probability is not worth a sentence, nor a smaller rise in the EMR.
LEAST_GAP = 0.02
LEAST_GAIN = 0.001
#: The reference's quantiles at these levels are the candidates for a new scenario's percentiles.
_CANDIDATE_LEVELS = np.array([1, 2.5, 5, 10, 15, 25, 37, 50, 63, 75, 85, 90, 95, 97.5, 99]) / 100


@dataclass(frozen=True)
class Gap:
    """A range of outcomes, with its probability under the reference and under the synthesis."""

    low: float
    high: float
    reference: float
    synthesis: float

    def sentence(self, variable: str = "outcomes") -> str:
        if np.isinf(self.low):
            place = f"below {self.high:g}"
        elif np.isinf(self.high):
            place = f"above {self.low:g}"
        else:
            place = f"between {self.low:g} and {self.high:g}"
        return (
            f"The reference puts {_percent(self.reference)} on {variable} {place};"
            f" your scenarios put {_percent(self.synthesis)}."
        )


@dataclass(frozen=True)
class Suggestion:
    """An extra scenario, with the synthesis before it is added and after."""

    statement: Statement
    weight: float
    before: Synthesis
    after: Synthesis

    def sentence(self) -> str:
        low, middle, high = self.statement.quantiles.values()
        return (
            f"One more scenario, with P15 {low:g}, P50 {middle:g} and P85 {high:g}, would get"
            f" weight {self.weight:.2f}. It would take the EMR from {self.before.emr:.3f} to"
            f" {self.after.emr:.3f}, and the incompleteness from"
            f" {self.before.incompleteness:.0f}% to {self.after.incompleteness:.0f}%."
        )


def find_gaps(synthesis: Synthesis) -> list[Gap]:
    """The ranges with round ends that the synthesis neglects most, the worst first.

    A range counts for `(p - f)^2 / (p + f)`, in proportion to what it costs the EMR. Up to three
    are given, which do not overlap.
    """
    step = _round_step(synthesis, 4)
    first, median, last = synthesis.reference.ppf(np.array([0.01, 0.5, 0.99]))
    first, last = max(first, median - 100 * step), min(last, median + 100 * step)
    marks = _rounded(np.arange(first, last + step, step), step)
    reference, ours = (
        np.r_[0.0, density.cdf(marks), 1.0] for density in (synthesis.reference, synthesis.density)
    )
    ends = np.r_[-np.inf, marks, np.inf]
    low, high = np.triu_indices(len(ends), 1)
    wanted, given = reference[high] - reference[low], ours[high] - ours[low]
    cost = np.where(wanted - given >= LEAST_GAP, (wanted - given) ** 2 / (wanted + given + 1e-9), 0)
    # A whole tail is easier to picture than a range, so a range must be twice as bad to win.
    cost = np.where((low == 0) | (high == len(ends) - 1), cost, cost / 2)
    gaps, least = [], cost.max() / 4
    while cost.max() > least and len(gaps) < 3:
        worst = np.argmax(cost)
        figures = ends[low[worst]], ends[high[worst]], wanted[worst], given[worst]
        gaps.append(Gap(*map(float, figures)))
        cost[(low < high[worst]) & (high > low[worst])] = 0
    return gaps


def suggest_scenario(synthesis: Synthesis) -> Suggestion | None:
    """The P15, P50 and P85 that would add most to the EMR, or None if none adds enough.

    Some hundreds of candidates are screened by mixing each into the synthesis as it stands. The
    best are then really added, which also moves the backstop and every other weight.
    """
    baseline, *others = synthesis.members
    scenarios = {member.name: member.density for member in others if member.role == "scenario"}
    if len(scenarios) >= MOST_SCENARIOS:
        return None
    name = "Suggested" + "+" * max(len(member.name) for member in synthesis.members)
    best = None
    for statement in _shortlist(synthesis, 4 if len(scenarios) <= 20 else 1):
        try:
            extra = tilt(baseline.density, statement)
        except Untiltable:
            continue
        after = synthesize(
            synthesis.reference,
            baseline.density,
            scenarios | {name: extra},
            backstop=others[-1].role == "backstop",
            baseline_constraint=synthesis.baseline_constraint,
            baseline_name=baseline.name,
            regularisation=synthesis.regularisation,
        )
        if after.emr > (best.after.emr if best else synthesis.emr + LEAST_GAIN):
            best = Suggestion(statement, after.weights[name], synthesis, after)
    return best


def _shortlist(synthesis: Synthesis, size: int) -> Iterator[Statement]:
    grid, weights = synthesis.grid, synthesis.density.weights
    marks = _rounded(synthesis.reference.ppf(_CANDIDATE_LEVELS), _round_step(synthesis, 20))
    current, cell_levels = weights @ grid.members, np.diff([0.0, *SUMMARY_LEVELS, 1.0])
    most = 0.5 if synthesis.baseline_constraint else 0.9
    shares = most * np.array([[0.1], [0.3], [0.6], [1.0]])
    rates = {}
    for cuts in combinations(marks.tolist(), 3):
        cells = np.searchsorted(cuts, grid.nodes)
        held = np.bincount(cells, grid.members[0], minlength=4)
        if held.min() >= LEAST_PROBABILITY:
            masses = grid.members[0] * (cell_levels / held)[cells]
            rates[cuts] = emr(current + shares * (masses - current), grid.reference).max()
    for cuts in sorted(rates, key=lambda cuts: -rates[cuts])[:size]:
        yield Statement(dict(zip(SUMMARY_LEVELS, cuts, strict=True)))


def _round_step(synthesis: Synthesis, parts: int) -> float:
    """1, 2 or 5 times a power of ten: the largest that goes `parts` times into P85 less P15."""
    low, high = synthesis.reference.ppf(np.array([0.15, 0.85]))
    most = (high - low) / parts
    power = 10 ** np.floor(np.log10(most))
    return max(power * digit for digit in (0.5, 1, 2, 5) if power * digit <= most)


def _rounded(values: Floats, step: float) -> Floats:
    # Adding zero turns -0 into 0.
    return np.unique([float(f"{step * round(value / step):.12g}") + 0.0 for value in values])


def _percent(probability: float) -> str:
    return "under 0.5%" if probability < 0.005 else f"{probability:.0%}"
