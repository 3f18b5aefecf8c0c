"""`macrorisk risk`, and the flags that state a user's preferences over risks."""

from typing import TYPE_CHECKING, Annotated

import typer

from macrorisk.errors import MacroriskError
from macrorisk.words import listed

from . import options
from .display.terminal import say_notice

if TYPE_CHECKING:
    from macrorisk.arrays import Floats

MOST_EDGES = 40

TargetBand = Annotated[
    str | None,
    typer.Option("--target-band", metavar="LOW,HIGH", help="Default: the policy target, or 2."),
]
Exponents = Annotated[
    str | None,
    typer.Option(
        "--risk-exponents",
        metavar="BELOW,ABOVE",
        help="The power of a miss on each side of the target; 0 gives its chance. Default: 2.",
    ),
]
Weight = Annotated[
    str | None,
    typer.Option("--risk-weight", metavar="W", help="The weight on the low side. Default: 0.5."),
]
Bins = Annotated[
    str | None,
    typer.Option(
        "--bins", metavar="0,2,4", help="Also split the chance of the bins between these edges."
    ),
]
Format = options.TableCsvOrJson  # It was released under this name.


def risk(
    variable: Annotated[
        str | None,
        typer.Argument(
            metavar="[VARIABLE]", help="Default: the first with a policy target, such as inflation."
        ),
    ] = None,
    model: options.Model = None,
    target: options.Target = None,
    bins: Bins = None,
    target_band: TargetBand = None,
    risk_exponents: Exponents = None,
    risk_weight: Weight = None,
    format: options.TableCsvOrJson = "table",
    data: options.Data = None,
    store: options.StoreLocation = None,
    named: Annotated[
        str | None, typer.Option("--variable", metavar="NAME", help="The same as VARIABLE.")
    ] = None,
    economy: options.Economy = None,
) -> None:
    """Risk measures from the last weekly run, and the predictors that drive them.

    The drivers are those of next quarter, or of --target. Preferences default to that run's.

    Example: macrorisk risk --target-band 1,3 --bins 0,2,4 --data sample
    """
    from macrorisk.studies.risk_summary import summarise

    from ..storage.settings import risk_preferences
    from .display.risk import show_risks

    format, edges = options.table_format(format), parse_edges(bins)
    if variable and named and variable != named:
        raise MacroriskError(f"name one variable, not both {variable} and {named}")
    outlook = options.open_outlook(store, data, economy)
    info, declared = outlook.info, outlook.info.economy
    usual = (declared.targeted or declared.main).name
    variable = options.one_of(variable or named or usual, declared.names, "the variable")
    outlook.require(variable)
    given = target_band, risk_exponents, risk_weight
    targeted = [one.name for one in declared.variables if one.target is not None]
    if any(given) and variable not in targeted:
        why = (
            f"the target band is for {listed(targeted)}"
            if targeted
            else "there is no policy target"
        )
        raise MacroriskError(f"{why}; for {variable}, use --bins")
    stated = risk_preferences(*given, otherwise=outlook.run.parameters, economy=declared)
    preferences = stated if target_band else stated.about(variable, declared)
    asked = model or outlook.reference, variable, target, preferences, edges
    summary = summarise(info, outlook.forecasts, *asked)
    say_notice(outlook.run, format)
    show_risks(summary, format, outlook.simulated)


def parse_edges(text: str | None) -> "Floats | None":
    import numpy as np

    if text is None:
        return None
    try:
        edges = np.array([float(word.replace("−", "-")) for word in text.split(",")])
    except ValueError:
        edges = np.array([np.nan])
    if len(edges) > MOST_EDGES or not np.isfinite(edges).all() or (np.diff(edges) <= 0).any():
        wanted = f"up to {MOST_EDGES} rising numbers, like 0,2,4"
        raise MacroriskError(f"--bins must be {wanted}, not {text!r}")
    return edges
