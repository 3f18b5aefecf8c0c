"""Akram, Binning and Maih (2016): Figures 1 to 5."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from macrorisk.densities.entropy import Untiltable
from macrorisk.densities.paths import Paths
from macrorisk.models.dsge.observables import FIRST, VARIABLES, Observables
from macrorisk.paths.bands import distances
from macrorisk.paths.histograms import path_densities
from macrorisk.paths.path_tilting import tilt_paths
from macrorisk.paths.plausibility import Plausibility
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.series import Quarterly
from macrorisk.report.blocks import Section, Text
from macrorisk.report.exhibits.paths import About, PathExhibits, about

LEVELS = (0.1, 0.3, 0.5, 0.68)
VARIANCE_SHARE = {"inflation": 0.25, "policy_rate": 0.25}


def figures(
    info: InformationSet, known: Observables, paths: Paths, held: Sequence[Plausibility]
) -> dict[str, Section]:
    exhibits = PathExhibits(paths, "zlb-dsge", partial(_about, info, known))
    peaks = exhibits.densities(path_densities(paths, ["policy_rate"]))
    return {
        "Figure 1: two peaks": _opening(
            peaks,
            "The paper finds one peak at the lower bound, and one around the rate that the rule"
            f" would set. All figures here rest on {len(paths):,} paths from our posterior, which"
            " is not the paper's: see the tables.",
        ),
        "Figures 2 and 3: joint and pointwise bands": _one_draw(exhibits),
        "Figure 4: tilted bands": _tilted(exhibits),
        "Figure 5: alternative paths": _opening(
            exhibits.stated(held, LEVELS, "held"),
            "The rate is held for eight quarters, in the normal regime. The paper puts 4% at the"
            " 54th percentile, and 6% at the 87th. The bands are untilted.",
        ),
    }


def _one_draw(exhibits: PathExhibits) -> Section:
    paths = exhibits.paths
    cells = list(paths.cells())
    rows = exhibits.band_rows(cells, LEVELS)
    chosen = np.argsort(distances(paths))[int(LEVELS[0] / 2 * len(paths))]
    draw = {cell: float(paths.draws(cell)[chosen]) for cell in cells}
    widest = rows.loc[rows["level"] == LEVELS[-1]]
    ends = zip(draw.values(), widest["pointwise_lower"], widest["pointwise_upper"], strict=True)
    outside = sum(not lower <= value <= upper for value, lower, upper in ends)
    return _opening(
        exhibits.bands(rows, {"one draw": draw}),
        "As in the paper, one draw from inside the 10% joint band is shown: here that at the 5th"
        f" percentile of distance. Of its {len(cells)} values, {outside} lie outside the 68%"
        " pointwise band. The view Joint has both kinds on one scale, as Figure 2 does, and the"
        " view Pointwise has the scale of Figure 3.",
    )


def _tilted(exhibits: PathExhibits) -> Section:
    try:
        tilted = tilt_paths(exhibits.paths, variance_share=VARIANCE_SHARE)
    except Untiltable as reason:
        return Section("The paper's tilt cannot be met", [Text(f"Why: {reason}.", "missing")])
    exhibits = replace(exhibits, paths=tilted, untilted=exhibits.paths)
    section = exhibits.bands(exhibits.band_rows(list(tilted.cells()), LEVELS), name="tilted")
    return _opening(
        section,
        "As in the paper, the variances of inflation and the rate are cut to a quarter. Their means"
        f" are kept. That leaves {tilted.effective_size:,.0f} effective draws of {len(tilted):,},"
        " so the bands are rough. The paper does not give its own count.",
    )


def _opening(section: Section, text: str) -> Section:
    return replace(section, blocks=[Text(text), *section.blocks])


def _about(info: InformationSet, known: Observables, name: str) -> About:
    """The data are the model's own, in which growth is per head."""
    values = known.to_percent(name, known.data[:, VARIABLES.index(name)])
    found = about(info, name)._replace(history=Quarterly(FIRST, np.asarray(values)))
    per_head = found._replace(label="Real GDP growth per head", short_label="growth per head")
    return per_head if name == "growth" else found
