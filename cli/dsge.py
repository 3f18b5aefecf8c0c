"""`macrorisk dsge`: estimate the lower-bound model, see its responses, and hold a variable."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from macrorisk.errors import MacroriskError, Unavailable

from . import options
from .report import ReportFile, SparingInputs

if TYPE_CHECKING:
    from macrorisk.realtime.information import Data
    from macrorisk.studies.dsge import DsgeStudy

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
    format: options.TableCsvOrJson = "table",
    table: Annotated[
        str | None, typer.Option(metavar="parameters|history", help="The table for CSV.")
    ] = None,
    data: options.Data = None,
    store: options.StoreLocation = None,
    economy: options.Economy = None,
) -> None:
    """Estimate the posterior, or find it in the store, and show it with its diagnostics.

    Example: macrorisk dsge estimate --data sample
    """
    from .display.dsge import show_estimate

    table = options.chosen_table(table, ("parameters", "history"), options.table_format(format))
    format, study = options.table_format(format), _open(as_of, data, store, economy, draws)
    show_estimate(study, study.estimate(), format, table)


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
    format: options.TableCsvOrJson = "table",
    data: options.Data = None,
    store: options.StoreLocation = None,
    economy: options.Economy = None,
) -> None:
    """Impulse responses to a shock of one standard deviation, at the posterior mode.

    Example: macrorisk dsge responses policy --published --set rate_smoothing=0.8
    """
    from macrorisk.models.dsge import parameters
    from macrorisk.models.dsge.equations import BOUND, NORMAL, SHOCKS
    from macrorisk.studies.dsge import impulse_responses

    from .display.dsge import show_responses

    shock, format = options.one_of(shock, SHOCKS, "the shock"), options.table_format(format)
    if economy:
        options.require_us("dsge", economy)
    if published and as_of:
        raise MacroriskError("--published uses no data, so --as-of does not go with it")
    changed = _assignments(changes or [], "rate_smoothing=0.8")
    if several := [name for name, values in changed.items() if len(values) > 1]:
        raise MacroriskError(f"--set gives {several[0]} more than one value; use a decimal point")
    study = None if published else _open(as_of, data, store, economy)
    values = {name: value for name, [value] in changed.items()}
    mode, regime = study.mode() if study else parameters.published(), BOUND if at_bound else NORMAL
    table = impulse_responses(parameters.changed(mode, values), shock, regime)
    show_responses(study, table, shock, regime, values, format)


@app.command(cls=SparingInputs)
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
    format: options.TableCsvOrJson = "table",
    report: ReportFile = None,
    data: options.Data = None,
    store: options.StoreLocation = None,
    economy: options.Economy = None,
) -> None:
    """Hold the policy rate, growth or inflation on a path: what follows, and how plausible it is.

    Example: macrorisk dsge hold policy_rate=4 --quarters 8 --data sample
    """
    from macrorisk.densities.paths import Quantity
    from macrorisk.models.dsge.equations import BOUND, NORMAL
    from macrorisk.models.dsge.outlook import QUARTERS
    from macrorisk.paths.path_reading import read_paths
    from macrorisk.paths.stated_path import StatedPath

    from .display.dsge import show_held

    format, stated, typed = options.table_format(format), [], {}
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
    study = _open(as_of, data, store, economy, draws)
    if typed:
        cells = {
            Quantity(name, quarter, quarter): value
            for name, values in typed.items()
            for quarter, value in enumerate(values, study.info.quarter)
        }
        stated = [StatedPath(" ".join(held), " ".join(held), cells)]
    regime = BOUND if at_bound else NORMAL
    show_held(study, *study.hold(stated, regime), regime, format, report)


def _open(
    as_of: str | None,
    data: str | None,
    store: str | None,
    economy: str | None,
    draws: int | None = None,
) -> "DsgeStudy":
    """The study that the flags name. Its estimates are kept in the store."""
    from macrorisk.forecasting.running import inputs_of
    from macrorisk.models.dsge import estimation
    from macrorisk.models.dsge.model import ZlbDsge
    from macrorisk.models.dsge.observables import observables
    from macrorisk.studies.dsge import DsgeStudy

    from .loading import load_day

    def require(known: "Data", day: date) -> None:
        try:
            observables(known.known_on(day))
        except Unavailable as reason:
            raise MacroriskError(
                f"{model.name} cannot run as of {day}: {reason}; give it other --data,"
                " or another --as-of"
            ) from None

    options.require_us("dsge", economy)
    model = ZlbDsge(draws=draws)
    estimation.require_draws(model.draws)
    info, simulated = load_day(inputs_of(model), as_of, data, store, require)
    return DsgeStudy(model, info, observables(info), simulated)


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
