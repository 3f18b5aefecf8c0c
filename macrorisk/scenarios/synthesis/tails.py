"""Tails for a scenario that is only a point forecast (Adrian et al., 2025, section 6.5).

P15 = P50 - (baseline's P50 - baseline's P15)
P85 = P50 + (baseline's P85 - baseline's P50)
"""

from collections.abc import Mapping

from macrorisk.densities.base import Density
from macrorisk.densities.statement import Statement
from macrorisk.words import listed


def with_tails(
    scenarios: Mapping[str, Statement], baseline: Density
) -> tuple[dict[str, Statement], list[str]]:
    """The scenarios, with a tail on each side of a median that has no percentile, and warnings."""
    low, middle, high = Statement.percentiles_of(baseline).quantiles.items()
    found, kept = dict(scenarios), []
    for name, scenario in scenarios.items():
        stated = scenario.quantiles
        if 0.5 not in stated or scenario.has_moments:
            kept.append(repr(name))
            continue
        open_sides = [low] * (min(stated) == 0.5) + [high] * (max(stated) == 0.5)
        tails = {level: stated[0.5] + value - middle[1] for level, value in open_sides}
        found[name] = Statement({**stated, **tails})
    warning = (
        f"The baseline's tails were not given to {listed(kept)}: that takes a median, and no mean"
        " or sd."
    )
    return found, [warning] * bool(kept)
