"""`macrorisk condition`."""

from typing import Annotated

import typer

from macrorisk.errors import MacroriskError

from . import options
from .display.terminal import deliver, say, show


def condition(
    variable: Annotated[
        str, typer.Argument(metavar="VARIABLE", help="The one to forecast, such as growth.")
    ],
    given: Annotated[
        list[str],
        typer.Option(
            metavar="TEXT",
            help="Conditions on the others, such as 'inflation >= q90 and unemployment = 7'.",
        ),
    ],
    model: options.Model = None,
    target: options.Target = None,
    format: options.TableOrJson = "table",
    data: options.Data = None,
    store: options.StoreLocation = None,
) -> None:
    """Forecast one variable given the others, from the last weekly run.

    Example: macrorisk condition growth --given 'unemployment >= q90' --data sample
    """
    from macrorisk.economy.calendar import parse_quarter, quarter_name
    from macrorisk.scenarios.conditional.builtin import MARGINAL, scenario_table
    from macrorisk.scenarios.conditional.conditions import Scenario

    from ..storage.exports import to_bytes

    as_json, outlook = options.is_json(format), options.open_outlook(store, data)
    economy = outlook.info.economy
    scenario = Scenario.parse("conditional", variable, " and ".join(given), economy)
    model, rows = model or outlook.correlated, outlook.forecasts.dropna(subset="joint")
    if model not in set(rows["model"]):
        wanted = f"{model} has no joint forecast" if model else "no model has correlations"
        others = ", ".join(sorted(set(rows["model"]))) or "none"
        raise MacroriskError(f"{wanted} on {outlook.info.origin}; --model can be: {others}")
    rows = rows.loc[rows["model"] == model]
    if target:
        held, rows = rows["target"], rows.loc[rows["target"] == quarter_name(parse_quarter(target))]
        if rows.empty:
            raise MacroriskError(f"{model} forecasts {held.min()} to {held.max()}, not {target}")
    table = scenario_table(rows, model, [scenario], economy)
    table = table.loc[
        (table["variable"] == scenario.variable) & table["scenario"].isin([MARGINAL, scenario.name])
    ]
    if as_json:
        table = table.drop(columns="density").assign(simulated=outlook.simulated)
        deliver(to_bytes(table, "json", "scenarios"), None)
        return
    mark = " (simulated data)" if outlook.simulated else ""
    words = table["given"].max()
    say(f"{scenario.variable.capitalize()} given {words}", "bold")
    say(f"From {model} as of {outlook.info.origin}, in percent{mark}")
    levels = ["q05", "q10", "q50", "q90", "q95"]
    grid = [["Target", "", *(f"{int(level[1:])}%" for level in levels), "Chance of the condition"]]
    for row in table.to_dict("records"):
        chance = f"{100 * row['probability']:.3g}%" if row["probability"] > 0 else "an exact value"
        figures = (f"{row[level]:z.2f}" for level in levels)
        plain = row["scenario"] == MARGINAL
        grid.append([row["target"] * plain, row["scenario"], *figures, "" if plain else chance])
    show(grid, left=2)
