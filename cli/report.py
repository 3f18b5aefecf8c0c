"""`macrorisk report`, and the `--report` flag of other commands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options
from .display.terminal import deliver, note, say, say_notice

if TYPE_CHECKING:
    from macrorisk.report.page import Report

ReportFile = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", help="Write an HTML report too.")
]


def report(
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The file to write. Default: the one in the store."),
    ] = None,
    run: options.RunNumber = None,
    data: options.Data = None,
    store: options.StoreLocation = None,
    economy: options.Economy = None,
) -> None:
    """Write a run's report again: one HTML file that opens offline.

    Example: macrorisk report --data sample --output report.html
    """
    from ..tasks.stored.report import keep_report, reported_run, stored_report

    place = options.open_store(store, data, economy)
    found = reported_run(place, run)
    made = stored_report(place, found)
    say_notice(found, "html")
    if output:
        write_report(made, output)
    else:
        _warn(made)
        say(f"Report{' (simulated data)' * made.simulated}: {keep_report(place, found, made)}")


def write_report(made: "Report", output: Path) -> None:
    """Says where on standard error, which keeps a command's own result fit for a pipe."""
    deliver(made.html().encode(), output)
    _warn(made)
    note(f"Report{' (simulated data)' * made.simulated}: {output}")


def _warn(made: "Report") -> None:
    for failure in made.failures:
        note(f"Warning: {failure}", "yellow")
