"""Weights and probabilities through time: of a pool's members, of views and of regimes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from macrorisk.models.regimes.views import FED, OWN
from macrorisk.report.chart import GREEN, GREY, RED, Chart
from macrorisk.report.kinds import Caption, Curve, contributions, through_time
from macrorisk.report.run_view import RunView

_WHOSE = {FED: ("The Fed's views", RED), OWN: ("Your views", GREEN)}


def stacked(
    caption: Caption,
    shares: pd.DataFrame,
    colours: Mapping[str, str],
    prefix: str = "",
    **settings: Any,
) -> Chart:
    """Columns that sum to one, over an index of quarters. Those with no colour are drawn as one."""
    names = [name for name in colours if name in shares]
    parts, fills = [shares[name] for name in names], [colours[name] for name in names]
    if rest := [name for name in shares.columns if name not in colours]:
        names, fills = [*names, "Others"], [*fills, GREY]
        parts.append(shares.loc[:, rest].sum(axis=1))
    # By number, as a user's view may have any name.
    columns = {prefix + name: str(n) for n, name in enumerate(names)}
    drawn = pd.DataFrame({str(n): 100 * part for n, part in enumerate(parts)}).reset_index()
    chart = contributions(caption, drawn, "Percent", columns, colours=fills, **settings)
    # The room above 100 is for the mark of simulated data.
    up = chart.layout["yaxis"] | {"range": [0, 112]}
    chart = replace(chart, layout={**chart.layout, "yaxis": up})
    taken = {name: f"{name}/weight" for name in (shares.index.name, "simulated")}
    return replace(chart, data=shares.rename(columns=taken).rename_axis(columns=None).reset_index())


def mean_shares(shares: pd.DataFrame) -> list[str]:
    """A finding for the Fed's views and one for the user's, over the targets that had any."""
    findings = []
    for source, (whose, _) in _WHOSE.items():
        if len(known := shares.dropna(subset=source)):
            first, last = known["target"].iloc[[0, -1]]
            span = f" on average, {first} to {last}" * (first != last)
            findings.append(f"{whose} have {known[source].mean():.0%} of the weight{span}")
    return findings


def share_chart(
    name: str, model: str, shares: pd.DataFrame, run: RunView, **settings: Any
) -> list[Chart]:
    """From a row a `target`, with the weight of the `fed` and `own` views where any was known."""
    held = {source: _WHOSE[source] for source in _WHOSE if len(shares[source].dropna())}
    if not held:
        return []
    source = list(held)[-1]
    known = shares.dropna(subset=source)
    last, peak = known.iloc[-1], known.iloc[known[source].argmax()]
    most = f", and had {peak[source]:.0%} for {peak['target']}" * bool(
        peak[source] > last[source] + 0.01
    )
    caption = Caption(
        name,
        f"{held[source][0]} have {last[source]:.0%} for {last['target']}{most}",
        f"Their total weight in {model}, by target quarter",
    )
    style = "filled" if len(known) > 1 else "dots"
    curves = [Curve(label, column, colour, style) for column, (label, colour) in held.items()]
    rows = shares.loc[:, ["target", *held]]
    percent = rows.assign(**{column: 100 * rows[column] for column in held})
    chart = through_time(caption, percent, "Percent", curves, run=run, limits=(0, 100), **settings)
    return [replace(chart, data=rows)]
