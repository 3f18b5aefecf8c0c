"""Akram, Binning and Maih (2016): Table C.2, the numbers in sections 4 and 5, and the figures."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.economy.calendar import parse_quarter
from macrorisk.errors import MacroriskError
from macrorisk.models.dsge import diagnostics, estimation, parameters
from macrorisk.models.dsge.observables import Observables, observables
from macrorisk.models.dsge.outlook import Projector, thinned
from macrorisk.paths.bands import distances
from macrorisk.paths.events import chance
from macrorisk.paths.plausibility import Plausibility, plausibility
from macrorisk.paths.stated_path import StatedPath
from macrorisk.realtime.information import Data, seeded
from macrorisk.replication.joint_figures import figures
from macrorisk.replication.page import Replication

#: The paper names no vintage. This one is the first with revised figures for its last quarter.
VINTAGE, LAST = date(2015, 8, 31), parse_quarter("2015Q2")
POSTERIOR_DRAWS, PATHS = 100_000, 200_000

#: For each event, its definition and its published probability.
EVENTS = {
    "rate below 1% and growth of 0 to 2%, 2016Q2 to 2017Q1": (
        "(policy_rate < 1 and growth between 0 and 2) in every quarter of 2016Q2:2017Q1",
        0.009,
    ),
    "rate above 1%, 2016Q2 to 2018Q1": ("policy_rate > 1 in every quarter of 2016Q2:2018Q1", 0.303),
}
#: For each rate that is held for eight quarters, its published distance and percentile.
HELD = {4.0: (3.0564, 54), 6.0: (4.1655, 87)}

_OURS = "our posterior"
_Row = tuple[str, str, str, float, float, str]
_COLUMNS = ["table", "row", "column", "published", "computed", "note"]


class Exercise(NamedTuple):
    paths: Paths
    #: How plausible each rate of `HELD` is, with the whole path that goes with it.
    held: list[Plausibility]


def replicate(data: Data, draws: int = POSTERIOR_DRAWS, paths: int = PATHS) -> pd.DataFrame:
    return replication(data, draws, paths).rows


def replication(data: Data, draws: int = POSTERIOR_DRAWS, paths: int = PATHS) -> Replication:
    try:
        found = observables(data.known_on(VINTAGE), LAST)
    except MacroriskError as reason:
        raise MacroriskError(f"the paper needs data to 2015Q2, as of {VINTAGE}: {reason}") from None
    if found.last < LAST or np.isnan(found.data).any():
        raise MacroriskError(f"the paper needs every quarter of 1985Q1 to 2015Q2, as of {VINTAGE}")
    # The paper's growth is per head.
    known = Observables(found.data, population_growth=0.0)
    posterior = estimation.posterior_draws(known.data, draws)
    ours = _exercise(known, thinned(posterior), _OURS, paths)
    rows = [
        *_estimates(known.data, posterior),
        *_figures_in_text(ours, _OURS),
        *outlook(known, parameters.published()[None], "the published mode", paths),
    ]
    table = pd.DataFrame(sorted(rows, key=lambda row: row[0]), columns=pd.Index(_COLUMNS))
    return Replication(table, partial(figures, data.known_on(VINTAGE), known, *ours))


def _estimates(data: Floats, posterior: pd.DataFrame) -> Iterator[_Row]:
    mode = estimation.posterior_mode(data).to_numpy()[0]
    ours, theirs = (estimation.log_posterior(at, data) for at in (mode, parameters.published()))
    note = (
        "The table does not reproduce. The paper leaves the model's closure open, and with ours"
        f" the log posterior is {ours - theirs:.1f} higher at this mode than at the published one."
        f" {diagnostics.verdict(posterior)}"
    )
    for value, found in zip(mode, diagnostics.summary(posterior).to_dict("records"), strict=True):
        row = parameters.TABLE[found["parameter"]]
        name = f"{row.symbol} ({found['parameter']})"
        yield "C.2", name, "mode", row.mode, value, note
        yield "C.2", name, "2.5%", row.lower, found["lower"], note
        yield "C.2", name, "97.5%", row.upper, found["upper"], note


def outlook(known: Observables, values: Floats, source: str, draws: int) -> Iterator[_Row]:
    """The events and the held rates, with parameters from the rows of `values`."""
    return _figures_in_text(_exercise(known, values, source, draws), source)


def _exercise(known: Observables, values: Floats, source: str, draws: int) -> Exercise:
    projector, rng = Projector(known, values, LAST + 1), seeded("joint-bands", source)
    paths, held = projector.paths(draws, rng), []
    for rate in HELD:
        name = f"rate held at {rate:g}%"
        cells = {Quantity("policy_rate", q, q): rate for q in range(LAST + 1, LAST + 9)}
        held.append(plausibility(paths, projector.hold(StatedPath(name, name, cells), rng)[0]))
    return Exercise(paths, held)


def _figures_in_text(exercise: Exercise, source: str) -> Iterator[_Row]:
    paths, held = exercise
    note = "The paper's posterior draws are not printed, so its figures cannot be matched."
    for name, (event, published) in EVENTS.items():
        found = chance(paths, event).probability
        yield "Section 5: events", name, f"probability, at {source}", published, found, note
    spread, table = distances(paths), "Section 4: plausibility"
    for ours, (distance, percentile) in zip(held, HELD.values(), strict=True):
        name = ours.name
        yield table, name, f"distance, at {source}", distance, ours.distance, note
        yield table, name, f"percentile, at {source}", percentile, ours.percentile, note
        share = 100 * float(np.mean(spread < distance))
        yield table, f"distance of {distance}", f"percentile, at {source}", percentile, share, note
