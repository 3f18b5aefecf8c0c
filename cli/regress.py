"""`macrorisk regress` and `macrorisk shadow-rate`: the density regression, without a store."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from macrorisk.errors import MacroriskError

from . import options, risk

if TYPE_CHECKING:
    from macrorisk.studies.regression import RegressionStudy

AsOf = Annotated[
    str | None,
    typer.Option(
        "--as-of",
        metavar="DATE",
        help="Use what was public by then. Default: the last day on which no input was too old.",
    ),
]
Shocks = Annotated[
    Path | None,
    typer.Option(
        "--shocks",
        metavar="FILE",
        help="Structural shocks by quarter. A column 'policy rate' replaces that predictor, and "
        "one named for another group is compared with its contributions over --history.",
    ),
]


def regress(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Your table: a quarter column, target, predictors."),
    ] = None,
    column: Annotated[
        str | None, typer.Option("--column", metavar="NAME", help="The file's column to forecast.")
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=A,B", help="Columns that count as one driver. May be repeated."),
    ] = None,
    lags: Annotated[
        int | None,
        typer.Option(min=0, max=12, metavar="N", help="Lags of the file's target. Default: 4."),
    ] = None,
    ahead: Annotated[
        str, typer.Option(metavar="1,4", help="Quarters past the data, 1 to 12.")
    ] = "1-4",
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="variational or gibbs for the mixture; or a benchmark: ar, tvp-ar, sv-ar, "
            "tvpsv-ar, t-ar, qr, least-squares.",
        ),
    ] = "variational",
    components: Annotated[
        str | None,
        typer.Option(metavar="N|auto", help="1 to 10, or auto to choose by the ELBO. Default: 5."),
    ] = None,
    shrinkage: Annotated[
        float | None,
        typer.Option(
            metavar="B", help="The variational horseshoe's scale; 1 prunes less. Default: 1e-4."
        ),
    ] = None,
    sweeps: Annotated[
        int | None, typer.Option(metavar="N", help="Each Gibbs chain's length. Default: 10000.")
    ] = None,
    history: Annotated[
        int,
        typer.Option(min=0, metavar="N", help="Also refit and split the N quarters before."),
    ] = 0,
    bins: risk.Bins = None,
    shocks: Shocks = None,
    target_band: risk.TargetBand = None,
    risk_exponents: risk.Exponents = None,
    risk_weight: risk.Weight = None,
    sheet: options.Sheet = None,
    as_of: AsOf = None,
    format: risk.Format = "table",
    data: options.Data = None,
) -> None:
    """Forecast CPI inflation, or a column of your table, by density regression, and say why.

    The drivers are those of the first quarter of --ahead.

    \b
    Examples:
      macrorisk regress --ahead 1-12 --data sample
      macrorisk regress mine.csv --column inflation --group fuel=oil,gas
    """
    from macrorisk.economy.calendar import within
    from macrorisk.models.density_regression.fit import METHODS, Options
    from macrorisk.models.density_regression.rivals import RIVALS
    from macrorisk.models.density_regression.sample import LAGS, MOST_AHEAD
    from macrorisk.studies.regression import RegressionStudy

    from ..storage.settings import risk_preferences
    from .display.risk import show_risks

    format = options.one_of(format, ("table", "csv"), "--format")
    model = options.one_of(model, (*METHODS, *RIVALS), "--model")
    steps = within(options.parse_numbers(ahead, "--ahead"), range(1, MOST_AHEAD + 1), "horizon")
    given = _estimator_flags(model, components, shrinkage, sweeps)
    settings = Options(model if model in METHODS else METHODS[0], rescale=file is not None, **given)
    preferences = risk_preferences(target_band, risk_exponents, risk_weight)
    edges = risk.parse_edges(bins)
    if model in RIVALS and (bins or history):
        raise MacroriskError(f"--bins and --history explain the mixture, not the benchmark {model}")
    file, shocks = options.on_sheet(sheet, file, shocks)
    if file is None:
        if column or group or lags is not None:
            raise MacroriskError("--column, --group and --lags describe a file; name one")
        study, simulated = _consumer_prices("regress without a file", data, as_of)
    elif column is None or as_of:
        raise MacroriskError("a file needs --column NAME, and has no vintages for --as-of")
    else:
        lags, simulated = LAGS if lags is None else lags, False
        study = RegressionStudy.of_file(file, column, group or [], lags)
    compared = study.use_shocks(shocks)
    if compared and history < 8:
        raise MacroriskError(f"to compare shocks to {min(compared)}, give --history of 8 or more")
    study.forecast(model, steps, settings, preferences, edges)
    if history:
        study.look_back(history, steps[0], settings, preferences, compared)
    show_risks(study.summary, format, simulated)


def _consumer_prices(
    command: str, data: str | None, as_of: str | None
) -> tuple["RegressionStudy", bool]:
    """The study of US consumer prices, and whether its data are simulated."""
    from macrorisk.models.density_regression.inflation import INPUTS
    from macrorisk.studies.regression import RegressionStudy

    from .loading import load_inputs

    options.require_us(command)
    day = options.parse_day(as_of, "--as-of") if as_of else None
    known, simulated = load_inputs(data, INPUTS)
    return RegressionStudy.of_consumer_prices(known, day), simulated


def _estimator_flags(
    model: str, components: str | None, shrinkage: float | None, sweeps: int | None
) -> dict[str, Any]:
    """Those that were given. One that the model would ignore is refused."""
    from macrorisk.models.density_regression.fit import METHODS
    from macrorisk.models.density_regression.variational import MOST_COMPONENTS

    count = components
    if components is not None:
        counts = ("auto", *map(str, range(1, MOST_COMPONENTS + 1)))
        count = options.one_of(components, counts, "--components")
        count = int(count) if count.isdecimal() else count
    # The ELBO chooses the number of components for the sampler too.
    by_elbo = model == "variational" or (model == "gibbs" and count == "auto")
    flags = {
        "components": (count, model in METHODS),
        "shrinkage": (shrinkage, by_elbo),
        "sweeps": (sweeps, model == "gibbs"),
    }
    for name, (value, used) in flags.items():
        if value is not None and not used:
            raise MacroriskError(f"--{name} has no effect on --model {model}; leave it out")
    return {name: value for name, (value, _) in flags.items() if value is not None}


def shadow_rate(
    shocks: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Monetary shocks in points: quarter, policy rate."),
    ] = None,
    target_band: risk.TargetBand = None,
    risk_exponents: risk.Exponents = None,
    risk_weight: risk.Weight = None,
    sheet: options.Sheet = None,
    as_of: AsOf = None,
    format: risk.Format = "table",
    data: options.Data = None,
) -> None:
    """The policy rate that would have minimised each quarter's CPI inflation risk.

    Example: macrorisk shadow-rate --data sample
    """
    from ..storage.settings import risk_preferences
    from .display.risk import show_risks

    format = options.one_of(format, ("table", "csv"), "--format")
    preferences = risk_preferences(target_band, risk_exponents, risk_weight)
    [shocks] = options.on_sheet(sheet, shocks)
    study, simulated = _consumer_prices("shadow-rate", data, as_of)
    study.shadow_rate(shocks, preferences)
    show_risks(study.summary, format, simulated)
