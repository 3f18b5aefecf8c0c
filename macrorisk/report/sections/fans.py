"""Fan charts: recent history, the forecast's bands and the survey's consensus."""

from contextlib import suppress

import numpy as np
import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.errors import Unavailable
from macrorisk.realtime.calendar import parse_quarter, quarter_name
from macrorisk.realtime.predictors import consensus, survey_age
from macrorisk.report.blocks import Section, or_why
from macrorisk.report.chart import BLUE, INK, ORANGE, Chart, Trace
from macrorisk.report.drawing import axis, band, dots, line, off_scale, rule, tint
from macrorisk.report.headline import headline_forecasts
from macrorisk.report.material import Material
from macrorisk.report.timeline import days, scale, time_axis
from macrorisk.report.words import NAMES, SERIES, UNITS, percent, sentence_case, terms
from macrorisk.scenarios.bands import LEVELS
from macrorisk.variables import VARIABLES

HISTORY_QUARTERS = 12
POINTWISE, JOINT = "pointwise", "joint"
_SHADES = dict(zip(LEVELS, (0.34, 0.24, 0.16), strict=True))


def section(material: Material) -> Section:
    variable = next(iter(headline_forecasts(material)))
    last = _fan(material, variable).iloc[-1]
    title = (
        f"In {last['target']}, {NAMES[variable]} has a 90% chance of lying between "
        f"{percent(last['pointwise_lower_90'])} and {percent(last['pointwise_upper_90'])}"
    )
    charts = [or_why(f"fan chart of {NAMES[v]}", fan_chart, material, v) for v in VARIABLES]
    return Section(title, charts, terms("Pointwise band", "Joint band", "SPF"))


def fan_chart(material: Material, variable: str) -> Chart:
    fan, history = _fan(material, variable), material.data().history(variable)
    quarters = range(history.last - HISTORY_QUARTERS + 1, history.last + 1)
    past = pd.DataFrame({"target": list(map(quarter_name, quarters))})
    past["published"] = history.span(quarters[0], quarters[-1])
    views = [view for view in (POINTWISE, JOINT) if f"{view}_lower_90" in fan]
    limits = scale(list(past["target"]), past["published"], always=fan.drop(columns="target"))
    # The fan opens from the last figure, unless quarters that nobody forecasts lie between.
    unpublished = range(history.last + 1, parse_quarter(fan["target"].iloc[0]))
    start = [] if unpublished else [quarter_name(history.last)]
    x = days([*start, *fan["target"]])

    def opened(column: str) -> list[float]:
        return [*past["published"].iloc[-1:].repeat(len(start)), *fan[column]]

    traces: list[Trace] = [line("Published", days(past["target"]), past["published"], INK)]
    for view in views:
        for level in reversed(LEVELS):
            ends = (opened(f"{view}_{end}_{100 * level:.0f}") for end in ("lower", "upper"))
            shaded = band(f"{level:.0%} {view}", x, *ends, fill=tint(BLUE, _SHADES[level]))
            traces += [trace | {"meta": view.capitalize()} for trace in shaded]
    traces.append(line("Median", x, opened("median"), BLUE))
    if "spf" in fan:
        survey = dots("SPF consensus", days(fan["target"]), fan["spf"], ORANGE, "diamond", 9)
        survey["marker"]["line"] = {"color": INK, "width": 1}
        traces.append(survey)
    beyond = off_scale(days(past["target"]), past["published"], limits)

    notes = [
        _survey_note(material, variable) if "spf" in fan else "No survey reaches these quarters."
    ]
    notes += [f"{quarter_name(quarter)} is not yet published." for quarter in unpublished]
    notes += ["Arrowheads mark values beyond the scale."] * bool(beyond)
    notes += [f"No joint bands: {material.leader} has no paths for it."] * (JOINT not in views)
    layout = {
        "xaxis": time_axis(days([*past["target"], *fan["target"]])),
        "yaxis": axis(UNITS[variable], range=limits),
        "shapes": [rule()] if limits[0] < 0 < limits[1] else [],
    }
    return Chart(
        f"fan-{variable}",
        _finding(variable, fan),
        f"{SERIES[variable]}, with the forecast of {material.leader}",
        [*traces, *beyond],
        layout,
        pd.concat([past, fan], ignore_index=True),
        " ".join(notes),
        height=290,
        views=[view.capitalize() for view in views] if len(views) > 1 else (),
    )


def _fan(material: Material, variable: str) -> pd.DataFrame:
    """A row a target. Pointwise bands come from the densities, so they match the headline."""
    forecasts = material.today("forecasts", model=material.leader, variable=variable)
    if forecasts.empty:
        raise Unavailable(f"{material.leader} has no forecast of it this week")
    joint = material.today("bands", model=material.leader, variable=variable).to_dict("records")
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
            row["spf"] = consensus(material.data(), variable, forecast["horizon"]).values[-1]
        rows.append(row)
    return pd.DataFrame(rows)


def _survey_note(material: Material, variable: str) -> str:
    taken = quarter_name(material.data().quarter - survey_age(material.data(), variable))
    converted = "" if variable == "unemployment" else ", converted to log changes"
    return f"The SPF is that of {taken}{converted}."


def _finding(variable: str, fan: pd.DataFrame) -> str:
    first, last = fan.iloc[0], fan.iloc[-1]
    name, end = sentence_case(NAMES[variable]), f"{percent(last['median'])} in {last['target']}"
    if len(fan) == 1:
        return f"{name} is put at {end}"
    if np.ptp(fan["median"].to_numpy()) < 0.25:
        return f"{name} is expected to hold steady, at {end}"
    move = last["median"] - first["median"]
    verb = "go" if abs(move) < 0.25 else "rise" if move > 0 else "fall"
    start = f"{percent(first['median'])} in {first['target']}"
    return f"{name} is expected to {verb} from {start} to {end}"
