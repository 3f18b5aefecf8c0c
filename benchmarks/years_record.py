"""How `house` did on the further variables and horizons, and on years, against its yardsticks.

    python benchmarks/years_record.py DATA_FOLDER

The folder needs the Philadelphia Fed's `prob.xlsx`, which has the survey's mean histograms.
"""

import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

import macrorisk as mr
from macrorisk.economy.calendar import parse_quarter, quarter_of
from macrorisk.economy.declaration import ALL_HORIZONS
from macrorisk.models.registry import get_model
from macrorisk.models.variants import changed, extended
from macrorisk.realtime.information import Data
from macrorisk.realtime.survey_path import survey_path

INPUTS = ["gdp", "unemployment", "spf", "payrolls", "core_pce", "pce", "cpi", "spf_prices"]
#: For each variable: its sheet, and the inner edges of its bins from each survey on.
BINS = {
    "growth": ("PRGDP", {"1992Q1": np.arange(6, -3, -1), "2009Q2": np.arange(6, -4, -1)}),
    "inflation": ("PRPGDP", {"1992Q1": np.arange(8, -1, -1), "2014Q1": np.arange(8, -1, -1) / 2}),
    "unemployment": (
        "PRUNEMP",
        {
            "2009Q2": np.array([11, 10, 9.5, 9, 8.5, 8, 7.5, 7, 6]),
            "2014Q1": np.array([9, 8, 7.5, 7, 6.5, 6, 5.5, 5, 4]),
        },
    ),
}


def against_histograms(data: Data, folder: Path) -> pd.DataFrame:
    """Mean ranked probability scores on the survey's bins, in week 8 of 1992 to 2019."""
    years = mr.backfill(data, "house", "1992Q1", "2019Q4", weeks=[8], years=True).years
    scored = mr.score_years(data, years).merge(years[[*years.columns[:5], "density"]])
    sheets = pd.read_excel(folder / "prob.xlsx", [s for s, _ in BINS.values()], engine="calamine")
    rows = []
    for row in scored.loc[scored["measure"] == "average"].itertuples():
        (sheet, bins), day = BINS[row.variable], date.fromisoformat(row.origin)
        held = [edges for start, edges in bins.items() if parse_quarter(start) <= quarter_of(day)]
        if held and (lead := row.year - day.year) >= 0:
            table, edges = sheets[sheet], held[-1]
            [answers] = table.loc[
                4 * table["YEAR"] + table["QUARTER"] - 1 == quarter_of(day)
            ].values
            shares = answers[2 + lead * (len(edges) + 1) :][: len(edges) + 1].astype(float) / 100
            below = 1 - np.cumsum(shares)[:-1], mr.decode(row.density).cdf(edges)
            losses = [np.sum((cdf - (row.outcome < edges)) ** 2) for cdf in below]
            rows.append((row.variable, lead, *losses, 0.05 <= row.pit <= 0.95))
    table = pd.DataFrame(rows, columns=["variable", "years_ahead", "survey", "house", "inside_90"])
    groups = table.groupby(["variable", "years_ahead"])
    means = groups.mean().assign(count=groups.size())
    return means.assign(ratio=means["house"] / means["survey"])


def by_horizon(data: Data) -> pd.DataFrame:
    """Real-time forecasts of 1990 to 2019: the backcast in week 2, and all others in week 8."""
    usual, *optional = extended(get_model("ar-garch"), data.economy)
    autoregressions = [changed(m, horizons=ALL_HORIZONS, extends=None) for m in (usual, *optional)]
    scores = {}
    for name, runs in (("house", [("house", "all")]), ("ar", [(m, None) for m in autoregressions])):
        made = pd.concat(
            mr.backfill(data, model, "1990Q1", "2019Q4", weeks, horizons, variables).forecasts
            for model, variables in runs
            for weeks, horizons in (([2], [-1]), ([8], ALL_HORIZONS[1:]))
        )
        found = mr.score_forecasts(data, made).dropna(subset="pit")
        scores[name] = found.loc[found["real_time"]].set_index(["variable", "horizon", "origin"])
    house = scores["house"]
    paths = {
        (variable, origin): survey_path(data.known_on(date.fromisoformat(origin)), variable)
        for variable, origin in set(house.index.droplevel("horizon"))
    }
    survey = [
        paths[variable, origin].at(parse_quarter(target))
        for (variable, _, origin), target in house["target"].items()
    ]
    table = pd.DataFrame(
        {
            "inside_90": house["pit"].between(0.05, 0.95).astype(float),
            "crps": house["crps"],
            "crps_ar": scores["ar"]["crps"],
            "rmse": house["error"] ** 2,
            "rmse_ar": scores["ar"]["error"] ** 2,
            "rmse_survey": (house["outcome"] - survey) ** 2,
        }
    ).dropna()
    groups = table.groupby(["variable", "horizon"])
    means = groups.mean().assign(count=groups.size())
    return means.assign(**np.sqrt(means.filter(like="rmse")))


if __name__ == "__main__":
    loaded = mr.load_data(sys.argv[1], INPUTS)
    print(by_horizon(loaded).round(2).to_string(), end="\n\n")
    histograms = against_histograms(loaded, Path(sys.argv[1]))
    print(histograms.round(3).to_string())
    print(f"Mean ratio: {histograms['ratio'].mean():.3f}")
