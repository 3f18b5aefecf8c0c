"""The answers of `macrorisk dsge`, as text, CSV, JSON or a page."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from macrorisk.models.dsge.equations import BOUND, REGIMES
from macrorisk.models.dsge.observables import VARIABLES
from macrorisk.studies.dsge import DsgeEstimate, DsgeStudy, HeldPath

from .paths import Records, deliver_csv, plausibility_record, units_notes
from .terminal import deliver_json, say, show

Cells = Sequence[Sequence[str]]


def show_estimate(study: DsgeStudy, found: DsgeEstimate, format: str, table: str) -> None:
    rows = found.parameters.to_dict("records")
    notes = [
        found.verdict,
        f"At the mode, the log likelihood is {found.log_likelihood:.2f}, and the smoother puts"
        f" the economy at the lower bound in {', '.join(found.spells) or 'no quarter'}.",
    ]
    grid = [["Parameter", "Paper's mode", "Mode", "Mean", "2.5%", "97.5%", "R-hat", "Effective"]]
    for row in rows:
        figures = (f"{row[key]:.4f}" for key in ("published", "mode", "mean", "lower", "upper"))
        checks = f"{row['rhat']:.3f}", f"{row['effective_draws']:,.0f}"
        grid.append([row["parameter"], *figures, *checks])
    document: dict[str, Any] = {"parameters": rows, "proposals": found.proposals}
    document |= {
        "log_likelihood": found.log_likelihood,
        "history": found.history.to_dict("records"),
    }
    title = f"{sum(found.proposals.values()):,} posterior draws on {study.known.span}"
    _give(study, title, [(grid, "")], notes, format, document, document[table])


def show_responses(
    study: DsgeStudy | None,
    table: pd.DataFrame,
    shock: str,
    regime: int,
    changes: Mapping[str, float],
    format: str,
) -> None:
    grid = [
        ["Quarter", *table.columns[1:]],
        *([str(t), *map("{:z.4f}".format, row)] for t, *row in table.itertuples(index=False)),
    ]
    source = f"the posterior mode on {study.known.span}" if study else "the paper's mode"
    source += "".join(f", with {name} = {value:g}" for name, value in changes.items())
    notes = [f"At {source}.", "In annualised percentage points, for as long as the regime lasts."]
    if shock == "floor" and regime != BOUND:
        notes.append("The floor shock acts only at the lower bound: give --at-bound.")
    title = f"Responses to a {shock} shock in the {REGIMES[regime]} regime"
    document = {"shock": shock, "regime": REGIMES[regime], "responses": table.to_dict("records")}
    _give(study, title, [(grid, "")], notes, format, document, document["responses"])


def show_held(
    study: DsgeStudy,
    held: Sequence[HeldPath],
    notes: Sequence[str],
    regime: int,
    format: str,
    report: Path | None,
) -> None:
    records, tables = [], []
    header = ["Target", *(word for name in VARIABLES for word in (name, ""))]
    for table, found in held:
        shown = {}
        for _, target, value, lower, upper, fixed in table.itertuples(index=False):
            about = "held" if fixed else f"({lower:z.1f} to {upper:z.1f})"
            shown.setdefault(target, [target]).extend([f"{value:z.2f}", about])
        tables.append(([header, *shown.values()], found.sentence()))
        records.append(plausibility_record(found) | {"path": table.to_dict("records")})
    title = f"Conditional paths in the {REGIMES[regime]} regime"
    rows = [
        {"scenario": path["name"], **row, **{key: path[key] for key in ("distance", "percentile")}}
        for path in records
        for row in path["path"]
    ]
    notes = [*notes, *units_notes(study.info.economy)]
    _give(study, title, tables, notes, format, {"regime": REGIMES[regime], "paths": records}, rows)
    if report:
        from .paths_page import PathsPage

        facts = study.model.name, study.info, study.simulated, study.real_time
        page = PathsPage(*facts, [f"{title}.", *notes], study.paths)
        page.write_held(report, [path.plausibility for path in held], [grid for grid, _ in tables])


def _give(
    study: DsgeStudy | None,
    title: str,
    tables: Sequence[tuple[Cells, str]],
    notes: Sequence[str],
    format: str,
    document: dict[str, Any],
    rows: Records,
) -> None:
    """Print the document as JSON, the rows as CSV, or else each grid with its sentence."""
    facts = {}
    if study:
        origin, simulated, real_time = study.info.origin, study.simulated, study.real_time
        facts = {"origin": origin, "simulated": simulated, "real_time": real_time}
        title += f", from {study.model.name} as of {origin}"
        title += " (simulated data)" * simulated + " (not real-time)" * (not real_time)
    if format == "csv":
        simulated = bool(facts.pop("simulated", False))
        deliver_csv(pd.DataFrame(rows), facts, notes, simulated)
        return
    if format == "json":
        deliver_json(facts | document | {"notes": notes})
        return
    say(title, "bold")
    for grid, sentence in tables:
        show(grid)
        say(sentence)
    for line in notes:
        say(line, "dim")
