"""A user's scenarios as they were written: rows with a role and a statement."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from macrorisk.densities.base import Density
from macrorisk.densities.entropy import Untiltable
from macrorisk.densities.families import Normal
from macrorisk.densities.skewt_fit import fit_skew_t
from macrorisk.densities.statement import Statement
from macrorisk.densities.tilting import tilt
from macrorisk.errors import MacroriskError
from macrorisk.paths.stated_path import StatedPath
from macrorisk.paths.targets import CalendarYear, Target, target_name
from macrorisk.scenarios.synthesis.tails import with_tails
from macrorisk.words import listed

ROLES = ("reference", "baseline", "scenario")
#: A misfit above this share of the range of the stated percentiles is a warning.
LARGE_MISFIT = 0.05


@dataclass(frozen=True)
class ScenarioRow:
    name: str
    role: str
    statement: Statement
    #: Its number in the file, as a spreadsheet shows it, or 0 for a stress test's figure.
    number: int
    variable: str | None = None
    #: The first and last quarter, which differ for the mean over a span; or a year.
    target: Target | None = None
    #: What its column `measure` says, if that is a year's measure.
    measure: str | None = None


@dataclass(frozen=True)
class Fitted:
    """A reference or a baseline as a density, with a line on where it came from."""

    name: str
    density: Density
    note: str
    #: The largest distance between a stated percentile and the fitted skew-t's.
    misfit: float | None = None
    #: What differs between dimensions that share the note, such as `sd 1.20`.
    figure: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        return f"{self.note} ({self.figure})" if self.figure else self.note

    def lending_tails(self) -> "Fitted":
        note = f"{self.description}; it lends its tails to the scenarios' medians"
        return replace(self, note=note, figure="")


@dataclass(frozen=True)
class ScenarioFile:
    #: The file's name, for messages.
    source: str
    rows: tuple[ScenarioRow, ...]
    #: What was in the file and was not used.
    notes: tuple[str, ...] = ()
    #: Stress-test scenarios, in place of rows. What they state depends on the forecast's reach.
    published: tuple[StatedPath, ...] = ()
    #: The scenarios that were taken out of it, each with its place and the cause.
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def varying(self) -> list[str]:
        """Which of `variable` and `target` differ between its rows."""
        kinds = ("variable", "target")
        return [k for k in kinds if len({getattr(row, k) for row in self.rows} - {None}) > 1]

    @property
    def joint(self) -> bool:
        """Whether it is weighed in several dimensions."""
        return bool(self.published or self.varying)

    @property
    def scenarios(self) -> list[ScenarioRow]:
        return [row for row in self.rows if row.role == "scenario"]

    @property
    def lacking(self) -> list[str]:
        """Which of a reference and a baseline it does not have, for all that it is about."""
        varying = self.varying
        held = {(row.role, tuple(getattr(row, kind) for kind in varying)) for row in self.rows}
        subjects = {subject for _, subject in held} or {()}
        return [role for role in ROLES[:2] if any((role, s) not in held for s in subjects)]

    @property
    def self_contained(self) -> bool:
        """Whether it has its own reference and baseline, and so needs no model and no data."""
        return not self.lacking

    def subject(self) -> tuple[str | None, Target | None]:
        """The one variable and the one target that its rows name, if they name any."""
        for kind in ("variable", "target"):
            named = [row for row in self.rows if getattr(row, kind) is not None]
            for row in named:
                if getattr(row, kind) != getattr(named[0], kind):
                    raise self.error(
                        row,
                        f"its {kind} is not that of row {named[0].number}. Quadrature covers one"
                        " variable and one target: weigh this file with `macrorisk synthesize`",
                    )
        variable = next((row.variable for row in self.rows if row.variable), None)
        return variable, next((row.target for row in self.rows if row.target), None)

    def require_measure(self, target: Target | None) -> None:
        """Rows without a target take this one, so they must not name the year's other measure."""
        if not isinstance(target, CalendarYear):
            return
        for row in self.rows:
            if row.target is None and row.measure not in (None, target.measure):
                cause = (
                    f"its measure is {row.measure}, but it takes the target {target_name(target)}"
                )
                raise self.error(row, f"{cause}; write {target.year} in its column target")

    def own_densities(self, given: Fitted | None = None) -> tuple[Fitted, Fitted]:
        """Its reference, unless one is given, and its baseline. No default stands in for them."""
        reference, baseline = given or self.fitted("reference"), self.fitted("baseline")
        if reference is None or baseline is None:
            rows = "Baseline row" if given else "Reference and Baseline rows"
            raise MacroriskError(f"{self.source} needs its own {rows}")
        return reference, baseline

    def fitted(self, role: str) -> Fitted | None:
        """The density of the file's own reference or baseline, if it has that row."""
        row = next((row for row in self.rows if row.role == role), None)
        if row is None:
            return None
        stated, warnings = row.statement, ()
        if len(stated.quantiles) >= 3:
            fit = fit_skew_t(list(stated.quantiles), list(stated.quantiles.values()))
            density, misfit = fit.density, float(fit.misfit)
            note = (
                f"skew-t with location {density.loc:.2f}, scale {density.scale:.2f}, slant"
                f" {round(density.slant, 2) + 0:.2f} and {density.df:.1f} degrees of freedom;"
                f" misfit {misfit:.3f}"
            )
            left_over = stated.has_moments
            values = stated.quantiles.values()
            if misfit > LARGE_MISFIT * (max(values) - min(values)) and not left_over:
                warnings = (
                    f"The skew-t for {row.name!r} ({self.place([row])}) misses a stated percentile"
                    f" by {misfit:.2f}. Check the figures, and the levels in the header.",
                )
        elif stated.sd is not None and (stated.mean is not None or 0.5 in stated.quantiles):
            centre = stated.quantiles[0.5] if stated.mean is None else stated.mean
            density, misfit = Normal(centre, stated.sd), None
            note = f"normal with mean {centre:.2f} and sd {stated.sd:.2f}"
            left_over = len(stated.quantiles) + (stated.mean is not None) > 1
        else:
            raise self.error(
                row, f"a {role} needs three percentiles, or an sd with a mean or a median"
            )
        if left_over:
            density, note = self.tilted(row, density), f"{note}; then tilted to all of the row"
        return Fitted(row.name, density, note, misfit, warnings=warnings)

    def with_tails(self, baseline: Density) -> "ScenarioFile":
        """A file about one variable and target, whose medians have the baseline's tails."""
        stated, notes = with_tails({row.name: row.statement for row in self.scenarios}, baseline)
        rows = (replace(row, statement=stated.get(row.name, row.statement)) for row in self.rows)
        return replace(self, rows=tuple(rows), notes=(*self.notes, *notes))

    def tilted(self, row: ScenarioRow, base: Density) -> Density:
        try:
            return tilt(base, row.statement)
        except Untiltable as error:
            start = "the baseline" if row.role == "scenario" else "the fitted density"
            raise self.error(row, f"{start} cannot be tilted to it: {error}") from None

    def place(self, rows: Sequence[ScenarioRow]) -> str:
        numbers = [row.number for row in rows if row.number]
        if not numbers:
            return self.source
        return f"{self.source}, row{'s' * (len(numbers) > 1)} {listed(numbers)}"

    def error(self, row: ScenarioRow, cause: str) -> MacroriskError:
        return MacroriskError(f"{self.place([row])} ({row.name!r}): {cause}")


def untiltable(place: str, cause: object) -> str:
    return f"{place}: the baseline cannot be tilted to it: {cause}"


def none_left(left_out: dict[str, str]) -> MacroriskError:
    """The error of a file whose scenarios were all left out, with the first few causes."""
    causes = [f"{name!r}: {cause}" for name, cause in left_out.items()]
    more = f"; and {len(causes) - 3} more" if len(causes) > 3 else ""
    return MacroriskError(f"no scenario can be weighed: {'; '.join(causes[:3])}{more}")
