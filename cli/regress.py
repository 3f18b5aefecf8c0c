"""`macrorisk regress` and `macrorisk shadow-rate`: the density regression, without a store."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from macrorisk.errors import MacroriskError

from . import options, risk
from .report import ReportFile, write_report

if TYPE_CHECKING:
    from macrorisk.realtime.information import Data
    from macrorisk.report.blocks import Section
    from macrorisk.report.run_view import RunView
    from macrorisk.studies.risk_summary import RiskSummary

#: Each table of `regress`, and the flags that it needs.
_TABLES = {
    **dict.fromkeys(("forecasts", "risks", "estimation", "density", "drivers", "bins"), ()),
    "fitted_risks": (),
    **dict.fromkeys(("refitted_risks", "history"), ("--history",)),
    **dict.fromkeys(("shocks", "shock_history"), ("--shocks", "--history")),
    **dict.fromkeys(
        ("scores", "confidence_set", "comparisons", "calibration", "unranked"), ("--evaluate",)
    ),
}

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
    format: options.TableCsvOrJson = "table",
    data: options.Data = None,
    evaluate: Annotated[
        str | None,
        typer.Option(
            metavar="FIRST[:LAST]",
            help="Judge it against the benchmarks on these target quarters, refitted for each.",
        ),
    ] = None,
    exclude: Annotated[
        str | None,
        typer.Option(metavar="SPANS", help="Targets not to evaluate, such as 2020Q1:2020Q4."),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Models to draw beside it and to judge it against. Default: none is drawn, and "
            "all but gibbs are judged.",
        ),
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Export one table, such as density, bins, fitted_risks, history or scores.",
        ),
    ] = None,
    report: ReportFile = None,
    economy: options.Economy = None,
) -> None:
    """Forecast CPI inflation, or a column of your table, by density regression, and say why.

    The drivers and the histories are those of the first quarter of --ahead.

    \b
    Examples:
      macrorisk regress --ahead 1-12 --data sample --report cpi.html
      macrorisk regress mine.csv --column inflation --group fuel=oil,gas --evaluate 2010Q1
    """
    from macrorisk.models.density_regression.fit import METHODS
    from macrorisk.models.density_regression.rivals import RIVALS
    from macrorisk.studies import regressing

    from ..storage.settings import economy_setting, risk_preferences
    from .display.risk import show_risks

    format = options.table_format(format)
    if table:
        table = options.chosen_table(table, tuple(_TABLES), format)
        given = {"--history": history, "--shocks": shocks, "--evaluate": evaluate}
        if lacking := [flag for flag in _TABLES[table] if not given[flag]]:
            raise MacroriskError(f"--table {table} needs {' and '.join(lacking)}")
    model = options.one_of(model, (*METHODS, *RIVALS), "--model")
    others = [
        options.one_of(name.strip(), (*METHODS, *RIVALS), "--against")
        for name in (against.split(",") if against is not None else [])
    ]
    drawn = report or table in ("density", "fitted_risks") or (format == "json" and not table)
    if others and not (evaluate or drawn):
        raise MacroriskError("--against needs --evaluate, --report, or a --table that it widens")
    count: Any = components
    if components is not None:
        count = options.one_of(components, tuple(map(str, regressing.COMPONENTS)), "--components")
        count = int(count) if count.isdecimal() else count
    declared = economy_setting(economy)
    preferences = risk_preferences(target_band, risk_exponents, risk_weight, economy=declared)
    steps, edges = options.parse_numbers(ahead, "--ahead") or [], risk.parse_edges(bins)
    file, shocks = options.on_sheet(sheet, file, shocks)
    source, simulated = (file, False) if file else _us_data("regress without a file", data, economy)
    summary = regressing.regress(
        source,
        column,
        groups=group or [],
        lags=lags,
        ahead=steps,
        model=model,
        against=others,
        preferences=preferences,
        bins=None if edges is None else edges.tolist(),
        history=history,
        evaluate=evaluate,
        exclude=exclude,
        shocks=shocks,
        as_of=options.parse_day(as_of, "--as-of") if as_of else None,
        components=count,
        shrinkage=shrinkage,
        sweeps=sweeps,
    )
    show_risks(summary, format, simulated, table)
    if report:
        from macrorisk.report.exhibits.regression import regression_sections

        run = None if file else _recessions(data, as_of)
        units = column or "CPI inflation, annualised %"
        sections = regression_sections(summary.everything(), units, str(preferences), run)
        _write("Density Regression", sections, summary, simulated, report, file)


def _us_data(command: str, data: str | None, economy: str | None) -> tuple["Data", bool]:
    """What the study of US consumer prices needs, and whether it is simulated."""
    from macrorisk.models.density_regression.inflation import INPUTS

    from .loading import load_inputs

    options.require_us(command, economy)
    return load_inputs(data, INPUTS)


def _recessions(data: str | None, as_of: str | None) -> "RunView":
    """They are loaded apart, lest their hindsight mark the forecast as not real-time."""
    from macrorisk.report.run_view import RunView
    from macrorisk.report.timeline import RECESSIONS

    from .loading import load_inputs

    known, simulated = load_inputs(data, [RECESSIONS])
    day = options.parse_day(as_of, "--as-of") if as_of else date.max
    return RunView(simulated=simulated, info=known.known_on(day))


def _write(
    title: str,
    sections: dict[str, "Section"],
    summary: "RiskSummary",
    simulated: bool,
    file: Path,
    own: Path | None = None,
) -> None:
    """`own` is the user's table, which heads the page in an economy's place."""
    from macrorisk.economy.reading import US
    from macrorisk.report.blocks import Section, Text
    from macrorisk.report.page import page_of

    if summary.notes:
        sections["Notes"] = Section("To bear in mind", [Text(note) for note in summary.notes])
    about, _ = next(iter(summary.tables.values()))
    economy = replace(US, name=own.name) if own else US
    write_report(page_of(title, sections, simulated, economy, about), file)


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
    format: options.TableCsvOrJson = "table",
    data: options.Data = None,
    report: ReportFile = None,
    economy: options.Economy = None,
) -> None:
    """The policy rate that would have minimised each quarter's CPI inflation risk.

    Example: macrorisk shadow-rate --data sample
    """
    from macrorisk.studies.regression import RegressionStudy

    from ..storage.settings import risk_preferences
    from .display.risk import show_risks

    format = options.table_format(format)
    preferences = risk_preferences(target_band, risk_exponents, risk_weight)
    [shocks] = options.on_sheet(sheet, shocks)
    day = options.parse_day(as_of, "--as-of") if as_of else None
    known, simulated = _us_data("shadow-rate", data, economy)
    study = RegressionStudy.of_consumer_prices(known, day)
    study.shadow_rate(shocks, preferences)
    show_risks(study.summary, format, simulated)
    if report:
        from macrorisk.report.exhibits.regression import shadow_section

        section = shadow_section(study.summary["shadow_rate"], _recessions(data, as_of))
        _write("Shadow Rate", {"Shadow rate": section}, study.summary, simulated, report)
