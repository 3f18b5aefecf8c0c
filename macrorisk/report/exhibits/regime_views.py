"""The views of the regime-switching model, from the tables of `weigh_views`."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from macrorisk.models.regimes.details import source_shares
from macrorisk.models.regimes.views import FED, OWN, POOL, VAGUE
from macrorisk.report.blocks import Block, Section, Table, tabbed
from macrorisk.report.chart import BLUE, GREEN, INK, ORANGE, PURPLE, SKY, Chart
from macrorisk.report.exhibits.weights import mean_shares, share_chart, stacked
from macrorisk.report.kinds import Band, Caption, Curve, densities, through_time
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import Grid
from macrorisk.report.words import number

UNITS = "Year-on-year growth, percent"
VIEW = "View", "A prior on the number of regimes, and on the growth that each would settle at."
#: The views of one source run from its dark shade to its light one.
_SHADES = {VAGUE: ("08519C", "C6DBEF"), FED: ("A63603", "FDD0A2"), OWN: ("238B45", "A1D99B")}
_MOST_CURVES = 4


def sections(forecasts: pd.DataFrame, curves: pd.DataFrame, run: RunView) -> dict[str, Section]:
    """One day's forecasts, or the history of several days'."""
    pool = forecasts.loc[forecasts["source"] == POOL]
    model, origin = pool["view"].iloc[0], pool["origin"].iloc[-1]
    found = {"Year on year": Section(_finding(pool), [_fan(pool, run)])}
    if pool["origin"].nunique() > 1:
        found["Weights"] = weights_section("views", model, forecasts, run)
    today = forecasts.loc[(forecasts["origin"] == origin) & (forecasts["source"] != POOL)]
    ranked = today.sort_values("weight", ascending=False, kind="stable").drop_duplicates("view")
    heaviest = ranked.loc[ranked["weight"] >= 0.005].head(_MOST_CURVES)
    names = list(heaviest["view"]) if len(ranked) > 1 else []
    panels: dict[str, Block] = {
        str(target): density_chart(f"yearly-density-{target}", own, names)
        for target, own in curves.groupby("target")
    }
    table = Table(f"The views on {origin}", views_grid(forecasts), left=2)
    title = f"{ranked['view'].iloc[0]} has the most weight: {ranked['weight'].iloc[0]:.0%}"
    return found | {"Views": Section(title, [*tabbed(panels), table], [VIEW])}


def views_grid(forecasts: pd.DataFrame) -> Grid:
    """Each view at the last origin, with its forecast of the nearest quarter."""
    last = forecasts.loc[forecasts["origin"] == forecasts["origin"].max()]
    rows = last.loc[last["target"] == last["target"].min()].to_dict("records")
    header = ["View", "Source", "Weight", f"Mean, {rows[0]['target']}", "SD", "5%", "95%"]
    figures = "mean", "sd", "q05", "q95"
    return [header] + [
        [row["view"], row["source"], f"{row['weight']:.0%}", *(number(row[f], 2) for f in figures)]
        for row in rows
    ]


def weights_section(name: str, model: str, forecasts: pd.DataFrame, run: RunView) -> Section:
    """Each view's `weight` at each `target`, and the Fed's views' share."""
    rows = forecasts.loc[forecasts["source"] != POOL]
    colours = {}
    for source, ends in _SHADES.items():
        views = rows.loc[rows["source"] == source, "view"].unique()
        dark, light = (list(bytes.fromhex(end)) for end in ends)
        shades = np.linspace(dark, light, len(views)).astype(np.uint8)
        colours |= {v: f"#{shade.tobytes().hex()}" for v, shade in zip(views, shades, strict=True)}
    weights = rows.pivot(index="target", columns="view", values="weight").fillna(0.0)
    means = weights.mean()
    caption = Caption(
        f"{name}-weights",
        f"{means.idxmax()} has the most weight, {means.max():.0%} on average",
        f"Each view's weight in {model}, by target quarter",
    )
    shares = source_shares(rows)
    share = share_chart(f"{name}-share", model, shares, run, height=220)
    charts = [stacked(caption, weights.loc[:, list(colours)], colours, height=380), *share]
    return Section([caption.title, *mean_shares(shares)][-1], charts, [VIEW])


def density_chart(
    name: str,
    curves: pd.DataFrame,
    views: Sequence[str],
    marks: Mapping[str, float] | None = None,
    note: str = "",
) -> Chart:
    """One target's rows of `curves`: the pool, and the views that are named."""
    pool, others = (curves.loc[(curves["source"] == POOL) == is_pool] for is_pool in (True, False))
    model, target, origin = pool.iloc[0][["view", "target", "origin"]]
    heights = {f"{view} alone": others.loc[others["view"] == view, "pdf"] for view in views}
    rows = pd.DataFrame({"value": pool["value"].to_numpy(), model: pool["pdf"].to_numpy()})
    rows = rows.assign(**{label: column.to_numpy() for label, column in heights.items()})
    lines = [Curve(model, model, BLUE, "solid", 3)]
    colours = zip(views, heights, (ORANGE, GREEN, PURPLE, SKY), strict=False)
    lines += [Curve(view, column, colour, width=1.5) for view, column, colour in colours]
    fall = float(np.interp(0, pool["value"], pool["cdf"]))
    chance = "under 1%" if fall < 0.01 else "over 99%" if fall > 0.99 else f"{fall:.0%}"
    caption = Caption(
        name,
        f"The chance that GDP is lower in {target} than a year before is {chance}",
        f"Densities of year-on-year growth in {target}, forecast on {origin}",
        note,
    )
    return densities(caption, rows, UNITS, lines, marks=marks or {}, height=340)


def _finding(pool: pd.DataFrame) -> str:
    model, last, scored = pool["view"].iloc[0], pool.iloc[-1], pool.dropna(subset="pit")
    if len(scored):
        inside = int(scored["pit"].between(0.05, 0.95).sum())
        return f"{inside} of {len(scored)} outcomes fell in {model}'s 90% band"
    return f"{model} puts growth in the year to {last['target']} at {number(last['q50'])}%"


def _fan(pool: pd.DataFrame, run: RunView) -> Chart:
    last, several = pool.iloc[-1], len(set(pool["origin"])) > 1
    when = "each quarter's last day" if several else last["origin"]
    caption = Caption(
        "yearly-growth",
        f"For {last['target']}, the 90% band runs from {number(last['q05'])}% to"
        f" {number(last['q95'])}%",
        f"Year-on-year growth of real GDP, as {last['view']} forecast it on {when}",
    )
    scored = "outcome" if len(pool["outcome"].dropna()) else None
    curves = [Curve("Median", "q50", style="solid" if len(pool) > 1 else "dots")]
    curves += [Curve("Outcome", "outcome", INK, "dots")] * bool(scored)
    bands = Band("90% band", "q05", "q95", opacity=0.15), Band("50% band", "q25", "q75")
    rows = pool.drop(columns=["view", "source", "weight", "density"])
    shaded = run if several else None
    return through_time(
        caption, rows, "Percent", curves, bands, run=shaded, outcome=scored, level=0
    )
