"""`macrorisk synthesize`: weigh a file's scenarios against a reference forecast."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    table = "table"
    json = "json"


class Units(StrEnum):
    log = "log"
    compounded = "compounded"


def synthesize(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV file or workbook with a row a scenario.")
    ],
    output: Annotated[Format, typer.Option("--format", help="How to print.")] = Format.table,
    model: Annotated[
        str | None,
        typer.Option(help="The model whose forecast is the reference.", show_default="the leader"),
    ] = None,
    variable: Annotated[
        str | None, typer.Option(help="growth, inflation or unemployment.", show_default="growth")
    ] = None,
    target: Annotated[
        str | None, typer.Option(help="A quarter, such as 2009Q1.", show_default="next quarter")
    ] = None,
    units: Annotated[
        Units, typer.Option(help="Whether the file's rates are log changes or compounded.")
    ] = Units.log,
    backstop: Annotated[
        bool, typer.Option(help="Add a wide scenario that spans the others.")
    ] = True,
    baseline_constraint: Annotated[
        bool, typer.Option(help="Let no scenario weigh more than the baseline.")
    ] = True,
    store: Annotated[
        str | None, typer.Option(help="The store, for a file that lacks a reference or a baseline.")
    ] = None,
    data: Annotated[
        str | None, typer.Option(help="`sample` selects the simulated sample's store.")
    ] = None,
) -> None:
    """Weigh your scenarios against a statistical forecast, and see what they miss.

    FILE has a column `scenario`, and any of `p15`, `p50`, `p85`, other percentiles, `mean` and
    `sd`. Without a row named Reference, the latest weekly run's leading model is the reference.
    Without a row named Baseline, the SPF consensus is the baseline.

    Example: macrorisk synthesize examples/scenarios.csv --format json
    """
    from rich.console import Console

    from macrorisk.errors import MacroriskError
    from macrorisk.scenarios.reading import read_scenarios
    from macrorisk.scenarios.weekly import Options, file_table, synthesis_table

    from .synthesis_view import print_synthesis, synthesis_json

    options = Options(
        model=model,
        variable=variable,
        target=target,
        units=units.value,
        backstop=backstop,
        baseline_constraint=baseline_constraint,
    )
    scenarios = read_scenarios(file)
    if scenarios.self_contained:
        rows, simulated = file_table(scenarios, file.name, options), False
    else:
        from ..storage.outlook import latest_outlook
        from ..storage.settings import store_location
        from ..storage.store import Store

        try:
            outlook = latest_outlook(Store(store_location(store, data)))
        except MacroriskError as error:
            lacking = " or ".join(role.title() for role in scenarios.lacking)
            raise MacroriskError(f"{file} has no {lacking} row, and {error}") from None
        info, forecasts, simulated = outlook.info, outlook.forecasts, outlook.simulated
        rows = synthesis_table(info, forecasts, outlook.reference, file.name, scenarios, options)

    if output is Format.json:
        print(synthesis_json(rows, simulated))
        return
    console = Console()
    if not console.is_terminal:
        # A pipe has no width, and a name that is broken over lines cannot be searched for.
        console.width = 200
    if simulated:
        console.print("These results rest on simulated data.", style="yellow")
    print_synthesis(rows, console)
