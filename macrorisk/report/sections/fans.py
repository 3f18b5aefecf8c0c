"""Fan charts: recent history, the forecast's bands and the survey's consensus."""

from contextlib import suppress

import numpy as np
import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.economy.declaration import Variable
from macrorisk.errors import Unavailable
from macrorisk.paths.bands import LEVELS
from macrorisk.realtime.predictors import consensus, survey_age
from macrorisk.report.blocks import Section, or_why
from macrorisk.report.chart import BLUE, GREY, INK, ORANGE, Chart, Trace
from macrorisk.report.drawing import axis, band, dots, line, off_scale, tint
from macrorisk.report.headline import by_variable, headline_forecasts
from macrorisk.report.run_view import RunView
from macrorisk.report.timeline import days, scale, time_axis
from macrorisk.report.words import own_terms, percent, sentence_case, terms

HISTORY_QUARTERS = 12
#: A turn of the median by this many points is the finding, as the two ends would hide it.
_TURN = 0.75
POINTWISE, JOINT = "pointwise", "joint"
_SHADES = dict(zip(LEVELS, (0.34, 0.24, 0.16), strict=True))


def section(run: RunView) -> Section:
    economy = run.economy
    variable = economy.variable(next(iter(headline_forecasts(run))))
    last = _fan(run, variable.name).iloc[-1]
    title = (
        f"In {last['target']}, {variable.short_label} has a 90% chance of lying between "
        f"{percent(last['pointwise_lower_90'])} and {percent(last['pointwise_upper_90'])}"
    )
    charts = {
        v: or_why(f"fan chart of {v.short_label}", fan_chart, run, v.name) for v in run.variables
    }
    explained = terms("Pointwise band", "Joint band", economy=economy)
    explained += own_terms(map(_survey, run.variables), economy)
    return Section(title, by_variable(run, charts), explained)


def fan_chart(run: RunView, variable: str) -> Chart:
    fan, history = _fan(run, variable), run.data().history(variable)
    declared = run.economy.variable(variable)
    first = history.last - HISTORY_QUARTERS + 1
    targets = [quarter_name(quarter) for quarter in range(first, history.last + 1)]
    published = history.span(first, history.last)
    # The fan opens from the last figure, unless quarters that nobody forecasts lie between.
    unpublished = range(history.last + 1, parse_quarter(fan["target"].iloc[0]))
    start = {"target": targets[-1]} | dict.fromkeys(fan.filter(regex="median|_"), published[-1])
    opened = fan if unpublished else pd.concat([pd.DataFrame([start]), fan])
    views: dict[str, list[float]] = {}
    traces, beyond = [line("Published", days(targets), published, INK)], []
    for kind in (kind for kind in (POINTWISE, JOINT) if f"{kind}_lower_90" in fan):
        always = fan.filter(regex=f"{kind}|{POINTWISE}|survey")
        limits = scale(targets, published, always=always, economy=run.economy)
        arrowheads = off_scale(days(targets), published, limits)
        views[view := kind.capitalize()] = limits
        traces += [trace | {"meta": view} for trace in _bands(opened, kind)]
        beyond += [trace | {"meta": view} for trace in arrowheads]
    traces.append(line("Median", days(opened["target"]), opened["median"], BLUE))
    if "survey" in fan:
        name = f"{sentence_case(_survey_name(run, declared))} consensus"
        survey = dots(name, days(fan["target"]), fan["survey"], ORANGE, "diamond", 9)
        survey["marker"]["line"] = {"color": INK, "width": 1}
        traces.append(survey)

    notes = [_survey_note(run, declared)] if declared.survey else []
    over = range(history.last + 1, run.data().quarter)
    notes += [f"{quarter_name(quarter)} is not yet published." for quarter in over]
    notes += ["Arrowheads mark values beyond the scale."] * bool(beyond)
    if len(views) == 1:
        notes += [f"No joint bands: {run.leader} has no paths for it."] * (not declared.optional)
    elif len(covered := fan.dropna(subset=f"{JOINT}_lower_90")["target"]) < len(fan):
        notes.append(f"Joint bands cover {covered.iloc[0]} to {covered.iloc[-1]}.")
    if not fan["median"].between(np.nanmin(history.values), np.nanmax(history.values)).all():
        notes.append("The forecast lies outside all past data, so its bands may be too narrow.")
    layout = {
        "xaxis": time_axis(days([*targets, *fan["target"]])),
        "yaxis": axis(declared.units, range=views["Pointwise"], zeroline=True, zerolinecolor=GREY),
    }
    past = pd.DataFrame({"target": targets, "published": published})
    return Chart(
        f"fan-{variable}",
        _finding(declared, fan),
        f"{declared.label}, with the forecast of {run.leader}",
        [*traces, *beyond],
        layout,
        pd.concat([past, fan], ignore_index=True).rename(columns={"survey": _survey(declared)}),
        " ".join(notes),
        height=285,
        views=views if len(views) > 1 else {},
    )


def _bands(fan: pd.DataFrame, kind: str) -> list[Trace]:
    x, traces = days(fan["target"]), []
    # A band must not bridge a quarter that it does not cover, such as the backcast.
    lacking = fan[f"{kind}_lower_90"].isna().to_numpy()
    covered = fan.loc[~lacking].iloc[int(lacking[1:2].any()) :]
    for level in reversed(LEVELS):
        ends = (covered[f"{kind}_{end}_{100 * level:.0f}"] for end in ("lower", "upper"))
        fill = tint(BLUE, _SHADES[level])
        traces += band(f"{level:.0%} {kind}", days(covered["target"]), *ends, fill=fill)
    if kind == JOINT:
        # The axis widens with the bands, so an outline shows by how much they do.
        for end in ("lower", "upper"):
            outline = line("90% pointwise", x, fan[f"{POINTWISE}_{end}_90"], INK, "dot", 1)
            shown = {"legendgroup": "outline", "showlegend": end == "upper", "hoverinfo": "skip"}
            traces.append(outline | shown)
    return traces


def _fan(run: RunView, variable: str) -> pd.DataFrame:
    """A row a target. Pointwise bands come from the densities, so they match the headline."""
    forecasts = run.today("forecasts", model=run.leader, variable=variable)
    if forecasts.empty:
        raise Unavailable(f"{run.leader} has no forecast of it this week")
    joint = run.today("bands", model=run.leader, variable=variable).to_dict("records")
    rows = []
    for forecast in forecasts.sort_values("horizon").to_dict("records"):
        row = {"target": forecast["target"], "median": forecast["q50"]}
        for level in LEVELS:
            ends = decode(forecast["density"]).ppf(np.array([1 - level, 1 + level]) / 2)
            names = (f"{POINTWISE}_{end}_{100 * level:.0f}" for end in ("lower", "upper"))
            row |= dict(zip(names, ends, strict=True))
        for found in (found for found in joint if found["target"] == row["target"]):
            for column in (f"{JOINT}_lower", f"{JOINT}_upper"):
                row[f"{column}_{100 * found['level']:.0f}"] = found[column]
        with suppress(Unavailable):
            row["survey"] = _consensus(run, run.economy.variable(variable), forecast["horizon"])
        rows.append(row)
    return pd.DataFrame(rows)


def _consensus(run: RunView, variable: Variable, horizon: int) -> float:
    """The variable's own: what stands in for it in a model is not the forecasters' answer."""
    info, own = run.data(), f"{variable.survey}.0"
    if variable.stand_ins:
        if _survey(variable) not in info.inputs:
            raise Unavailable("no model of this run reads it")
        last = info.quarterly(own).last
        if last != info.quarter - survey_age(info, variable.name):
            raise Unavailable(f"{run.economy.label_of(own)} ends at {quarter_name(last)}")
    return consensus(info, variable.name, horizon).values[-1]


def _survey(variable: Variable) -> str:
    """The input that holds its survey, if it has one."""
    return (variable.survey or "").partition(".")[0]


def _survey_name(run: RunView, variable: Variable) -> str:
    # `spf_prices` is a part of the SPF.
    known = own_terms([_survey(variable), _survey(variable).partition("_")[0]], run.economy)
    return known[0][0] if known else run.economy.label_of(_survey(variable)).removeprefix("the ")


def _survey_note(run: RunView, variable: Variable) -> str:
    name = _survey_name(run, variable)
    try:
        _consensus(run, variable, 0)
    except Unavailable as reason:
        return f"No {name} consensus: {reason}."
    taken = quarter_name(run.data().quarter - survey_age(run.data(), variable.name))
    return f"The {name} is that of {taken}{', converted to log changes' * variable.annualised}."


def _finding(variable: Variable, fan: pd.DataFrame) -> str:
    first, last = fan.iloc[0], fan.iloc[-1]
    name = sentence_case(variable.short_label)
    end = f"{percent(last['median'])} in {last['target']}"
    if len(fan) == 1:
        return f"{name} is put at {end}"
    for verb, sign in (("peak", 1), ("bottom out", -1)):
        turn = fan.iloc[np.argmax(sign * fan["median"])]
        if min(sign * (turn["median"] - one["median"]) for one in (first, last)) >= _TURN:
            at = f"{percent(turn['median'])} in {turn['target']}"
            return f"{name} is expected to {verb} at {at}, and is put at {end}"
    move = last["median"] - first["median"]
    if abs(move) < 0.25:
        return f"{name} is put at {end}, much as in {first['target']}"
    verb = "rise" if move > 0 else "fall"
    start = f"{percent(first['median'])} in {first['target']}"
    return f"{name} is expected to {verb} from {start} to {end}"
