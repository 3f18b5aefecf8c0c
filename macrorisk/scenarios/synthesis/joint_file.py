"""A scenario file about several variables or targets, or a stress test, against the forecasts."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.joint import CopulaJoint
from macrorisk.densities.paths import Quantity
from macrorisk.densities.statement import Statement
from macrorisk.economy.declaration import JOINT, Economy
from macrorisk.economy.rates import to_compounded
from macrorisk.economy.reading import US
from macrorisk.economy.years import AVERAGE, Year, from_quarters
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.paths.stated_path import StatedPath
from macrorisk.paths.targets import Subject, is_annualised, subject_at, target_of
from macrorisk.realtime.information import InformationSet
from macrorisk.scenarios.synthesis.defaults import Defaults
from macrorisk.scenarios.synthesis.joint_synthesis import MOST_DIMENSIONS, synthesize_joint
from macrorisk.scenarios.synthesis.joint_table import to_joint_table
from macrorisk.scenarios.synthesis.options import Options
from macrorisk.scenarios.synthesis.scenario_set import (
    Fitted,
    ScenarioFile,
    ScenarioRow,
    none_left,
    untiltable,
)
from macrorisk.scenarios.synthesis.table import Labels
from macrorisk.words import listed


def joint_file_table(
    file: ScenarioFile,
    scenario_set: str,
    options: Options,
    info: InformationSet | None,
    defaults: Defaults | None = None,
) -> pd.DataFrame:
    """The rows of the `synthesis` table. Without `defaults` the file must be self-contained."""
    parts = _by_quantity(file, options, info)
    references, baselines = (_sides(parts, role, defaults) for role in ("reference", "baseline"))
    together = _together(baselines)
    if options.baseline_tails:
        parts = {q: part.with_tails(baselines[q].density) for q, part in parts.items()}
        together = together.lending_tails()
    notes = [note for part in parts.values() for note in part.notes]
    notes += [w for side in (references, baselines) for own in side.values() for w in own.warnings]
    notes = list(dict.fromkeys(notes))
    model = defaults.model if defaults and "reference" in file.lacking else None
    if defaults and model:
        published = {name: reach.published or 0 for name, reach in defaults.paths.reach.items()}
        _require_independent(parts, defaults.info.economy, published)
        correlation = defaults.correlation(list(parts))
    else:
        correlation = np.eye(len(parts))
        notes.append("The file's reference has no correlations, so its rows count as independent.")
        if options.model:
            notes.append(f"The file has its own reference, so {options.model!r} was not used.")
    # Names that differ only in letter case are one scenario, as the reader takes them.
    names = {row.name.casefold(): row.name for row in reversed(file.scenarios)}
    scenarios: dict[str, dict[str, Statement]] = {
        names[r.name.casefold()]: {} for r in file.scenarios
    }
    for quantity, part in parts.items():
        for row in part.scenarios:
            scenarios[names[row.name.casefold()]][str(quantity)] = row.statement
    reference, baseline = (
        CopulaJoint({str(q): fitted.density for q, fitted in side.items()}, correlation)
        for side in (references, baselines)
    )
    try:
        found = synthesize_joint(
            reference,
            baseline,
            scenarios,
            backstop=options.backstop,
            baseline_constraint=options.baseline_constraint,
            baseline_name=together.name,
            regularisation=options.regularisation,
        )
    except MacroriskError as error:
        raise MacroriskError(f"{file.source}: {error}") from None
    left_out = {
        name: untiltable(file.place([r for r in file.scenarios if _same(r.name, name)]), cause)
        for name, cause in found.left_out.items()
    }
    found = replace(found, left_out=file.left_out | left_out)
    whole = Quantity(JOINT, min(q.first for q in parts), max(q.last for q in parts))
    origin, targets = info.origin if info else None, {q.target for q in parts}
    years = [isinstance(q, Year) for q in parts]
    if any(years) and not all(years):
        notes.append("A year's figure is an ordinary percent change or a level, in any units.")
    target = min(targets) if len(targets) == 1 else whole.target
    units = "percent" if all(years) else options.units
    labels = Labels(scenario_set, origin, model, JOINT, target, units)
    return to_joint_table(found, _together(references), together, labels, notes)


def within_forecast(file: ScenarioFile, options: Options, defaults: Defaults) -> ScenarioFile:
    """A joint file without the scenarios that state something which is not forecast."""
    rows, left_out = [], {}
    for quantity, part in _by_quantity(file, options, defaults.info).items():
        try:
            for role in part.lacking:
                getattr(defaults, role)(quantity)
        except Unavailable as cause:
            left_out |= {row.name: f"{file.place([row])}: {cause}" for row in part.scenarios}
        else:
            variable, target = quantity.variable, target_of(quantity)
            rows += [replace(row, variable=variable, target=target) for row in part.rows]
    if not left_out:
        return file
    rows = [row for row in rows if not any(_same(row.name, name) for name in left_out)]
    if not any(row.role == "scenario" for row in rows):
        raise none_left(left_out)
    return replace(file, rows=tuple(sorted(rows, key=lambda r: r.number)), left_out=left_out)


def _same(name: str, other: str) -> bool:
    return name.casefold() == other.casefold()


def stress_rows(file: ScenarioFile, options: Options, defaults: Defaults) -> ScenarioFile:
    """A stress test's values as medians: in each quarter forecast, or over the target asked for."""
    paths, span, economy = defaults.paths, options.span(defaults.info), defaults.info.economy
    # Unless a target is named, these are the quarters that the survey itself answers.
    reach = paths.first, min(paths.last, paths.first + max(economy.horizons))
    variables = [options.variable] if options.variable else paths.variables
    rows, notes, left_out = [], [], {}
    for whole in file.published:
        if options.variable and options.variable not in whole.variables:
            whole = whole.fuller or whole
        asked = subject_at("", span or reach)
        # A year's change is from the year before.
        first = asked.first - 3 * (isinstance(asked, Year) and asked.measure == AVERAGE)
        try:
            path = whole.cut_to(variables, first, asked.last)
        except MacroriskError as error:
            left_out[whole.name] = str(error)
            continue
        for subject in [subject_at(v, span) for v in path.variables] if span else path.values:
            if np.isnan(median := _stated(path, subject, defaults.info)):
                raise MacroriskError(
                    f"{path.source}: it covers only part of {options.target}"
                    + ", or of the unpublished quarters before it" * (first < asked.first)
                )
            if options.units == "compounded" and is_annualised(subject, economy):
                median = float(to_compounded(median))
            stated, target = Statement({0.5: median}), target_of(subject)
            rows.append(ScenarioRow(path.name, "scenario", stated, 0, subject.variable, target))
        notes += path.notes
    if not rows:
        raise MacroriskError(next(iter(left_out.values())))
    return ScenarioFile(file.source, tuple(rows), tuple(dict.fromkeys(notes)), left_out=left_out)


def _stated(path: StatedPath, subject: Subject, info: InformationSet) -> float:
    """NaN if it needs a quarter that the path lacks. A year may rest on published ones too."""

    def quarters(first: int, last: int) -> Floats:
        cells = (Quantity(subject.variable, n, n) for n in range(first, last + 1))
        return np.array([path.values.get(cell, np.nan) for cell in cells])

    def joined(first: int, last: int) -> Floats:
        published = info.history(subject.variable).span(first, last)
        return np.where(np.isnan(published), quarters(first, last), published)

    if isinstance(subject, Quantity):
        return float(np.mean(quarters(subject.first, subject.last)))
    return float(from_quarters(subject, info.economy.variable(subject.variable).measure, joined))


def _by_quantity(
    file: ScenarioFile, options: Options, info: InformationSet | None
) -> dict[Subject, ScenarioFile]:
    """The file's rows for each variable and target. A column with one value may have blanks."""
    asked, common = {"variable": options.variable, "target": options.span(info)}, {}
    for kind, flag in asked.items():
        named = {getattr(row, kind) for row in file.rows} - {None}
        if flag and named - {flag}:
            raise MacroriskError(f"{file.source} names its own {kind}s, so leave out --{kind}")
        common[kind] = None if len(named) > 1 else next(iter(named), flag)
    file.require_measure(common["target"])
    parts: dict[Subject, list[ScenarioRow]] = defaultdict(list)
    for row in file.rows:
        variable, target = row.variable or common["variable"], row.target or common["target"]
        if not variable or not target:
            raise file.error(row, "in a joint scenario, each row needs its variable and its target")
        parts[subject_at(variable, target)].append(row)
    if len(parts) > MOST_DIMENSIONS:
        raise MacroriskError(
            f"{file.source}: it is about {len(parts)} variables and targets, and the limit is"
            f" {MOST_DIMENSIONS}"
        )
    found = {quantity: replace(file, rows=tuple(rows)) for quantity, rows in parts.items()}
    _require_independent(found, info.economy if info else US, {})
    return found


def _require_independent(
    parts: dict[Subject, ScenarioFile], economy: Economy, published: Mapping[str, int]
) -> None:
    """A year's mean beside all of its quarters that are still open has no joint density."""
    earlier: list[dict[tuple[str, int], float]] = []
    for subject, part in parts.items():
        name, weights = subject.variable, _weights(subject, economy)
        earlier.append({(name, n): w for n, w in weights.items() if n > published.get(name, 0)})
        every = set().union(*earlier)
        matrix = [[own.get(cell, 0.0) for cell in every] for own in earlier]
        if not every or np.linalg.matrix_rank(matrix) < len(earlier):
            known = " and the published quarters" * bool(published)
            cause = f"{subject} follows from the other targets{known}; leave one out"
            raise part.error(part.rows[0], cause)


def _weights(subject: Subject, economy: Economy) -> dict[int, float]:
    """How each quarter counts in it, up to a factor. In a year's growth that is nearly linear."""
    if isinstance(subject, Year) and subject.variable in economy.annualised:
        if subject.measure == AVERAGE:
            return {subject.first + n: 4 - abs(n) for n in range(-3, 4)}
    elif isinstance(subject, Year) and subject.measure != AVERAGE:
        return {subject.last: 1}
    return dict.fromkeys(range(subject.first, subject.last + 1), 1)


def _sides(
    parts: dict[Subject, ScenarioFile], role: str, defaults: Defaults | None
) -> dict[Subject, Fitted]:
    """For each quantity, the file's own reference or baseline, or else the default."""
    found = {}
    for quantity, part in parts.items():
        own = part.fitted(role)
        try:
            if own is None and defaults is None:
                raise MacroriskError(f"{quantity} has no {role.title()} row")
            found[quantity] = own or getattr(defaults, role)(quantity)
        except MacroriskError as error:
            row = part.rows[0]
            # A stress test's figures have no one row.
            raise (
                part.error(row, str(error))
                if row.number
                else MacroriskError(f"{part.source}: {error}")
            ) from None
    return found


def _together(sides: dict[Subject, Fitted]) -> Fitted:
    """The first quantity's density, with the notes of all and the worst misfit."""
    about: dict[str, list[Subject]] = defaultdict(list)
    for quantity, fitted in sides.items():
        about[fitted.note].append(quantity)
    notes = []
    for note, which in about.items():
        figures = [f"{sides[q].figure} for {q}" for q in which if sides[q].figure]
        scope = f"for {listed(which)}, " if len(about) > 1 else ""
        notes.append(scope + note + (f" ({', '.join(figures)})" if figures else ""))
    misfit = max((f.misfit for f in sides.values() if f.misfit is not None), default=None)
    return replace(next(iter(sides.values())), note="; ".join(notes), misfit=misfit, figure="")
