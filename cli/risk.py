"""`macrorisk risk`, and the flags that state a user's preferences over risks."""

from typing import Annotated

import typer

from macrorisk.errors import MacroriskError

from . import options

TargetBand = Annotated[
    str | None,
    typer.Option("--target-band", metavar="LOW,HIGH", help="The inflation target. Default: 2."),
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
Format = Annotated[str, typer.Option("--format", metavar="table|csv")]


def risk(
    variable: Annotated[
        str, typer.Argument(metavar="[VARIABLE]", help="inflation, growth or unemployment.")
    ] = "inflation",
    model: options.Model = None,
    target: options.Target = None,
    bins: Bins = None,
    target_band: TargetBand = None,
    risk_exponents: Exponents = None,
    risk_weight: Weight = None,
    format: Format = "table",
    data: options.Data = None,
    store: options.StoreLocation = None,
) -> None:
    """Risk measures from the last weekly run, and the predictors that drive them.

    The drivers are those of next quarter, or of --target. Preferences default to that run's.

    Example: macrorisk risk --target-band 1,3 --bins 0,2,4 --data sample
    """
    from macrorisk.densities.codec import decode
    from macrorisk.economy.calendar import parse_quarter, quarter_name
    from macrorisk.economy.released import VARIABLES
    from macrorisk.evaluation.leader import HORIZON
    from macrorisk.models.registry import get_model, model_names

    from ..storage.settings import risk_preferences
    from ..tasks.stored.outlook import latest_outlook
    from .display.risk import NOT_CAUSAL, Answer, parse_edges

    format = options.one_of(format, ("table", "csv"), "--format")
    variable, edges = options.one_of(variable, VARIABLES, "the variable"), parse_edges(bins)
    given = target_band, risk_exponents, risk_weight
    if variable != "inflation" and any(given):
        raise MacroriskError(f"the target band is inflation's; for {variable}, use --bins")
    outlook = latest_outlook(options.open_store(store, data))
    preferences = risk_preferences(*given, otherwise=outlook.run.parameters)
    preferences = preferences if variable == "inflation" else None
    info, model = outlook.info, model or outlook.reference
    rows = outlook.forecasts.loc[outlook.forecasts["variable"] == variable]
    if model not in set(rows["model"]):
        others = ", ".join(sorted(set(rows["model"]))) or "none"
        raise MacroriskError(
            f"{model} has no forecast of {variable} on {info.origin}; --model can be: {others}"
        )
    rows = rows.loc[rows["model"] == model].sort_values("target")
    densities = dict(zip(rows["target"], map(decode, rows["density"]), strict=True))
    quarter = parse_quarter(target) if target else info.quarter + HORIZON
    if quarter_name(quarter) not in densities:
        if target:
            raise MacroriskError(f"{model} forecasts {', '.join(densities)}, not {target}")
        quarter = parse_quarter(min(densities))

    answer = Answer(format, outlook.simulated)
    title = f"{variable.capitalize()} from {model} as of {info.origin}, in percent"
    answer.add_forecasts(title, densities, preferences)
    known = get_model(model) if model in model_names() else None
    if known and (predictive := known.predictive(info, variable, quarter - info.quarter)):
        answer.add_drivers(predictive, preferences, edges)
        if preferences is None and edges is None:
            answer.notes.append(f"For what drives {variable}, give --bins.")
        answer.notes += [NOT_CAUSAL] * ("policy rate" in predictive.groups)
    else:
        answer.notes.append(f"{model} has no predictors to split its risk among; try --model.")
    if not rows["real_time"].to_numpy().all():
        answer.notes.append("This forecast is not real-time: it rests on later information.")
    answer.give()
