"""The balance of risk around the policy target over time, and what drives it."""

import pandas as pd

from macrorisk.errors import Unavailable
from macrorisk.models.registry import risk_explainer
from macrorisk.report.blocks import Block, Section, Table, Text, tabbed
from macrorisk.report.chart import BLUE, GREY, INK, PALETTE, Chart
from macrorisk.report.drawing import axis, band, bars, dots, line, rule, tint
from macrorisk.report.run_view import RunView
from macrorisk.report.timeline import days, recessions, time_axis
from macrorisk.report.words import heading, name_of, number, sentence_case
from macrorisk.risk.drivers import AVERAGE, CREDIBLE, FORECAST, SAMPLING_ERROR
from macrorisk.risk.measures import BALANCE, MEASURES, TAILS, Preferences

#: The charts go back twenty years. The 1970s would flatten all that came after.
QUARTERS = 80
_COLOURS = (GREY, *PALETTE, "#F0E442")
_BALANCE = (
    "The expected cost of {0} above the target less that of {0} below it, each "
    "weighted. It is positive when too much {0} is the greater risk."
)
_TERMS = [
    ("Expected loss", "The same two costs, added."),
    ("Expected shortfall, longrise", "The mean of the lowest, and of the highest, 5% of outcomes."),
]
_CONTRIBUTION = (
    "Contribution",
    "The effect of a group's values in place of earlier quarters', averaged over every order of "
    "the groups: its Shapley value.",
)


def topic(run: RunView) -> str:
    variable = run.economy.targeted or run.economy.main
    return f"{sentence_case(name_of(variable.name, run.economy))} risk"


def section(run: RunView) -> Section | None:
    if (variable := run.economy.targeted) is None:
        return None
    name = name_of(variable.name, run.economy)
    terms = [("Balance of risk", _BALANCE.format(name)), *_TERMS]
    history, risks = run.today("risk_history"), run.today("risks", variable=variable.name)
    model = history["model"].iloc[0] if len(history) else run.leader
    risks = risks.loc[risks["model"] == model] if len(risks) else risks
    if risks.empty:
        raise Unavailable(f"this run stored no measures of {name} risk for {model}")
    blocks: list[Block] = [Text(f"From {model}, with {_preferences(risks)}.")]
    if history.empty:
        missing = Text("No model of this run could split its risk among predictors.", "missing")
        return Section(topic(run), [*blocks, *_tables(run, model), missing], terms)
    history = history.sort_values("target").tail(QUARTERS)
    blocks += [_balance_chart(run, history, name), _drivers_chart(run), *_tables(run, model)]
    now = history.iloc[-1]
    side = "to the upside" if now[BALANCE] > 0 else "to the downside"
    side = "neither way" if abs(now[BALANCE]) < 0.005 else side
    title = f"{topic(run)} in {now['target']} leans {side}"
    return Section(title, blocks, [*terms, _CONTRIBUTION])


def _balance_chart(run: RunView, history: pd.DataFrame, variable: str) -> Chart:
    x, now, traces = days(history["target"]), history.iloc[-1], []
    title = f"The balance of risk is {number(now[BALANCE], 2, signed=True)}"
    note = "Today's estimates applied to each past quarter's predictors, so not what was forecast."
    if pd.notna(now["lower"]):
        name = f"{CREDIBLE:.0%} credible band"
        traces += band(name, x, history["lower"], history["upper"], tint(BLUE, 0.25))
        title += f", probably between {number(now['lower'], 2)} and {number(now['upper'], 2)}"
    elif explainer := risk_explainer(run.economy):
        note += f" For a credible band, add {explainer} to the models."
    traces.append(line("Balance of risk", x, history[BALANCE], BLUE))
    shapes, shading = recessions(run, x)
    return Chart(
        "balance-of-risk",
        title,
        f"Balance of {variable} risk, a quarter ahead, by target quarter",
        traces,
        {"xaxis": time_axis(x), "yaxis": axis("Balance of risk"), "shapes": [*shapes, rule()]},
        history.loc[:, ["target", BALANCE, "lower", "upper"]],
        f"{note} {shading}".strip(),
    )


def _drivers_chart(run: RunView) -> Chart:
    wide = run.today("risk_drivers").pivot(index="target", columns="group", values=BALANCE)
    parts = wide.drop(columns=[AVERAGE, FORECAST, SAMPLING_ERROR], errors="ignore")
    groups = sorted(map(str, parts.columns), key=lambda g: (not g.startswith("past"), g.lower()))
    x = list(wide.index)
    traces = [
        bars(sentence_case(group), x, parts[group], _COLOURS[place % len(_COLOURS)])
        for place, group in enumerate(groups)
    ]
    traces.append(dots("All together", x, wide[FORECAST] - wide[AVERAGE], INK, "diamond", 9))
    largest = max(groups, key=lambda group: abs(parts[group].iloc[-1]))
    part = float(parts[largest].iloc[-1])
    note = f"The past average is now {number(wide[AVERAGE].iloc[-1], 2)}. "
    note += "These are correlations, not causes" + ", the policy rate's above all" * (
        "policy rate" in groups
    )
    return Chart(
        "risk-drivers",
        f"The largest driver is {largest}, at {number(part, 2, signed=True)}",
        "The balance of risk less its past average, by group of predictors",
        traces,
        {"barmode": "relative", "yaxis": axis("Contribution"), "shapes": [rule()]},
        wide.reset_index(),
        f"{note}.",
        height=340,
    )


def _preferences(risks: pd.DataFrame) -> Preferences:
    return Preferences(*(risks[name].iloc[0] for name in Preferences.__dataclass_fields__))


def _tables(run: RunView, model: str) -> list[Block]:
    """One for each variable with a target: from `model`, or else from the leader."""
    tables = {}
    for name in (v.name for v in run.economy.variables if v.target is not None):
        found = (run.today("risks", variable=name, model=one) for one in (model, run.leader))
        if (risks := next(filter(len, found), None)) is not None:
            tables[heading(name, run.economy)] = _table(risks, name_of(name, run.economy))
    return tabbed(tables)


def _table(risks: pd.DataFrame, variable: str) -> Table:
    wide = risks.pivot(index="measure", columns="target", values="value")
    grid = [["", *map(str, wide.columns)]]
    for measure, values in wide.reindex([*MEASURES, *TAILS]).iterrows():
        figures = ("n/a" if pd.isna(value) else number(value, 2) for value in values)
        grid.append([sentence_case(str(measure).replace("_", " ")), *figures])
    note = f"From {risks['model'].iloc[0]}, with {_preferences(risks)}."
    note += " Shortfall and longrise are in percent."
    return Table(f"Measures of {variable} risk", grid, note)
