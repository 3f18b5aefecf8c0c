"""The notice that an economy's track record rests on data without vintages."""

from macrorisk.economy.calendar import quarter_start
from macrorisk.realtime.information import Data
from macrorisk.realtime.vintages import BACKDATED
from macrorisk.report.words import series_name
from macrorisk.words import listed


def pseudo_real_time(data: Data) -> str:
    """A sentence, unless the variables and the index have vintages from the record's start."""
    economy = data.economy
    start = quarter_start(economy.record_from - max(economy.horizons))

    def backdated(name: str) -> bool:
        held = data.inputs[name]
        days = (pair for series in held.names for pair in held.bases(series).items())
        later = (basis for day, basis in days if day > start)
        return held.until(start).backdated or BACKDATED in later

    read = (*(variable.input for variable in economy.variables), economy.financial_index or "")
    names = [series_name(n, economy) for n in read if n in data.inputs and backdated(n)]
    if not names:
        return ""
    return f"The record is pseudo-real-time: it lacks past vintages of {listed(names)}."
