"""What `risk`, `regress` and `shadow-rate` print."""

import numpy as np
import orjson
import pandas as pd

from macrorisk.studies.risk_summary import RiskSummary

from ...storage.exports import to_bytes
from .terminal import deliver_json, deliver_table, note, say, show


def show_risks(summary: RiskSummary, format: str, simulated: bool, only: str | None = None) -> None:
    """`only` names the one table to export."""
    if only:
        _export(summary[only], summary, format, simulated)
    elif format == "json":
        found = summary.everything().items()
        tables = {name: orjson.loads(to_bytes(rows, format, name)) for name, rows in found}
        deliver_json({"simulated": simulated, **tables, "notes": summary.notes})
    elif format == "csv":
        rows = [
            (name, row, column, value if np.isfinite(value) else np.nan)
            for name, (_, table) in summary.tables.items()
            for row, values in table.iterrows()
            for column, value in values.items()
        ]
        long = pd.DataFrame(rows, columns=pd.Index(["table", "row", "column", "value"]))
        _export(long, summary, format, simulated)
    else:
        for name, (title, table) in summary.tables.items():
            say(title + " (simulated data)" * simulated, "bold")
            # A ranking has scores in the target's units beside p-values.
            _show(table.rename(columns=summary.headings), by_column=name == "confidence_set")
            say()
        for remark in summary.notes:
            say(remark)


def _export(rows: pd.DataFrame, summary: RiskSummary, format: str, simulated: bool) -> None:
    for remark in summary.notes:
        note(remark)
    deliver_table(rows, format, simulated)


def _show(table: pd.DataFrame, by_column: bool) -> None:
    grid = [["", *(str(column).replace("_", " ") for column in table.columns)]]
    values = table.to_numpy(float)
    # A target in small units would otherwise print as zeros.
    sizes = np.where(np.isfinite(values), np.abs(values), 0).max(axis=0, initial=0)
    sizes = sizes if by_column else np.full_like(sizes, sizes.max())
    usual = "z.3f" if by_column else "z.2f"
    styles = [usual if 0.3 <= size < 1e7 else "z.3g" for size in sizes]
    for row, line in zip(table.index, values, strict=True):
        cells = (f"{v:{s}}" if np.isfinite(v) else "n/a" for v, s in zip(line, styles, strict=True))
        grid.append([str(row), *cells])
    show(grid)
