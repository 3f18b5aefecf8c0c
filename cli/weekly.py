"""`macrorisk weekly`."""

from pathlib import Path
from typing import Annotated

import typer

from macrorisk.errors import MacroriskError

from . import options, risk


def weekly(
    as_of: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="Use only what was public by this day. Default: today for live data, and "
            "otherwise the day of the newest release.",
        ),
    ] = None,
    models: options.Models = None,
    views: options.Views = None,
    reference: Annotated[
        str | None,
        typer.Option(metavar="MODEL", help="The model that leads. Default: the best ranked."),
    ] = None,
    scenarios: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your scenarios or a stress test, to weigh.")
    ] = None,
    sheet: options.Sheet = None,
    variable: options.Variable = None,
    target: options.Target = None,
    units: options.Units = "log",
    no_backstop: options.NoBackstop = False,
    no_baseline_constraint: options.NoBaselineConstraint = False,
    conditional: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TEXT",
            help="A conditional scenario to store, such as "
            "'layoffs: growth given unemployment >= q95'. May be repeated.",
        ),
    ] = None,
    target_band: risk.TargetBand = None,
    risk_exponents: risk.Exponents = None,
    risk_weight: risk.Weight = None,
    data: options.Data = None,
    store: options.StoreLocation = None,
    workers: options.Workers = None,
) -> None:
    """Refit the models, judge them on their record, and weigh the scenarios.

    Example: macrorisk weekly --data sample --as-of 2008-11-30
    """
    from macrorisk.scenarios.synthesis.reading import read_scenarios
    from macrorisk.scenarios.synthesis.weekly import Options

    from ..flows import choices
    from ..flows.runtime.session import prefect_session
    from ..storage.settings import risk_preferences
    from .display.outlook import show_outlook

    day = options.parse_day(as_of, "--as-of") if as_of is not None else None
    choices.require_past(day)
    scenarios, *views = options.on_sheet(sheet, scenarios, *views or ())
    own = options.absolute(views)
    choices.chosen_models(models, reference, own)
    choices.conditionals(conditional or [])
    risks = target_band, risk_exponents, risk_weight
    risk_preferences(*risks)
    about = Options(
        None, variable, target, None, units, not no_backstop, not no_baseline_constraint
    )
    if scenarios:
        read_scenarios(scenarios.resolve())
    elif about != Options():
        raise MacroriskError("flags that describe a scenario file need --scenarios FILE")
    source, place = options.prepare_run(data, store, workers)
    with prefect_session():
        from ..flows.weekly import weekly

        path = str(scenarios.resolve()) if scenarios else None
        about = about if scenarios else None
        number = weekly(
            day, models, reference, path, about, conditional, source, place.location, own, *risks
        )
    show_outlook(place, number)
