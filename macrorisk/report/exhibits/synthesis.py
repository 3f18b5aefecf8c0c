"""The curves of one set's rows of the `synthesis` table: Figures 1 to 4 of Adrian et al. (2025)."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.report.chart import BLUE, GREY, INK, ORANGE, Chart, label
from macrorisk.report.drawing import abreast, grid_for
from macrorisk.report.headline import Row
from macrorisk.report.kinds import Band, Caption, Curve, densities
from macrorisk.report.words import number, sentence_case
from macrorisk.scenarios.synthesis.curves import stored_curves

#: More scenarios than this cannot be read in charts. The tables have them all.
MOST_DRAWN = 12
_REFERENCE = Curve("Reference", "reference", INK, "solid")
_SYNTHESIS = Curve("Synthesis", "synthesis", BLUE, "solid", 2.5)
_BASELINE = Curve("Baseline", "baseline", GREY, "dot", 1.5)
_UNITS = {
    "log": "Percent, annualised",
    "compounded": "Percent, compounded annual rate",
    "as in the file": "In the file's units",
}


def against_reference(members: Sequence[Row], place: int, subject: str) -> Chart:
    """The densities of the synthesis and the reference. `place` numbers the set on its page."""
    parts = [decode(member["density"]) for member in members]
    reference = decode(members[0]["reference_density"])
    x = grid_for([reference, parts[0]], 241)
    # Tilting to percentiles puts steps and spikes in a density, which would hide its shape.
    width = float(f"{np.ptp(x) / 16:.1g}")
    wanted, *heights = (
        (density.cdf(x + width / 2) - density.cdf(x - width / 2)) / width
        for density in (reference, *parts)
    )
    mixed = np.array([member["weight"] for member in members]) @ np.array(heights)
    rows = pd.DataFrame(
        {"value": x, "reference": wanted, "synthesis": mixed, "baseline": heights[0]}
    )
    caption = Caption(
        f"synthesis-{place}",
        f"The synthesis falls short most around {number(x[np.argmax(wanted - mixed)])}",
        f"{sentence_case(subject)}: the synthesis against the reference",
        f"Each curve is averaged over a window {width:g} wide.",
    )
    chart = densities(
        caption,
        rows.assign(covered=np.minimum(mixed, wanted)),
        _units(members),
        [_REFERENCE, _SYNTHESIS, _BASELINE],
        [Band("Shortfall", "covered", "reference", ORANGE, 0.45)],
        across=2,
        height=300,
    )
    return replace(chart, data=rows)


def curve_charts(members: Sequence[Row], place: int) -> list[Chart]:
    """The scenarios' medians, the distribution functions, and each scenario's density."""
    curves = stored_curves(members)
    whole = curves.loc[~curves["role"].isin(["scenario", "backstop"])]
    pdf, cdf = (
        whole.pivot(index="value", columns="role", values=kind).rename_axis(columns=None)
        for kind in ("pdf", "cdf")
    )
    drawn = sorted(members[1:], key=lambda member: -member["weight"])[:MOST_DRAWN]
    drawn.sort(key=lambda member: member["position"])
    # A reference with long tails would squeeze the scenarios into the middle of their charts.
    held = curves["role"].isin(["baseline", "scenario", "backstop"])
    body = curves["value"][held & curves["cdf"].between(0.001, 0.999)]
    near = curves.loc[held & curves["value"].between(body.min(), body.max())]
    return [
        _medians(members, place, pdf.loc[:, ["reference", "baseline"]]),
        _distributions(members, place, cdf.reset_index()),
        *(_tilted(member, place, near, abreast(drawn)) for member in drawn),
    ]


def _medians(members: Sequence[Row], place: int, pdf: pd.DataFrame) -> Chart:
    whole, baseline = members[0], decode(members[0]["density"])
    points = pd.DataFrame([m for m in members if m["role"] == "scenario"])
    x = points["p50"].to_numpy(float)
    marks = pd.DataFrame({"value": x, "median": baseline.pdf(x), "scenario": points["scenario"]})
    ratio = (whole["p85"] - whole["p15"]) / (whole["reference_p85"] - whole["reference_p15"])
    caption = Caption(
        f"medians-{place}",
        f"From P15 to P85, the baseline is {ratio:.1f} times as wide as the reference",
        "The reference and the baseline, with the scenarios' medians",
    )
    lines, units = pdf.reset_index(), _units(members)
    chart = densities(caption, lines, units, [_REFERENCE, _BASELINE], across=2, height=300)
    dots = Curve("Scenario", "median", ORANGE, "dots", 3.5)
    [points] = densities(caption, marks, units, [dots]).traces
    points |= {"hovertext": [label(name, 80) for name in marks["scenario"]]}
    points |= {"hovertemplate": "%{hovertext}: %{x:.1f}<extra></extra>"}
    return replace(
        chart,
        traces=[*chart.traces, points],
        layout={**chart.layout, "hovermode": "closest"},
        data=pd.concat([lines, marks], ignore_index=True),
    )


def _distributions(members: Sequence[Row], place: int, cdf: pd.DataFrame) -> Chart:
    at = cdf.iloc[int(np.argmax(np.abs(cdf["synthesis"] - cdf["reference"])))]
    caption = Caption(
        f"distributions-{place}",
        f"The reference puts {at['reference']:.0%} below {number(at['value'])},"
        f" and the synthesis {at['synthesis']:.0%}",
        "The distribution functions",
        "The title gives their widest gap.",
    )
    unregularised = Curve("Unregularised", "unregularised", ORANGE, "dash", 1.5)
    curves = [_REFERENCE, _SYNTHESIS, unregularised, _BASELINE]
    up = "Chance of a lower outcome"
    return densities(caption, cdf, _units(members), curves, up=up, across=2, height=300)


def _tilted(member: Row, place: int, curves: pd.DataFrame, across: int) -> Chart:
    own = curves.loc[curves["scenario"] == member["scenario"]]
    baseline = curves.loc[curves["role"] == "baseline", "pdf"].to_numpy()
    rows = pd.DataFrame({"value": own["value"], "scenario": own["pdf"], "baseline": baseline})
    name = textwrap.shorten(member["scenario"], 60, placeholder="…")
    caption = Caption(
        f"tilted-{place}-{member['position']}",
        f"{name}: median {number(member['p50'])}, weight {member['weight']:.0%}",
        f"The tilted baseline, with ESS {member['ess_baseline']:.1f}%",
    )
    lines = [Curve(member["role"].title(), "scenario", BLUE, "filled"), _BASELINE]
    return densities(caption, rows, _units([member]), lines, across=across, height=240)


def _units(members: Sequence[Row]) -> str:
    return _UNITS.get(members[0]["units"], sentence_case(members[0]["units"]))
