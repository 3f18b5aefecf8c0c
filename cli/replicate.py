"""`macrorisk replicate`."""

from typing import Annotated, Any

import typer

from . import options
from .display.terminal import deliver, note, say, show

#: For each paper, the module whose `replicate` computes its tables, and the inputs that it needs.
PAPERS = {
    "spf-garch": ("spf_garch", ("gdp", "unemployment", "spf", "spf_iqr", "nfci")),
    "density-regression": (
        "density_regression",
        ("fred_qd", "bond_premium", "commodities", "world_production"),
    ),
    "regime-views": ("regime_views", ("gdp", "unemployment")),
    "scenario-synthesis": ("scenario_synthesis", ()),
    "joint-bands": ("joint_bands", ("gdp", "policy_rate", "population")),
}


def replicate(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help=f"One of {', '.join(PAPERS)}.")],
    format: Annotated[str, typer.Option(metavar="table|csv")] = "table",
    data: options.Data = None,
) -> None:
    """Compute a paper's tables, and print each figure beside the published one.

    Example: macrorisk replicate scenario-synthesis
    """
    from importlib import import_module

    import pandas as pd

    from ..storage.exports import to_bytes

    module, inputs = PAPERS[options.one_of(paper, tuple(PAPERS), "the paper")]
    format = options.one_of(format, ("table", "csv"), "--format")
    compute, simulated = import_module(f"macrorisk.replication.{module}").replicate, False
    if inputs:
        from .loading import load_inputs

        options.require_us(f"replicate {paper}")
        known, simulated = load_inputs(data, inputs)
        rows = compute(known)
    else:
        rows = compute()
    if simulated:
        note("The computed figures come from simulated data, and say nothing about the paper.")
    if format == "csv":
        for remark in _notes(rows):
            note(remark)
        rows = rows.drop(columns="note", errors="ignore")
        rows = rows.assign(simulated=True) if simulated else rows
        deliver(to_bytes(rows, "csv", paper), None)
        return

    for table, group in rows.groupby("table", sort=False):
        title = f"Table {table}" if len(str(table)) <= 4 else str(table)
        say(f"{title}{' (simulated data)' * simulated}", "bold")
        lines = [
            [
                *(row["row"], row["column"]),
                "" if pd.isna(row["published"]) else f"{row['published']:g}",
                "n/a" if pd.isna(row["computed"]) else f"{row['computed']:z.{_digits(row)}f}",
            ]
            for row in group.to_dict("records")
        ]
        show([["Row", "Column", "Published", "Computed"], *lines], left=2)
        for remark in _notes(group):
            say(remark)
        say()


def _digits(row: dict[Any, Any]) -> int:
    return 4 if 0 < abs(row["published"]) < 0.01 else 3


def _notes(rows: Any) -> list[str]:
    return list(dict.fromkeys(rows["note"].dropna())) if "note" in rows else []
