"""`macrorisk dsge`: estimate the lower-bound model, see its responses, and hold a variable."""

from typing import Annotated

import typer

from macrorisk.errors import MacroriskError

from . import options

app = typer.Typer(
    help="The DSGE model with a lower bound: its estimates, responses and conditional paths.\n\n"
    "Example: macrorisk dsge hold policy_rate=4 --quarters 8 --data sample",
    no_args_is_help=True,
    rich_markup_mode=None,
)

AsOf = Annotated[
    str | None,
    typer.Option("--as-of", metavar="DATE", help="The day of the data. Default: the newest."),
]
Format = Annotated[str, typer.Option("--format", metavar="table|json")]
AtBound = Annotated[
    bool, typer.Option("--at-bound", help="Stay in the lower-bound regime, not the normal one.")
]
Draws = Annotated[
    int | None,
    typer.Option(metavar="N", help="Posterior draws. Default: 40000, as in the weekly run."),
]


@app.command()
def estimate(
    as_of: AsOf = None,
    draws: Draws = None,
    format: Format = "table",
    data: options.Data = None,
    store: options.StoreLocation = None,
) -> None:
    """Estimate the posterior, or find it in the store, and show it with its diagnostics.

    Example: macrorisk dsge estimate --data sample
    """
    from .display import dsge as view

    as_json = view.is_json(format)
    view.show_estimate(view.Setting.open(as_of, data, store, draws), as_json)


@app.command()
def responses(
    shock: Annotated[
        str, typer.Argument(metavar="SHOCK", help="demand, policy, productivity, subsidy or floor.")
    ],
    at_bound: AtBound = False,
    published: Annotated[
        bool, typer.Option("--published", help="Use the paper's mode, which needs no data.")
    ] = False,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change one of the parameters."),
    ] = None,
    as_of: AsOf = None,
    format: Format = "table",
    data: options.Data = None,
    store: options.StoreLocation = None,
) -> None:
    """Impulse responses to a shock of one standard deviation, at the posterior mode.

    Example: macrorisk dsge responses policy --published --set rate_smoothing=0.8
    """
    from macrorisk.models.dsge.equations import SHOCKS

    from .display import dsge as view

    shock, as_json = options.one_of(shock, SHOCKS, "the shock"), view.is_json(format)
    if published and as_of:
        raise MacroriskError("--published uses no data, so --as-of does not go with it")
    changed = _assignments(changes or [], "rate_smoothing=0.8")
    if several := [name for name, values in changed.items() if len(values) > 1]:
        raise MacroriskError(f"--set gives {several[0]} more than one value; use a decimal point")
    setting = None if published else view.Setting.open(as_of, data, store)
    values = {name: value for name, [value] in changed.items()}
    view.show_responses(setting, shock, at_bound, values, as_json)


@app.command()
def hold(
    held: Annotated[
        list[str],
        typer.Argument(
            metavar="VARIABLE=VALUES... | FILE",
            help="Percentages from this quarter on, such as policy_rate=4,4.5,5 or inflation=3;"
            " or a path file, as for `plausibility`.",
        ),
    ],
    quarters: Annotated[
        int | None, typer.Option(metavar="N", help="Repeat the last value up to N quarters.")
    ] = None,
    sheet: options.Sheet = None,
    at_bound: AtBound = False,
    as_of: AsOf = None,
    draws: Draws = None,
    format: Format = "table",
    data: options.Data = None,
    store: options.StoreLocation = None,
) -> None:
    """Hold the policy rate, growth or inflation on a path: what follows, and how plausible it is.

    Example: macrorisk dsge hold policy_rate=4 --quarters 8 --data sample
    """
    from pathlib import Path

    from macrorisk.densities.paths import Quantity
    from macrorisk.models.dsge.outlook import QUARTERS
    from macrorisk.paths.path_reading import read_paths
    from macrorisk.paths.stated_path import StatedPath

    from .display import dsge as view

    as_json, stated, typed = view.is_json(format), [], {}
    if quarters is not None and not 1 <= quarters <= QUARTERS:
        raise MacroriskError(f"--quarters must be from 1 to {QUARTERS}, not {quarters}")
    if len(held) == 1 and ("=" not in held[0] or Path(held[0][:200]).is_file()):
        if quarters:
            raise MacroriskError("--quarters goes with VARIABLE=VALUES; a file names its quarters")
        stated = read_paths(*options.on_sheet(sheet, Path(held[0])))
    else:
        options.on_sheet(sheet)
        typed = _assignments(held, "policy_rate=4,4.5,5")
    for name, values in typed.items():
        if len(values) > (quarters or QUARTERS):
            raise MacroriskError(
                f"{name} has {len(values)} values, for at most {quarters or QUARTERS} quarters"
            )
        values += values[-1:] * ((quarters or 0) - len(values))
    setting = view.Setting.open(as_of, data, store, draws)
    if typed:
        cells = {
            Quantity(name, quarter, quarter): value
            for name, values in typed.items()
            for quarter, value in enumerate(values, setting.info.quarter)
        }
        stated = [StatedPath(" ".join(held), " ".join(held), cells)]
    view.show_held(setting, stated, at_bound, as_json)


def _assignments(texts: list[str], example: str) -> dict[str, list[float]]:
    from macrorisk.paths.path_reading import variable_name

    found: dict[str, list[float]] = {}
    for text in texts:
        label, _, numbers = text.partition("=")
        if (name := variable_name(label)) in found:
            raise MacroriskError(f"{name} is given twice")
        try:
            found[name] = [float(word) for word in numbers.split(",")]
        except ValueError:
            raise MacroriskError(f"cannot read {text!r}; write it like {example}") from None
    return found
