"""A forecast's `details`: each view's fit as `figure/view`, and its regimes' as `figure/view/1`.

A user's own views are written there too, so that a stored forecast can be explained, and its paths
drawn, without the file that they came from.
"""

from collections.abc import Iterable, Mapping
from datetime import date

from macrorisk.models.pools.details import WEIGHT
from macrorisk.models.regimes.views import BUILT_IN, MOST_REGIMES, View

OF_A_VIEW = ("log_marginal_likelihood", "error", "rhat", "effective_size")
OF_A_REGIME = ("probability", "shock_sd")
_WEIGHT = f"{WEIGHT}/growth/"


def view_details(view: View, weight: float, fit: Mapping[str, Iterable[float]]) -> dict[str, float]:
    figures = {name: [round(float(x), 4) for x in fit[name]] for name in OF_A_VIEW + OF_A_REGIME}
    details = {_WEIGHT + view.name: weight}
    details |= {f"{name}/{view.name}": figures[name][0] for name in OF_A_VIEW}
    by_regime: dict[str, Iterable[float]] = {name: figures[name] for name in OF_A_REGIME}
    if view not in BUILT_IN:
        by_regime |= {"growth": view.growth, "intercept_variance": view.intercept_variance}
        details[f"known_from/{view.name}"] = int(view.known_from.isoformat().replace("-", ""))
        details[f"persistence/{view.name}"] = view.persistence
        details[f"slope_variance/{view.name}"] = view.slope_variance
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
        view = built_in.get(name) or View(
            name,
            by_regime(details, "growth", name),
            date.fromisoformat(f"{details[f'known_from/{name}']:08.0f}"),
            by_regime(details, "intercept_variance", name),
            details[f"persistence/{name}"],
            details[f"slope_variance/{name}"],
        )
        found[view] = weight
    return found
