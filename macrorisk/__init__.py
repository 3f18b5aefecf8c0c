"""Real-time macroeconomic risk: density forecasts, their record, and scenarios.

The names here are the public API. They work without Prefect or a store, and each is imported on
first use, so that the command line starts quickly.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from macrorisk.backtest import backfill, forecast, load_data, score_forecasts
    from macrorisk.densities.base import Density
    from macrorisk.densities.codec import decode
    from macrorisk.densities.families import Normal, StudentT
    from macrorisk.densities.joint import CopulaJoint, Joint
    from macrorisk.densities.mixture import Mixture
    from macrorisk.densities.paths import Quantity
    from macrorisk.errors import MacroriskError, Unavailable
    from macrorisk.evaluation.ranking import evaluate
    from macrorisk.evaluation.window import Window
    from macrorisk.models.base import Forecast, Model
    from macrorisk.realtime.information import InformationSet
    from macrorisk.scenarios.bands import bands
    from macrorisk.scenarios.conditioning import condition
    from macrorisk.scenarios.events import chance
    from macrorisk.scenarios.path_tilting import tilt_paths
    from macrorisk.scenarios.reading import synthesize_file
    from macrorisk.scenarios.risk import Preferences, risk_measures
    from macrorisk.scenarios.simulation import model_paths
    from macrorisk.scenarios.statement import Statement
    from macrorisk.scenarios.synthesis import synthesize
    from macrorisk.scenarios.tilting import tilt

__all__ = [
    "CopulaJoint",
    "Density",
    "Forecast",
    "InformationSet",
    "Joint",
    "MacroriskError",
    "Mixture",
    "Model",
    "Normal",
    "Preferences",
    "Quantity",
    "Statement",
    "StudentT",
    "Unavailable",
    "Window",
    "backfill",
    "bands",
    "chance",
    "condition",
    "decode",
    "evaluate",
    "forecast",
    "load_data",
    "model_paths",
    "risk_measures",
    "score_forecasts",
    "synthesize",
    "synthesize_file",
    "tilt",
    "tilt_paths",
]

_HOMES = {
    "CopulaJoint": "macrorisk.densities.joint:CopulaJoint",
    "Density": "macrorisk.densities.base:Density",
    "Forecast": "macrorisk.models.base:Forecast",
    "InformationSet": "macrorisk.realtime.information:InformationSet",
    "Joint": "macrorisk.densities.joint:Joint",
    "MacroriskError": "macrorisk.errors:MacroriskError",
    "Mixture": "macrorisk.densities.mixture:Mixture",
    "Model": "macrorisk.models.base:Model",
    "Normal": "macrorisk.densities.families:Normal",
    "Preferences": "macrorisk.scenarios.risk:Preferences",
    "Quantity": "macrorisk.densities.paths:Quantity",
    "Statement": "macrorisk.scenarios.statement:Statement",
    "StudentT": "macrorisk.densities.families:StudentT",
    "Unavailable": "macrorisk.errors:Unavailable",
    "Window": "macrorisk.evaluation.window:Window",
    "backfill": "macrorisk.backtest:backfill",
    "bands": "macrorisk.scenarios.bands:bands",
    "chance": "macrorisk.scenarios.events:chance",
    "condition": "macrorisk.scenarios.conditioning:condition",
    "decode": "macrorisk.densities.codec:decode",
    "evaluate": "macrorisk.evaluation.ranking:evaluate",
    "forecast": "macrorisk.backtest:forecast",
    "load_data": "macrorisk.backtest:load_data",
    "model_paths": "macrorisk.scenarios.simulation:model_paths",
    "risk_measures": "macrorisk.scenarios.risk:risk_measures",
    "score_forecasts": "macrorisk.backtest:score_forecasts",
    "synthesize": "macrorisk.scenarios.synthesis:synthesize",
    "synthesize_file": "macrorisk.scenarios.reading:synthesize_file",
    "tilt": "macrorisk.scenarios.tilting:tilt",
    "tilt_paths": "macrorisk.scenarios.path_tilting:tilt_paths",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'macrorisk' has no attribute {name!r}")
    return resolve_name(_HOMES[name])


def __dir__() -> list[str]:
    return list(__all__)
