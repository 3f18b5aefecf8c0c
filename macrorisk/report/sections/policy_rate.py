"""The policy rate's fan chart and the chance of the lower bound, from `zlb-dsge`."""

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.errors import Unavailable
from macrorisk.paths.events import in_percent
from macrorisk.report.blocks import Section, or_why
from macrorisk.report.chart import BLUE, INK, Chart, Trace
from macrorisk.report.drawing import axis, band, line, rule, tint
from macrorisk.report.run_view import RunView
from macrorisk.report.timeline import days, scale, time_axis
from macrorisk.report.words import percent, terms

TOPIC, MODEL = "Policy rate", "zlb-dsge"
HISTORY_QUARTERS, QUARTERS = 20, 20
#: The quarter that the titles speak of, counted from the origin's.
_HEADLINE = 4
_LOWER_BOUND = (
    "The model's regime in which the policy rate stays near 0.14%, whatever its rule asks."
)


def section(run: RunView) -> Section | None:
    if MODEL not in run.findings.get("models", ()):
        return None
    if run.today("forecasts", model=MODEL).empty:
        attempts = run.today("attempts", model=MODEL).to_dict("records")
        reason = attempts[0]["reason"] if attempts else "none was due"
        raise Unavailable(f"{MODEL} made no forecast: {reason}")
    ahead = _chances(run).iloc[_HEADLINE]
    title = (
        f"The chance that the policy rate is at its lower bound in {ahead['target']}"
        f" is {in_percent(ahead['forecast'])}"
    )
    charts = [or_why("fan chart of the policy rate", fan_chart, run), bound_chart(run)]
    return Section(title, charts, [("Lower bound", _LOWER_BOUND), *terms("Joint band")])


def fan_chart(run: RunView) -> Chart:
    rows = run.today("bands", model=MODEL, variable="policy_rate")
    if rows.empty:
        raise Unavailable(f"{MODEL} has no paths this week")
    history = run.data().monthly("policy_rate").whole_quarters()
    quarters = range(history.last - HISTORY_QUARTERS + 1, history.last + 1)
    past = pd.DataFrame({"target": list(map(quarter_name, quarters))})
    past["published"] = history.span(quarters[0], quarters[-1])

    traces: list[Trace] = [line("Published", days(past["target"]), past["published"], INK)]
    fan = rows.drop_duplicates("target").loc[:, ["target", "median"]].sort_values("target")
    x, views = days(fan["target"]), {}
    for view in "Pointwise", "Joint":
        drawn = rows.filter(like=view.lower())
        views[view] = scale(
            list(past["target"]), past["published"], always=drawn, economy=run.economy
        )
        for level in sorted(set(rows["level"]), reverse=True):
            own = rows.loc[rows["level"] == level].sort_values("target")
            ends = {end: own[f"{view.lower()}_{end}"].to_numpy() for end in ("lower", "upper")}
            fan = fan.assign(**{f"{view.lower()}_{e}_{100 * level:.0f}": ends[e] for e in ends})
            shade = tint(BLUE, round(0.56 - 0.45 * level, 2))
            shaded = band(f"{level:.0%} {view.lower()}", x, ends["lower"], ends["upper"], shade)
            traces += [trace | {"meta": view} for trace in shaded]
    traces.append(line("Median", x, fan["median"], BLUE))
    ahead = fan.iloc[_HEADLINE]
    layout = {"xaxis": time_axis(days([*past["target"], *fan["target"]])), "shapes": [rule()]}
    return Chart(
        "fan-policy-rate",
        f"The policy rate's median is {percent(ahead['median'])} in {ahead['target']}",
        f"Federal funds rate, with the forecast of {MODEL}",
        traces,
        layout | {"yaxis": axis("Percent", range=views["Pointwise"])},
        pd.concat([past, fan], ignore_index=True),
        "The density has two peaks, at the bound and around the rule's rate. Away from the bound"
        " the model is linear, so some paths go below zero.",
        across=2,
        views=views,
    )


def bound_chart(run: RunView) -> Chart:
    ahead, record = _chances(run), run.details(MODEL, horizon=0)
    past = record.drop_duplicates("target", keep="last").rename(columns={"lower_bound": "then"})
    past = past.loc[:, ["target", "then"]]
    traces = [line("Forecast", days(ahead["target"]), 100 * ahead["forecast"], BLUE)]
    if len(past) > 1:
        traces.insert(
            0, line("As seen each quarter", days(past["target"]), 100 * past["then"], INK)
        )
    first, last = ahead.iloc[0], ahead.iloc[-1]
    layout = {"xaxis": time_axis(days([*past["target"], *ahead["target"]]))}
    return Chart(
        "lower-bound",
        f"The bound has a chance of {in_percent(first['forecast'])} now,"
        f" and {in_percent(last['forecast'])} in {last['target']}",
        f"Probability of the lower-bound regime in {MODEL}",
        traces,
        layout | {"yaxis": axis("Percent", range=[0, 100])},
        past.merge(ahead, how="outer", on="target"),
        "At the posterior mode of the end of the year before. The chances of entering and leaving"
        " the bound are constant: they do not rise as the rate nears it. The model can also read a"
        " rate near zero as the normal regime's.",
        across=2,
    )


def _chances(run: RunView) -> pd.DataFrame:
    """A two-state chain nears its long-run share by the factor `1 - entry - exit` a quarter."""
    now = run.details(MODEL, horizon=0).iloc[-1]
    switching = now["entry_chance"] + now["exit_chance"]
    long_run, steps = now["entry_chance"] / switching, np.arange(QUARTERS)
    targets = [quarter_name(parse_quarter(now["target"]) + step) for step in range(QUARTERS)]
    chances = long_run + (now["lower_bound"] - long_run) * (1 - switching) ** steps
    return pd.DataFrame({"target": targets, "forecast": chances})
