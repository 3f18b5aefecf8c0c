"""A variable's densities at a few targets, which may have more than one peak."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.report.chart import PALETTE, Chart
from macrorisk.report.exhibits.fan import UNTILTED
from macrorisk.report.kinds import Caption, Curve, densities
from macrorisk.report.words import percent
from macrorisk.words import listed

_CURVES = 4
#: The chart leaves out so much of each tail.
_TAIL = 0.003
#: The axis goes up to so many times the height of a second peak, which a spike would flatten.
_HEADROOM = 3


def density_chart(
    name: str, short_label: str, subtitle: str, rows: pd.DataFrame, units: str, draws: float
) -> Chart:
    """`rows` are one variable's of `path_densities`, from so many effective `draws`."""
    targets, tilted = list(dict.fromkeys(rows["target"])), f"{UNTILTED}pdf" in rows
    # Densities change most in the first quarters.
    places = np.ceil(np.geomspace(1, len(targets), _CURVES // (1 + tilted)) - 1.001).astype(int)
    shown = [targets[place] for place in sorted(set(places))]
    table = rows.pivot(index="value", columns="target", values="pdf")[shown]
    curves = [Curve(target, target, style="solid" if tilted else None) for target in shown]
    if tilted:
        before = rows.pivot(index="value", columns="target", values=f"{UNTILTED}pdf")[shown]
        table = table.join(before.add_prefix(UNTILTED))
        curves += [
            Curve(f"{target}, untilted", UNTILTED + target, colour, "dot", 1.5)
            for target, colour in zip(shown, PALETTE, strict=False)
        ]
    values = table.index.to_numpy()
    width = values[1] - values[0]
    note = f"From {draws:,.0f} {'effective ' * tilted}draws, in bins of {width:g}."
    peaks = {target: _peaks(np.asarray(table[target]), draws * width) for target in shown}
    several = [target for target in shown if len(peaks[target]) > 1]
    target, top = several[-1] if several else shown[-1], None
    below = width * table.cumsum()
    median = np.interp(0.5, below[target], values + width / 2)
    title = f"In {target}, the density of {short_label} is centred on {percent(float(median))}"
    if several:
        near = listed(percent(values[place]) for place in peaks[target])
        count = "two" if len(peaks[target]) == 2 else "several"
        title = f"In {target}, the density of {short_label} has {count} peaks, near {near}"
        second = max(np.sort(np.asarray(table[one])[peaks[one]])[-2] for one in several)
        tallest = {one: float(np.max(table[one])) for one in shown}
        if max(tallest.values()) > _HEADROOM * second:
            top = float(_HEADROOM * second)
            shares = (f"{width * tallest[one]:.0%} in {one}" for one in shown if tallest[one] > top)
            note += f" The scale cuts off the tallest bin, whose chance is {listed(shares)}."
    caption = Caption(name, title, subtitle, note)
    body = (below.max(axis=1) > _TAIL) & (below.min(axis=1).shift(fill_value=0) < 1 - _TAIL)
    return densities(caption, table.loc[body].reset_index(), units, curves, top=top, height=320)


def _peaks(pdf: Floats, draws_per_unit: float) -> Sequence[int]:
    """The highest bin, and those that rise from their valley by a third and beyond all noise."""
    from scipy.signal import find_peaks

    counts = np.r_[0, pdf * draws_per_unit, 0]
    found, _ = find_peaks(counts, prominence=np.maximum(counts / 3, 6 * np.sqrt(counts)))
    return sorted({int(pdf.argmax()), *(found[counts[found] > 0.01 * counts.max()] - 1).tolist()})
