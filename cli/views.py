"""`macrorisk views`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options
from .display.terminal import deliver_table, say, show
from .report import ReportFile, write_report

if TYPE_CHECKING:
    from macrorisk.models.regimes.views import View
    from macrorisk.studies.regime_views import WeighedViews

TABLES = ("forecasts", "shares", "curves")


def views(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH]...",
            help="A file of views, or a folder with a year's stress-test tables. Default: show "
            "the built-in views.",
            show_default=False,
        ),
    ] = None,
    sheet: options.Sheet = None,
    only_views: options.OnlyViews = None,
    forecast: Annotated[
        bool, typer.Option("--forecast", help="Weigh the views, and forecast year-on-year growth.")
    ] = False,
    first: Annotated[
        str | None,
        typer.Option("--from", metavar="QUARTER", help="Or for past targets, from this one."),
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="QUARTER", help="The last of those targets.")
    ] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="The day of the data. Default: the newest.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="The pool, such as msar-ks. Default: msar.")
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(metavar="|".join(TABLES), help="For CSV or JSON. Default: forecasts."),
    ] = None,
    format: options.TableCsvOrJson = "table",
    report: ReportFile = None,
    data: options.Data = None,
    store: options.StoreLocation = None,
    economy: options.Economy = None,
) -> None:
    """Check views for the msar model; or weigh them, and forecast year-on-year growth.

    \b
    Example: macrorisk views examples/regime-views.csv
             macrorisk views --forecast --only-views fed-2018-3 --data sample
    """
    from macrorisk.economy.calendar import target_span
    from macrorisk.models.regimes.names import POOLED
    from macrorisk.models.regimes.views import BUILT_IN, chosen_views

    from ..storage.settings import setting

    format = options.table_format(format)
    files = options.on_sheet(sheet, *paths or ())
    if economy:
        options.require_us("views", economy)
    span = options.history_span(first, last)
    if not (forecast or span):
        flags = {"--as-of": as_of, "--model": model, "--table": table, "--report": report}
        flags |= {"--data": data, "--store": store}
        options.refuse(flags, "needs --forecast, or --from and --to")
        own = _read(files)
        return _show_priors(
            chosen_views(own, only_views) if only_views else own or BUILT_IN, format
        )

    table = options.chosen_table(table, TABLES, format)
    model = options.one_of(model or "msar", tuple(POOLED), "--model")
    if span:
        options.refuse(
            {"--forecast": forecast or None}, "is not for a history, which --from asks for"
        )
        target_span(*span)
    own, only = _read(files or setting("views") or ()), setting("only_views", only_views)
    chosen_views(own, only)
    options.require_us("views", economy)

    from macrorisk.forecasting.schedule import require_data_on
    from macrorisk.studies.regime_views import weigh_views

    from .loading import load_day

    inputs = ["gdp", "unemployment", *["recessions"] * bool(report)]
    info, simulated = load_day(inputs, as_of, data, store, require_data_on)
    found = weigh_views(info, own, only, model, first, last)
    if format == "table":
        _show_weighed(found, simulated)
    else:
        deliver_table(getattr(found, table), format, simulated)
    if report:
        from macrorisk.report.exhibits.regime_views import sections
        from macrorisk.report.page import page_of
        from macrorisk.report.run_view import RunView

        parts = sections(found.forecasts, found.curves, RunView(info=info, simulated=simulated))
        dateline = f"Data as of {info.origin}"
        write_report(page_of("Regime Views", parts, simulated, dateline=dateline), report)
    return None


def _read(files: str | Sequence[Path]) -> tuple["View", ...]:
    if not files:
        return ()
    from macrorisk.models.regimes.reading import read_setting

    return read_setting(files)


def _show_priors(chosen: Sequence["View"], format: str) -> None:
    if format != "table":
        from macrorisk.models.regimes.reading import views_table

        return deliver_table(views_table(chosen), format)

    def spelled(values: Sequence[float]) -> str:
        return ", ".join(f"{x:zg}" for x in values)

    rows = [
        [
            view.name,
            view.known,
            *(spelled(view.growth), spelled(view.prior.intercepts)),
            spelled(list(dict.fromkeys(view.intercept_variance))),
            *(f"{view.persistence:g}", f"{view.slope_variance:g}"),
        ]
        for view in chosen
    ]
    header = ["View", "Known from", "Growth by regime (% a year)", "Intercepts"]
    show([[*header, "Intercept variance", "Persistence", "Slope variance"], *rows], left=5)
    for view in chosen:
        if further := list(view.stated.items())[4:]:
            say(f"{view.name}: {'; '.join(f'{field} {spelled(x)}' for field, x in further)}")
    say("These are priors. To add views to the built-in ones: weekly --models msar --views PATH")
    return None


def _show_weighed(found: "WeighedViews", simulated: bool) -> None:
    from macrorisk.models.regimes.views import POOL
    from macrorisk.report.exhibits.regime_views import views_grid
    from macrorisk.report.exhibits.weights import mean_shares

    pool = found.forecasts.loc[found.forecasts["source"] == POOL]
    say(f"Year-on-year growth by {pool['view'].iloc[0]}{' (simulated data)' * simulated}", "bold")
    columns = {"mean": "Mean", "sd": "SD", "q05": "5%", "q50": "Median", "q95": "95%"}
    columns |= {"outcome": "Outcome"} if pool["outcome"].notna().any() else {}
    rows = [
        [row["origin"], row["target"], *(f"{row[c]:z.2f}".replace("nan", "") for c in columns)]
        for row in pool.tail(8).to_dict("records")
    ]
    show([["Origin", "Target", *columns.values()], *rows], left=2)
    if len(pool) > len(rows):
        say(f"These are the last {len(rows)} of {len(pool)} targets. For all: --format csv")
    say()
    show(views_grid(found.forecasts), left=2)
    once = pool["origin"].nunique() == 1
    for finding in mean_shares(found.shares.head(1) if once else found.shares):
        say(f"{finding}.")
