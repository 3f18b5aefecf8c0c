"""A table as CSV in which text stays text."""

import pandas as pd
from pandas.api.types import is_string_dtype


def csv_text(rows: pd.DataFrame) -> str:
    """An apostrophe goes before text that a spreadsheet would run as a formula."""
    texts = [str(column) for column in rows if is_string_dtype(rows[column].dtype)]
    safe = {c: rows[c].replace(r"^([=+\-@\t\r])", r"'\1", regex=True) for c in texts}
    return rows.assign(**safe).to_csv(index=False, lineterminator="\n")
