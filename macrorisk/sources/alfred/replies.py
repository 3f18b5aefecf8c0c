"""A reply of FRED's API, saved as JSON."""

import orjson

from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.sources.alfred import forms
from macrorisk.tables import delimited, workbook
from macrorisk.tables.files import RawFile
from macrorisk.tables.limits import check_cells
from macrorisk.tables.read import Table

UNITS_ADVICE = "download the series in its own units (units=lin in the API)"


def is_json(content: bytes) -> bool:
    return not workbook.is_workbook(content) and b"{" in content[:32]


def read(file: RawFile) -> tuple[Table, int | None]:
    """The observations as a table, and their form (see `forms`) if the reply names it."""
    try:
        reply = orjson.loads(delimited.decode(file.name, file.content))
    except orjson.JSONDecodeError as error:
        cause = "the JSON is damaged or cut short"
        raise MacroriskError(f"{file.name}, line {error.lineno}: {cause}") from None
    reply = reply if isinstance(reply, dict) else {"observations": reply}
    records = reply.get("observations")
    if records is None and "vintage_dates" in reply:
        raise Unavailable(f"{file.name} lists vintage dates, but has no values")
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise MacroriskError(f"{file.name}: the JSON has no list of observations")
    if (units := str(reply.get("units") or "lin")).casefold() != "lin":
        raise MacroriskError(f"{file.name}: its units are {units[:30]!r}, not lin; {UNITS_ADVICE}")
    if reply.get("count", len(records)) != len(records):
        cause = f"it has {len(records)} of {reply['count']} observations, so it is only one page"
        raise MacroriskError(f"{file.name}: {cause}")
    if "series_id" in reply:
        records = [record | {"series_id": reply["series_id"]} for record in records]
    header = list({key: None for record in records for key in record})
    check_cells(file.name, len(header) * len(records))
    rows = [header, *([str(r.get(key, "")).replace("None", "") for key in header] for r in records)]
    known = (forms.WHOLE, forms.CHANGES, forms.FIRST_RELEASES)
    form = next((form for form in known if str(form) == str(reply.get("output_type"))), None)
    # A message's row number then counts the observations.
    return Table(file.name, rows, range(len(rows)), [len(header)] * len(rows)), form
