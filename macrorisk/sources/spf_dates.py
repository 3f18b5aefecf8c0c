"""The days on which the Survey of Professional Forecasters came out."""

import re
from datetime import date

from macrorisk.economy.calendar import quarter_name, quarter_of
from macrorisk.errors import MacroriskError
from macrorisk.tables import dates, delimited
from macrorisk.tables.files import RawFile
from macrorisk.tables.limits import check_size

NAME = "spf-release-dates.txt"

#: The Philadelphia Fed took the survey over with 1990Q3, and knows no earlier day.
FIRST_DATED = 4 * 1990 + 2

_SURVEY = re.compile(r'[\s",;]*(?:(\d{4})[\s:",;]*)?Q([1-4])\b(.*)', re.IGNORECASE)


def release_days(file: RawFile) -> dict[int, date]:
    """The news release date of each survey, by its quarter."""
    check_size(file.name, len(file.content))
    lines = delimited.decode(file.name, file.content).splitlines()
    surveys: dict[int, tuple[int, str]] = {}
    year, starred, last = None, False, 0
    for number, line in enumerate(lines, 1):
        found = _SURVEY.match(line)
        if not found or re.search("[a-z]{3}", found[3]):
            continue
        # Only a year's first row names it.
        year = int(found[1]) if found[1] else year
        days = re.findall(r"\d+[-/.]\d+[-/.]\d{2,}", found[3])
        if year is None or len(days) != 2:
            cause = "a survey needs its year, its deadline and its release date"
            raise MacroriskError(f"{file.name}, row {number}: {cause}")
        quarter = 4 * year + int(found[2]) - 1
        if quarter in surveys:
            cause = f"the survey of {quarter_name(quarter)} is there twice"
            raise MacroriskError(f"{file.name}, row {number}: {cause}")
        surveys[quarter], starred, last = (number, days[1]), starred or "*" in line, number
    if not surveys:
        raise MacroriskError(f"{file.name}: there is no row like '1991 Q1  2/16/91  2/21/91'")
    # The dates that a cut file lacks would be guessed, and too early after a shutdown.
    if starred and not any(line.lstrip(' \t"').startswith("*") for line in lines[last:]):
        cause = "the notes on the starred dates are missing, so the file is cut short"
        raise MacroriskError(f"{file.name}, row {len(lines)}: {cause}")
    return _read_days(file, surveys)


def _read_days(file: RawFile, surveys: dict[int, tuple[int, str]]) -> dict[int, date]:
    numbers = [number for number, _ in surveys.values()]
    try:
        days = dates.days([spelled for _, spelled in surveys.values()])
    except dates.BadDate as error:
        raise MacroriskError(f"{file.name}, row {numbers[error.position]}: {error}") from None
    for quarter, number, day in zip(surveys, numbers, days, strict=True):
        if not 0 <= quarter_of(day) - quarter <= 1:
            cause = f"the survey of {quarter_name(quarter)} cannot have come out on {day}"
            raise MacroriskError(f"{file.name}, row {number}: {cause}")
    return {q: day for q, day in zip(surveys, days, strict=True) if q >= FIRST_DATED}
