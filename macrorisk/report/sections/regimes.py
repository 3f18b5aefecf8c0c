"""The regime-switching model: its views, and which regime the economy is likely to be in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import orjson
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import quarter_name, quarter_of
from macrorisk.models.regimes.details import by_regime, source_shares, weighted_views
from macrorisk.models.regimes.names import NAMES
from macrorisk.models.regimes.views import LAGS, VAGUE, View
from macrorisk.report.blocks import Block, Section, Table, Text, or_why
from macrorisk.report.chart import BLUE, GREEN, ORANGE, RED, SKY, Chart
from macrorisk.report.exhibits.regime_views import VIEW
from macrorisk.report.exhibits.weights import share_chart, stacked
from macrorisk.report.kinds import Caption
from macrorisk.report.registry import EVALUATE, WEEKLY
from macrorisk.report.run_view import RunView
from macrorisk.report.words import number

TOPIC, REPORTS = "Regimes", (WEEKLY, EVALUATE)
#: Above this R-hat, the two halves of a chain disagree.
UNSETTLED = 1.1
_TERMS = (
    VIEW,
    ("Regime", "A state of the economy, with its own pull on growth and its own size of shocks."),
    ("Marginal likelihood", "How likely a view made all the data, in logs. Higher is better."),
    ("R-hat", f"Compares the halves of a simulation. Above {UNSETTLED}, it has not settled."),
)


def section(run: RunView) -> Section | None:
    asked = run.findings.get("models", ())
    for model in (name for name in NAMES if name in asked):
        rows = run.record("forecasts", model=model, horizon=run.horizon)
        if run.as_of and len(today := run.today("forecasts", model=model)):
            rows = pd.concat([rows, today] if len(rows) else [today])
        if len(rows):
            record = dict(zip(rows["origin"], map(orjson.loads, rows["details"]), strict=True))
            views = weighted_views(record[max(record)])
            if switching := [view for view in views if len(view.growth) > 1]:
                made = _section(run, model, record, max(switching, key=views.__getitem__))
                past = rows.loc[rows["horizon"] == run.horizon]
                return replace(made, blocks=[*made.blocks, *_share(run, model, past)])
    return None


def _section(run: RunView, model: str, record: Mapping[str, dict], view: View) -> Section:
    now = record[max(record)]
    chances, names = by_regime(now, "probability", view.name), _regime_names(view, now)
    seen = {
        quarter_name(quarter_of(date.fromisoformat(origin))): found
        for origin, details in sorted(record.items())
        if (found := by_regime(details, "probability", view.name))
    }
    blocks: list[Block] = [
        Text(
            f"Of the views with regimes, {view.name} has the most weight in {model}. Its regimes"
            " are named by the latest fit."
        ),
        _chart(
            "regimes-real-time",
            f"{view.name}: the last published quarter, as it looked at each origin",
            *(list(seen), np.array(list(seen.values())), names),
        ),
    ]
    if run.as_of:
        blocks.append(or_why("regimes with hindsight", _hindsight, run, view, names))
    likeliest = int(np.argmax(chances))
    title = f"The likeliest regime is {names[likeliest]}, at {chances[likeliest]:.0%}"
    return Section(title, [*blocks, _views_table(model, max(record), now)], _TERMS)


def _regime_names(view: View, details: Mapping[str, float]) -> list[str]:
    if view.prior.interchangeable:
        sizes = by_regime(details, "shock_sd", view.name)
        return [f"no. {k} (shocks of {size:.1f} pp)" for k, size in enumerate(sizes, 1)]
    return [f"no. {k} (growth of {number(rate)}%)" for k, rate in enumerate(view.growth, 1)]


def _hindsight(run: RunView, view: View, names: Sequence[str]) -> Chart:
    from macrorisk.models.regimes.fits import posterior_of
    from macrorisk.models.regimes.series import yearly_growth

    yearly = yearly_growth(run.data())
    chances = posterior_of(yearly.values, view.prior).regime_probabilities()
    quarters = list(map(quarter_name, range(yearly.first + LAGS, yearly.last + 1)))
    about = f"{view.name}: every quarter, given all of today's data"
    return _chart("regimes-hindsight", about, quarters, chances, names)


def _chart(
    name: str, about: str, quarters: list[str], chances: Floats, regimes: Sequence[str]
) -> Chart:
    usual = int(chances.mean(axis=0).argmax())
    colours = [BLUE, *[SKY, GREEN, ORANGE][5 - len(regimes) :], RED]
    caption = Caption(
        name,
        f"Since {quarters[0]}, regime {usual + 1} has held {chances[:, usual].mean():.0%} of the"
        " time",
        f"Regime probabilities in {about}",
    )
    rows = pd.DataFrame(chances, pd.Index(quarters, name="quarter"), pd.Index(regimes))
    fills = dict(zip(regimes, colours, strict=True))
    return stacked(caption, rows, fills, "Regime ", across=2, height=280)


def _share(run: RunView, model: str, rows: pd.DataFrame) -> list[Chart]:
    if rows.empty:
        return []
    weights = [
        {"target": target, "source": view.source, "weight": weight}
        for target, details in dict(zip(rows["target"], rows["details"], strict=True)).items()
        for view, weight in weighted_views(orjson.loads(details)).items()
    ]
    return share_chart("views-share", model, source_shares(pd.DataFrame(weights)), run)


def _views_table(model: str, origin: str, details: Mapping[str, float]) -> Table:
    header = ["View", "Growth by regime", "Their probabilities", "Weight", "Marginal likelihood"]
    grid, unsettled = [[*header, "R-hat", "Effective draws"]], []
    for view, weight in weighted_views(details).items():
        evidence, error, rhat, size = (
            details[f"{figure}/{view.name}"]
            for figure in ("log_marginal_likelihood", "error", "rhat", "effective_size")
        )
        stated = ", ".join(map(number, view.growth))
        chances = ", ".join(f"{p:.0%}" for p in by_regime(details, "probability", view.name))
        figures = f"{weight:.0%}", f"{number(evidence)} ± {error:.2f}", f"{rhat:.2f}", f"{size:.0f}"
        grid.append([view.name, "any" if view.source == VAGUE else stated, chances, *figures])
        unsettled += [view.name] * (rhat > UNSETTLED)
    note = "Regimes that a view does not tell apart run from the calmest to the wildest."
    if unsettled:
        note += f" Not settled, so their figures are rough: {', '.join(unsettled)}."
    return Table(f"The views in {model} on {origin}", grid, note, left=3)
