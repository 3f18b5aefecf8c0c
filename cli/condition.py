"""`macrorisk condition`."""

from typing import Annotated

import typer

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
            help="Conditions on the others, such as 'inflation >= q90 and unemployment = 7'. One "
            "may have its own quarter or year, as in 'core_pce > 3 in 2026'.",
        ),
    ],
    model: options.Model = None,
    target: options.QuarterOrYear = None,
    draws: options.Draws = None,
    format: options.TableOrJson = "table",
    data: options.Data = None,
    store: options.StoreLocation = None,
) -> None:
    """Forecast one variable given the others, from the last weekly run.

    Within one quarter the answer is exact. Years, other quarters and further variables are
    answered from the drawn paths that meet the conditions.

    Example: macrorisk condition growth --given 'unemployment >= q90' --data sample
    """
    from macrorisk.forecasting.simulation import DRAWS
    from macrorisk.paths.path_tilting import FEW_DRAWS
    from macrorisk.scenarios.conditional.builtin import MARGINAL
    from macrorisk.scenarios.conditional.question import Question

    from ..storage.exports import to_bytes
    from .display.paths import naming_further_models, units_notes

    as_json, outlook = options.is_json(format), options.open_outlook(store, data)
    question = Question.parse(outlook.info, variable, " and ".join(given), target)
    model, notes = model.strip().lower() if model else outlook.correlated, []
    if question.needs_paths(outlook.forecasts, model):
        model = model or outlook.reference
        paths = outlook.paths(model, DRAWS if draws is None else draws)
        with naming_further_models(outlook, model):
            table = question.from_paths(paths, model)
        met = table.loc[table["scenario"] != MARGINAL, "draws"]
        counts = " to ".join(dict.fromkeys(f"{count:,}" for count in (met.min(), met.max())))
        noisy = " That is few, so the figures are noisy: draw more." * bool(met.min() < FEW_DRAWS)
        notes = [f"From {len(paths):,} drawn paths, of which {counts} meet the conditions.{noisy}"]
        notes += [*paths.notes, *(paths.beyond.notes() if paths.beyond else ())]
        notes += units_notes(paths.economy, paths.reach)
    else:
        table = question.from_joint(outlook.forecasts, model)
    if as_json:
        deliver(to_bytes(table.assign(simulated=outlook.simulated), "json", "scenarios"), None)
        return
    mark = " (simulated data)" if outlook.simulated else ""
    words = table["given"].max()
    say(f"{question.variable.capitalize()} given {words}", "bold")
    say(f"From {model} as of {outlook.info.origin}, in percent{mark}")
    levels = ["q05", "q10", "q50", "q90", "q95"]
    grid = [["Target", "", *(f"{int(level[1:])}%" for level in levels), "Chance of the condition"]]
    for row in table.to_dict("records"):
        chance = f"{100 * row['probability']:.3g}%" if row["probability"] > 0 else "an exact value"
        figures = (f"{row[level]:z.2f}" for level in levels)
        plain = row["scenario"] == MARGINAL
        grid.append([row["target"] * plain, row["scenario"], *figures, "" if plain else chance])
    show(grid, left=2)
    for note in notes:
        say(note, "dim")
