"""How fresh each input was at an origin."""

from typing import Any

import pandas as pd

from macrorisk.economy.declaration import Series
from macrorisk.errors import Unavailable
from macrorisk.realtime import freshness
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.vintages import Vintages

_COLUMNS = [
    "origin",
    "series",
    "title",
    "last_period",
    "known_from",
    "age_days",
    "basis",
    "problem",
]


def inventory(info: InformationSet) -> pd.DataFrame:
    """A row for each series: its last period, its release day, and why it is unusable, if it is."""
    rows: list[tuple[Any, ...]] = []
    for name, vintages in info.inputs.items():
        if isinstance(vintages, str):
            rows.append((name, info.economy.label_of(name), None, None, None, None, vintages))
        else:
            shown = _shown(info.economy.input_of(name), vintages)
            if name in info.economy.optional_inputs:
                # A question that the survey did not ask yet is no problem.
                shown = [series for series in shown if series in vintages.names] or shown
            rows += [_describe(info, vintages, series) for series in shown]
    table = pd.DataFrame(
        [(info.origin.isoformat(), *row) for row in rows], columns=pd.Index(_COLUMNS)
    )
    return table.astype({"age_days": "Int64", "problem": "string"})


def _shown(declared: Series, vintages: Vintages) -> list[str]:
    """The series that stand for an input. A large panel is released whole, so one will do."""
    if declared.shown:
        return [f"{declared.name}.{part}" for part in declared.shown]
    names = vintages.names or [declared.name]
    return names if len(names) <= 5 else names[:1]


def _describe(info: InformationSet, vintages: Vintages, series: str) -> tuple[Any, ...]:
    try:
        info.release(series)
        problem = None
    except Unavailable as reason:
        problem = str(reason)
    title, release = info.economy.label_of(series), vintages.latest(series)
    if release is None:
        return series, title, None, None, None, None, problem
    known, age = release.known_from.isoformat(), (info.origin - release.known_from).days
    last = freshness.last_period(info.economy.input_of(series), release)
    return series, title, last, known, age, release.basis, problem
