"""The balance of risk around the policy target over time, and what drives it."""

import pandas as pd

from macrorisk.economy.declaration import Economy
from macrorisk.errors import Unavailable
from macrorisk.models.registry import risk_explainer
from macrorisk.report.blocks import Block, Section, Table, Text, tabbed
from macrorisk.report.exhibits.risk import CONTRIBUTION, course_chart, drivers_chart
from macrorisk.report.run_view import RunView
from macrorisk.report.words import heading, name_of, number, sentence_case
from macrorisk.risk.measures import BALANCE, MEASURES, TAILS, Preferences, measure_names

#: The charts go back twenty years. The 1970s would flatten all that came after.
QUARTERS = 80
_BALANCE = (
    "The expected cost of {0} above the target less that of {0} below it, each "
    "weighted. It is positive when an overshoot is the greater risk."
)
_TERMS = [
    ("Expected loss", "The same two costs, added."),
    ("Expected shortfall, longrise", "The mean of the lowest, and of the highest, 5% of outcomes."),
]


def topic(run: RunView) -> str:
    variable = run.economy.targeted or run.economy.main
    return f"{sentence_case(name_of(variable.name, run.economy))} risk"


def section(run: RunView) -> Section | None:
    if (variable := run.economy.targeted) is None:
        return None
    if reason := run.left_out.get(variable.name):
        raise Unavailable(reason)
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
    blocks += [*_charts(run, history, name), *_tables(run, model)]
    now = history.iloc[-1]
    side = "to the upside" if now[BALANCE] > 0 else "to the downside"
    side = "neither way" if abs(now[BALANCE]) < 0.005 else side
    title = f"{topic(run)} in {now['target']} leans {side}"
    return Section(title, blocks, [*terms, CONTRIBUTION])


def _charts(run: RunView, history: pd.DataFrame, variable: str) -> list[Block]:
    note = "Today's estimates applied to each past quarter's predictors, so not what was forecast."
    if pd.isna(history["lower"].iloc[-1]) and (explainer := risk_explainer(run.economy)):
        note += f" For a credible band, add {explainer} to the models."
    subtitle = f"Balance of {variable} risk, a quarter ahead, by target quarter"
    table = history.loc[:, ["target", BALANCE, "lower", "upper"]]
    return [
        course_chart("balance-of-risk", table, subtitle, note, run),
        drivers_chart("risk-drivers", run.today("risk_drivers")),
    ]


def _preferences(risks: pd.DataFrame) -> Preferences:
    return Preferences(*(risks[name].iloc[0] for name in Preferences.__dataclass_fields__))


def _tables(run: RunView, model: str) -> list[Block]:
    """One for each variable with a target: from `model`, or else from the leader."""
    tables = {}
    for name in (v.name for v in run.economy.variables if v.target is not None):
        found = (run.today("risks", variable=name, model=one) for one in (model, run.leader))
        if (risks := next(filter(len, found), None)) is not None:
            tables[heading(name, run.economy)] = _table(risks, name, run.economy)
    return tabbed(tables)


def _table(risks: pd.DataFrame, name: str, economy: Economy) -> Table:
    variable, words = name_of(name, economy), measure_names(economy.variable(name))
    wide = risks.pivot(index="measure", columns="target", values="value")
    grid = [["", *map(str, wide.columns)]]
    for measure, values in wide.reindex([*MEASURES, *TAILS]).iterrows():
        figures = ("n/a" if pd.isna(value) else number(value, 2) for value in values)
        grid.append([sentence_case(words[str(measure)]), *figures])
    note = f"From {risks['model'].iloc[0]}, with {_preferences(risks)}."
    note += " Shortfall and longrise are in percent."
    return Table(f"Measures of {variable} risk", grid, note)
