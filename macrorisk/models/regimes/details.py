"""A forecast's `details`: each view's fit as `figure/view`, and its regimes' as `figure/view/1`.

A user's own views are written there too, so that a stored forecast can be explained, and its paths
drawn, without the file that they came from.
"""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import pandas as pd

from macrorisk.models.pools.details import WEIGHT
from macrorisk.models.regimes.views import BUILT_IN, BY_REGIME, MOST_REGIMES, RANGES, SOURCES, View

OF_A_VIEW = ("log_marginal_likelihood", "error", "rhat", "effective_size")
OF_A_REGIME = ("probability", "shock_sd")
_WEIGHT = f"{WEIGHT}/growth/"


def view_details(view: View, weight: float, fit: Mapping[str, Iterable[float]]) -> dict[str, float]:
    figures = {name: [round(float(x), 4) for x in fit[name]] for name in OF_A_VIEW + OF_A_REGIME}
    details = {_WEIGHT + view.name: weight}
    details |= {f"{name}/{view.name}": figures[name][0] for name in OF_A_VIEW}
    by_regime: dict[str, Iterable[float]] = {name: figures[name] for name in OF_A_REGIME}
    if view not in BUILT_IN:
        details[f"known_from/{view.name}"] = int(view.known_from.isoformat().replace("-", ""))
        for field, values in view.stated.items():
            if field in BY_REGIME:
                by_regime[field] = values
            else:
                details[f"{field}/{view.name}"] = values[0]
    for name, values in by_regime.items():
        details |= {f"{name}/{view.name}/{k}": value for k, value in enumerate(values, 1)}
    return details


def by_regime(details: Mapping[str, float], figure: str, view: str) -> tuple[float, ...]:
    keys = (f"{figure}/{view}/{regime}" for regime in range(1, MOST_REGIMES + 1))
    return tuple(details[key] for key in keys if key in details)


def weighted_views(details: Mapping[str, float]) -> dict[View, float]:
    """The views behind a forecast, with their weights. None if it is another model's."""
    built_in, found = {view.name: view for view in BUILT_IN}, {}
    for key, weight in details.items():
        name = key.removeprefix(_WEIGHT)
        if name == key or f"rhat/{name}" not in details:
            continue
        found[built_in.get(name) or _own_view(details, name)] = weight
    return found


def source_shares(weights: pd.DataFrame) -> pd.DataFrame:
    """The sum of `weight` by `target` and `source`. It is blank where no such view was known."""
    total = weights.pivot_table("weight", "target", "source", "sum")
    return total.reindex(columns=list(SOURCES)).rename_axis(columns=None).reset_index()


def _own_view(details: Mapping[str, float], name: str) -> View:
    stated: dict[str, Any] = {field: by_regime(details, field, name) for field in BY_REGIME}
    stated |= {field: details[key] for field in RANGES if (key := f"{field}/{name}") in details}
    day = date.fromisoformat(f"{details[f'known_from/{name}']:08.0f}")
    return View(name, known_from=day, **stated)
