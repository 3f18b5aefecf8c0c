"""Made-up forecasts and scores, in the tables' layout."""

import numpy as np
import pandas as pd
from scipy import stats

from macrorisk.densities.codec import encode
from macrorisk.densities.families import Normal
from macrorisk.densities.joint import CopulaJoint
from macrorisk.economy.calendar import calendar_origin, parse_quarter, quarter_end, quarter_name
from macrorisk.economy.declaration import JOINT
from macrorisk.economy.released import VARIABLES
from macrorisk.tables.schemas import QUANTILES

CORRELATION = np.array([[1.0, -0.15, -0.5], [-0.15, 1.0, -0.1], [-0.5, -0.1, 1.0]])
NORMALS = {
    "growth": Normal(2.0, 2.0),
    "inflation": Normal(2.5, 1.0),
    "unemployment": Normal(5.0, 0.3),
}
CORRELATED = CopulaJoint(NORMALS, CORRELATION)
INDEPENDENT = CopulaJoint(NORMALS, np.eye(3))


def forecast_rows(model, density, target="2009Q1", horizon=1, week=8, real_time=True):
    """One forecast's rows, from a joint density or from a dict of marginals."""
    joint = None if isinstance(density, dict) else density
    origin = calendar_origin(parse_quarter(target) - horizon, week).isoformat()
    shared = {"model": model, "origin": origin, "horizon": horizon, "week": week, "target": target}
    shared |= {"real_time": real_time, "overlaps": horizon > 0, "joint": joint and encode(joint)}
    return pd.DataFrame(
        shared
        | {"variable": name, "mean": one.mean(), "sd": one.sd(), "density": encode(one)}
        | {column: float(one.ppf(level)) for column, level in QUANTILES.items()}
        for name, one in (joint.marginals if joint else density).items()
    )


def score_rows(model, bias=0.0, first="1990Q1", last="2019Q4", horizon=1, week=8, real_time=True):
    """The scores of N(bias, 1) forecasts. Every model meets the same N(0, 1) outcomes."""
    targets = np.arange(parse_quarter(first), parse_quarter(last) + 1)
    outcomes = np.random.default_rng(1).standard_normal((3, 4 * 2100))[:, targets]
    shared = {
        "model": model,
        "origin": [calendar_origin(int(t) - horizon, week).isoformat() for t in targets],
        "horizon": horizon,
        "week": week,
        "target": [quarter_name(t) for t in targets],
        "outcome_known": [quarter_end(int(t) + 1).isoformat() for t in targets],
        "real_time": real_time,
        "overlaps": horizon > 0,
    }
    losses = -stats.norm.logpdf(outcomes, bias)
    tables = [
        shared
        | {"variable": variable, "outcome": outcome, "log_score": loss, "error": outcome - bias}
        | {"pit": stats.norm.cdf(outcome, bias), "crps": loss / 2, "quantile_score": loss / 4}
        for variable, outcome, loss in zip(VARIABLES, outcomes, losses, strict=True)
    ]
    tables.append(shared | {"variable": JOINT, "log_score": losses.sum(axis=0)})
    return pd.concat(map(pd.DataFrame, tables), ignore_index=True)
