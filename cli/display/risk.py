"""What `risk`, `regress` and `shadow-rate` print."""

import numpy as np
import pandas as pd

from macrorisk.studies.risk_summary import RiskSummary

from ...storage.exports import to_bytes
from .terminal import deliver, note, say, show


def show_risks(summary: RiskSummary, format: str, simulated: bool) -> None:
    if format == "csv":
        rows = [
            (name, row, column, value if np.isfinite(value) else np.nan)
            for name, (_, table) in summary.tables.items()
            for row, values in table.iterrows()
            for column, value in values.items()
        ]
        long = pd.DataFrame(rows, columns=pd.Index(["table", "row", "column", "value"]))
        long = long.assign(simulated=True) if simulated else long
        for remark in summary.notes:
            note(remark)
        deliver(to_bytes(long, "csv", "risk"), None)
        return
    for title, table in summary.tables.values():
        say(title + " (simulated data)" * simulated, "bold")
        grid = [["", *(str(column).replace("_", " ") for column in table.columns)]]
        values = table.to_numpy(float)
        # A target in small units would otherwise print as zeros.
        largest = np.abs(values[np.isfinite(values)]).max(initial=0)
        style = "z.2f" if 0.3 <= largest < 1e7 else "z.3g"
        for row, line in zip(table.index, values, strict=True):
            grid.append([str(row), *(f"{v:{style}}" if np.isfinite(v) else "n/a" for v in line)])
        show(grid)
        say()
    for remark in summary.notes:
        say(remark)
