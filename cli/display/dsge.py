"""The data behind a `macrorisk dsge` command, and its answer as text or JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import orjson

from macrorisk.arrays import Floats
from macrorisk.densities.paths import Quantity
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.forecasting.running import inputs_of
from macrorisk.forecasting.simulation import DRAWS
from macrorisk.models.dsge import diagnostics, equations, estimation, kim, parameters
from macrorisk.models.dsge.equations import BOUND, NORMAL, OBSERVED, REGIMES, solution_at
from macrorisk.models.dsge.forecasts import REAL_TIME_FROM
from macrorisk.models.dsge.model import ZlbDsge
from macrorisk.models.dsge.observables import FIRST, VARIABLES, Observables, observables
from macrorisk.models.dsge.outlook import QUARTERS, Projector, held_values, thinned
from macrorisk.paths.plausibility import plausibility
from macrorisk.paths.stated_path import StatedPath
from macrorisk.realtime.information import InformationSet

from ...storage.estimates import stored_estimate
from ...storage.settings import LIVE, data_location, store_location, today
from ...storage.store import Store
from .. import options
from ..loading import load_inputs
from .paths import plausibility_record
from .terminal import say, show

Grid = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Setting:
    model: ZlbDsge
    #: Its estimates are kept in the store.
    info: InformationSet
    known: Observables
    simulated: bool

    @classmethod
    def open(
        cls, as_of: str | None, data: str | None, store: str | None, draws: int | None = None
    ) -> Self:
        model, day = ZlbDsge(draws=draws), options.parse_day(as_of, "--as-of") if as_of else None
        estimation.require_draws(model.draws)
        source, place = data_location(data), Store(store_location(store, data))
        place.header()
        vintages, simulated = load_inputs(data, inputs_of(model))
        info = vintages.known_on(day or (today() if source == LIVE else vintages.newest_release))
        try:
            known = observables(info)
        except Unavailable as reason:
            raise MacroriskError(
                f"{model.name} cannot run as of {info.origin}: {reason}; give it other --data,"
                " or another --as-of"
            ) from None
        place.create(simulated)
        return cls(model, replace(info, estimate=partial(stored_estimate, place)), known, simulated)

    def mode(self) -> Floats:
        return self.info.estimate(estimation.posterior_mode, self.known.data).to_numpy()[0]


def is_json(format: str) -> bool:
    return options.one_of(format, ("table", "json"), "--format") == "json"


def show_estimate(setting: Setting, as_json: bool) -> None:
    posterior, mode = setting.model.posterior(setting.info), setting.mode()
    published = parameters.published()
    rows = diagnostics.summary(posterior).assign(mode=mode, published=published).to_dict("records")
    solution = solution_at(mode)
    filtered = kim.kim_filter(solution, OBSERVED, setting.known.data)
    smoothed, means = kim.kim_smoother(solution, filtered)
    history = [
        {
            "quarter": quarter_name(FIRST + t),
            "filtered_lower_bound": filtered.probabilities[t, BOUND],
            "smoothed_lower_bound": smoothed[t, BOUND],
            "shadow_rate": setting.known.to_percent("policy_rate", means[t, equations.SHADOW]),
        }
        for t in range(len(means))
    ]
    edges = FIRST + np.flatnonzero(np.diff(np.r_[False, smoothed[:, BOUND] > 0.5, False]))
    spells = [Quantity("", first, after - 1).target for first, after in edges.reshape(-1, 2)]
    notes = [
        diagnostics.verdict(posterior),
        f"At the mode, the log likelihood is {filtered.log_likelihood:.2f}, and the smoother puts"
        f" the economy at the lower bound in {', '.join(spells) or 'no quarter'}.",
    ]
    grid = [["Parameter", "Paper's mode", "Mode", "Mean", "2.5%", "97.5%", "R-hat", "Effective"]]
    for row in rows:
        figures = (f"{row[key]:.4f}" for key in ("published", "mode", "mean", "lower", "upper"))
        checks = f"{row['rhat']:.3f}", f"{row['effective_draws']:,.0f}"
        grid.append([row["parameter"], *figures, *checks])
    document = {"parameters": rows, "proposals": posterior["outcome"].value_counts().to_dict()}
    document |= {"log_likelihood": filtered.log_likelihood, "history": history}
    title = f"{len(posterior):,} posterior draws on {setting.known.span}"
    _give(setting, title, [(grid, "")], notes, document if as_json else None)


def show_responses(
    setting: Setting | None, shock: str, at_bound: bool, changes: Mapping[str, float], as_json: bool
) -> None:
    values = parameters.changed(setting.mode() if setting else parameters.published(), changes)
    regime, names = BOUND if at_bound else NORMAL, [*VARIABLES, "shadow_rate"]
    effects = solution_at(values).responses(regime, QUARTERS)[..., equations.SHOCKS.index(shock)]
    table = 400 * effects[:, [*OBSERVED, equations.SHADOW]]
    rows = [dict(zip(["quarter", *names], [t, *row], strict=True)) for t, row in enumerate(table)]
    grid = [
        ["Quarter", *names],
        *([str(t), *map("{:z.4f}".format, r)] for t, r in enumerate(table)),
    ]
    source = f"the posterior mode on {setting.known.span}" if setting else "the paper's mode"
    source += "".join(f", with {name} = {value:g}" for name, value in changes.items())
    notes = [f"At {source}.", "In annualised percentage points, for as long as the regime lasts."]
    if shock == "floor" and not at_bound:
        notes.append("The floor shock acts only at the lower bound: give --at-bound.")
    title = f"Responses to a {shock} shock in the {REGIMES[regime]} regime"
    document = {"shock": shock, "regime": REGIMES[regime], "responses": rows}
    _give(setting, title, [(grid, "")], notes, document if as_json else None)


def show_held(
    setting: Setting, stated: Sequence[StatedPath], at_bound: bool, as_json: bool
) -> None:
    model, info, regime = setting.model, setting.info, BOUND if at_bound else NORMAL
    for path in stated:
        held_values(path, info.quarter, regime)  # Refuse before the long estimation, not after.
    paths = model.paths(info, DRAWS, info.rng(model.name, "paths"))
    projector = Projector(setting.known, thinned(model.posterior(info)), info.quarter)
    records, tables, notes = [], [], []
    for path in stated:
        central, around = projector.hold(path, info.rng(model.name, "hold"), regime)
        found, rows, shown = plausibility(paths, central), [], {}
        for cell, value in central.values.items():
            lower, upper = around.quantiles(cell, [0.16, 0.84])
            row = {"variable": cell.variable, "target": cell.target, "value": value}
            rows.append(row | {"lower": lower, "upper": upper, "held": cell in path.values})
            about = "held" if cell in path.values else f"({lower:z.1f} to {upper:z.1f})"
            shown.setdefault(cell.target, [cell.target]).extend([f"{value:z.2f}", about])
        header = ["Target", *(word for name in VARIABLES for word in (name, ""))]
        tables.append(([header, *shown.values()], found.sentence()))
        records.append(plausibility_record(found) | {"path": rows})
        notes += central.notes
    notes += [
        "These are the smallest surprises, of all kinds, that give the held values: what would"
        " make them happen, and not the effect of choosing them. Ranges hold 68% of such paths.",
        *paths.notes,
        "Growth and inflation are annualised log changes, in percent.",
    ]
    document = {"regime": REGIMES[regime], "paths": records} if as_json else None
    title = f"Conditional paths in the {REGIMES[regime]} regime"
    _give(setting, title, tables, list(dict.fromkeys(notes)), document)


def _give(
    setting: Setting | None,
    title: str,
    tables: Sequence[tuple[Grid, str]],
    notes: Sequence[str],
    document: dict[str, Any] | None,
) -> None:
    """Print the document, if there is one, and else each grid with its sentence."""
    facts = {}
    if setting:
        origin, simulated = setting.info.origin, setting.simulated
        real_time = setting.info.real_time and origin >= REAL_TIME_FROM
        facts = {"origin": origin, "simulated": simulated, "real_time": real_time}
        title += f", from {setting.model.name} as of {origin}"
        title += " (simulated data)" * simulated + " (not real-time)" * (not real_time)
    if document:
        layout = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
        options.deliver(orjson.dumps(facts | document | {"notes": notes}, option=layout), None)
        return
    say(title, "bold")
    for grid, sentence in tables:
        show(grid)
        say(sentence)
    for line in notes:
        say(line, "dim")
