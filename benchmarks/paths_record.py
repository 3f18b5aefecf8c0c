"""How the joint band and the recession probability did in real time, 1990 to 2019.

    python benchmarks/paths_record.py DATA_FOLDER [MODEL ...]

There is an origin in week 8 of each quarter whose four-quarter path lies within those years.
"""

import sys

import numpy as np
import pandas as pd

from macrorisk.arrays import Numbers
from macrorisk.densities.paths import Paths
from macrorisk.economy.calendar import calendar_origin, parse_quarter, quarter_name
from macrorisk.economy.reading import US
from macrorisk.evaluation.scores import score
from macrorisk.forecasting.running import inputs_of, run_models
from macrorisk.forecasting.schedule import backfill_requests
from macrorisk.forecasting.simulation import model_paths
from macrorisk.models.registry import get_model
from macrorisk.paths.bands import bands
from macrorisk.paths.events import chance, holds
from macrorisk.realtime.information import Data
from macrorisk.realtime.outcomes import outcomes
from macrorisk.sources.folder import load

FIRST, LAST, WEEK, LEVEL = parse_quarter("1990Q1"), parse_quarter("2019Q4"), 8, 0.68


def record(data: Data, name: str) -> pd.DataFrame:
    """A row for each origin: the forecasts, and what happened."""
    known = outcomes(data.known_on(data.newest_release))
    realised = known.pivot(index="target", columns="variable", values="outcome")
    public = known.loc[known["variable"] == "growth"].set_index("target")["outcome_known"]
    requests = backfill_requests(
        [get_model(name)], (FIRST, LAST), [WEEK], US.horizons, data.newest_release
    )
    forecasts = run_models(data, requests).forecasts
    scores = score(forecasts, known)
    recession = {}
    for quarter in range(US.history_from, LAST - 2):
        growth = realised["growth"].reindex([quarter_name(quarter + h) for h in US.horizons])
        if not np.isnan(values := growth.to_numpy(float)).any():
            path = Paths(values[None, :, None], ("growth",), quarter)
            recession[quarter] = holds(path, "recession")[0]
    rows = []
    for quarter in range(FIRST, LAST - 2):
        info = data.known_on(calendar_origin(quarter, WEEK))
        paths = model_paths(info, forecasts, scores)
        band = bands(paths, [LEVEL]).merge(known, on=["variable", "target"], validate="1:1")
        assert len(band) == 12
        day = info.origin.isoformat()
        past = [was for q, was in recession.items() if public[quarter_name(q + 3)] <= day]
        rng = info.rng("independent")
        apart = Paths(rng.permuted(paths.values[:, :, :1], axis=0), ("growth",), quarter)
        inside = {
            kind: band["outcome"].between(band[f"{kind}_lower"], band[f"{kind}_upper"]).all()
            for kind in ("joint", "pointwise")
        }
        rows.append(
            inside
            | {"recession": recession[quarter], "frequency": np.mean(past)}
            | {"model": chance(paths, "recession").probability}
            | {"independent": chance(apart, "recession").probability}
        )
    return pd.DataFrame(rows).astype(float)


def summary(rows: pd.DataFrame) -> dict[str, Numbers]:
    def brier(probability: Numbers) -> float:
        return float(np.mean((probability - rows["recession"]) ** 2))

    return {
        "origins": len(rows),
        "inside the joint band": rows["joint"].mean(),
        "inside every pointwise band": rows["pointwise"].mean(),
        "origins followed by a recession": rows["recession"].sum(),
        "mean probability": rows["model"].mean(),
        "mean probability, independent quarters": rows["independent"].mean(),
        "Brier, model": brier(rows["model"]),
        "Brier, independent quarters": brier(rows["independent"]),
        "Brier, frequency known at the origin": brier(rows["frequency"]),
        "Brier, frequency in hindsight": brier(rows["recession"].mean()),
    }


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    names = sys.argv[2:] or ["spf-garch-t", "spf-garch-ccc", "ar-garch"]
    data = load(sys.argv[1], sorted({i for name in names for i in inputs_of(get_model(name))}))
    print(pd.DataFrame({name: summary(record(data, name)) for name in names}).round(4).to_string())
