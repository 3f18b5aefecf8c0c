"""Schröder (2024): the PIT, RMSE and CRPS tables, beside `density_regression.csv`."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache, partial
from importlib.resources import files

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.economy.calendar import parse_quarter
from macrorisk.evaluation import calibration, moments
from macrorisk.evaluation.comparisons import diebold_mariano
from macrorisk.machine.progress import counting
from macrorisk.models.density_regression.fit import Fit, fit
from macrorisk.models.density_regression.inflation import paper_sample
from macrorisk.models.density_regression.rivals import RIVALS, rival_forecast
from macrorisk.models.density_regression.sample import MOST_AHEAD, Sample
from macrorisk.realtime.information import Data, InformationSet
from macrorisk.replication import density_figures
from macrorisk.replication.page import Replication
from macrorisk.report.run_view import RunView
from macrorisk.risk.drivers import risk_drivers
from macrorisk.risk.measures import BALANCE, Preferences

VINTAGE = date(2022, 12, 31)
FIRST_ORIGIN, LAST_TARGET = parse_quarter("1996Q4"), parse_quarter("2022Q3")
MODELS = ("density-regression", *RIVALS)

_PIT_TESTS = {
    "KS": calibration.kolmogorov_smirnov,
    "AD": calibration.anderson_darling,
    "DH": moments.doornik_hansen,
    "Andrews 1": moments.andrews,
    "Andrews 2": lambda pits: moments.andrews(pits, 2),
    "Ljung-Box 1": calibration.ljung_box,
    "Ljung-Box 2": lambda pits: calibration.ljung_box(pits, 2),
}
_NOTES = {
    "RMSE": "All origins use one vintage, so none is real-time. {vintage} The paper has no "
    "least-squares model. The errors of qr are those of its median.",
    "CRPS": "The published CRPS cannot be right: at one quarter it is over three times the RMSE.",
    "PIT p-values": "As in the paper, these ignore that forecasts overlap beyond one quarter. "
    "A published figure is blank where its table could not be read.",
    "Drivers of the balance of risk, 2022Q2": "The paper only draws these. It uses monetary "
    "shocks in place of the policy rate, whose contribution here is not causal.",
}

#: Table, row, column and the computed figure.
Figure = tuple[str, str, str, float]


def replication(
    data: Data, horizons: Sequence[int] = range(1, MOST_AHEAD + 1), models: Sequence[str] = MODELS
) -> Replication:
    info = data.known_on(VINTAGE)
    samples = {last: paper_sample(info, last) for last in range(FIRST_ORIGIN, LAST_TARGET + 1)}
    kept = cache(lambda origin, ahead: fit(samples[origin], ahead))

    def mixture(origin: int, ahead: int) -> Fit:
        """The figures use some of the tables' fits."""
        shared = ahead in density_figures.AHEAD
        return kept(origin, ahead) if shared else fit(samples[origin], ahead)

    run = RunView(info=info)
    draw = partial(density_figures.figures, samples, lambda *at: mixture(*at).predictive, run)
    return Replication(_tables(info, samples, mixture, horizons, models), draw)


def replicate(
    data: Data, horizons: Sequence[int] = range(1, MOST_AHEAD + 1), models: Sequence[str] = MODELS
) -> pd.DataFrame:
    return replication(data, horizons, models).rows


def _tables(
    info: InformationSet,
    samples: dict[int, Sample],
    mixture: Callable[[int, int], Fit],
    horizons: Sequence[int],
    models: Sequence[str],
) -> pd.DataFrame:
    def forecast(model: str, origin: int, ahead: int) -> Density:
        if model in RIVALS:
            return rival_forecast(model, samples[origin].regression(ahead), ahead)
        return mixture(origin, ahead).forecast

    whole, figures = samples[LAST_TARGET], []
    with counting("Forecasts", sum(len(samples) - ahead for ahead in horizons)) as advance:
        for ahead in horizons:
            scores = []
            for origin in range(FIRST_ORIGIN, LAST_TARGET - ahead + 1):
                outcome = whole.target[origin + ahead - whole.first]
                scores.append([_score(m, forecast(m, origin, ahead), outcome) for m in models])
                advance(1)
            figures += _figures(
                ahead, dict(zip(models, np.transpose(scores, (1, 2, 0)), strict=True))
            )
    figures += _drivers(mixture(parse_quarter("2022Q1"), 1))
    table = pd.DataFrame(figures, columns=pd.Index(["table", "row", "column", "computed"]))
    order = {name: place for place, name in enumerate(table["table"].unique())}
    table = table.sort_values("table", key=lambda names: names.map(order), kind="stable")
    table = table.merge(_published(), how="left", on=["table", "row", "column"])
    notes = {name: note.format(vintage=vintage_note(info)) for name, note in _NOTES.items()}
    table["note"] = [notes.get(name) for name in table["table"]]
    return table.loc[:, ["table", "row", "column", "published", "computed", "note"]]


def vintage_note(info: InformationSet) -> str:
    """Which vintage of FRED-QD is used. Data without the paper's, as live ones, give another."""
    panel = info.vintages("fred_qd")
    day = max(panel.release_days(name)[-1] for name in panel.names)
    if day == VINTAGE and not panel.backdated:
        return "It is FRED-QD's of December 2022, as in the paper."
    other = "a later one" if panel.backdated else f"that of {day}"
    return f"These data lack the paper's FRED-QD of December 2022, so it is {other}."


def _score(model: str, density: Density, outcome: float) -> tuple[float, float, float]:
    """The error, the CRPS and the PIT."""
    point = density.ppf(0.5) if model == "qr" else density.mean()
    return outcome - point, density.crps(outcome), density.cdf(outcome)


def _figures(ahead: int, scores: dict[str, Floats]) -> Iterator[Figure]:
    for model, (errors, crps, pits) in scores.items():
        place, rmse = (model, f"h={ahead}"), np.sqrt(np.mean(errors**2))
        yield "RMSE", *place, rmse
        if "ar" in scores and model != "ar":
            against = scores["ar"][0] ** 2
            yield "RMSE relative to ar", *place, rmse / np.sqrt(against.mean())
            yield "Diebold-Mariano p-value", *place, diebold_mariano(errors**2, against).p_value
        yield "CRPS", *place, crps.mean()
        for name, test in _PIT_TESTS.items():
            yield "PIT p-values", model, f"h={ahead} {name}", test(pits).p_value


def _drivers(found: Fit) -> Iterator[Figure]:
    parts = risk_drivers(found.predictive, Preferences())[BALANCE]
    for group, part in parts.to_dict().items():
        yield "Drivers of the balance of risk, 2022Q2", str(group), "h=1", part


def _published() -> pd.DataFrame:
    with files(__package__ or "").joinpath("density_regression.csv").open() as file:
        wide = pd.read_csv(file, comment="#")
    rows = wide.melt(["row", "ahead"], var_name="figure", value_name="published")
    tested = rows["figure"].isin(list(_PIT_TESTS))
    return pd.DataFrame(
        {
            "table": rows["figure"].mask(tested, "PIT p-values"),
            "row": rows["row"],
            "column": "h=" + rows["ahead"].astype(str) + (" " + rows["figure"]).where(tested, ""),
            "published": rows["published"],
        }
    )
