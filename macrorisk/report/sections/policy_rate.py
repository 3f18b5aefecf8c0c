"""The policy rate's fan chart and the chance of the lower bound, from `zlb-dsge`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.errors import Unavailable
from macrorisk.paths.events import in_percent
from macrorisk.report.blocks import Section, or_why
from macrorisk.report.chart import BLUE, INK, Chart
from macrorisk.report.exhibits.fan import by_target, draw_fan, recent
from macrorisk.report.exhibits.paths import about
from macrorisk.report.kinds import Caption, Curve, through_time
from macrorisk.report.run_view import RunView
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
    label, _, units, history = about(run.data(), "policy_rate")
    fan = by_target(rows)
    ahead = fan.iloc[_HEADLINE]
    caption = Caption(
        "fan-policy-rate",
        f"The policy rate's median is {percent(ahead['median'])} in {ahead['target']}",
        f"{label}, with the forecast of {MODEL}",
        "The density has two peaks, at the bound and around the rule's rate. Away from the bound"
        " the model is linear, so some paths go below zero.",
    )
    return draw_fan(caption, recent(history, HISTORY_QUARTERS), fan, units, run.economy, across=2)


def bound_chart(run: RunView) -> Chart:
    ahead, record = _chances(run), run.details(MODEL, horizon=0)
    past = record.drop_duplicates("target", keep="last").rename(columns={"lower_bound": "then"})
    past = past.loc[:, ["target", "then"]]
    curves = [Curve("As seen each quarter", "then", INK, "solid")] * (len(past) > 1)
    curves.append(Curve("Forecast", "forecast", BLUE, "solid"))
    first, last = ahead.iloc[0], ahead.iloc[-1]
    caption = Caption(
        "lower-bound",
        f"The bound has a chance of {in_percent(first['forecast'])} now,"
        f" and {in_percent(last['forecast'])} in {last['target']}",
        f"Probability of the lower-bound regime in {MODEL}",
        "At the posterior mode of the end of the year before. The chances of entering and leaving"
        " the bound are constant: they do not rise as the rate nears it. The model can also read a"
        " rate near zero as the normal regime's.",
    )
    rows = past.merge(ahead, how="outer", on="target")
    drawn = (100 * rows.set_index("target")).reset_index()
    chart = through_time(caption, drawn, "Percent", curves, limits=[0, 100], across=2)
    return replace(chart, data=rows)


def _chances(run: RunView) -> pd.DataFrame:
    """A two-state chain nears its long-run share by the factor `1 - entry - exit` a quarter."""
    now = run.details(MODEL, horizon=0).iloc[-1]
    switching = now["entry_chance"] + now["exit_chance"]
    long_run, steps = now["entry_chance"] / switching, np.arange(QUARTERS)
    targets = [quarter_name(parse_quarter(now["target"]) + step) for step in range(QUARTERS)]
    chances = long_run + (now["lower_bound"] - long_run) * (1 - switching) ** steps
    return pd.DataFrame({"target": targets, "forecast": chances})
