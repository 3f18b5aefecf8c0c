"""The answer to a question about a weekly run's paths, as text, CSV or JSON."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

from macrorisk.densities.paths import Paths, Quantity
from macrorisk.economy.declaration import Economy
from macrorisk.errors import MacroriskError
from macrorisk.paths.plausibility import Plausibility
from macrorisk.words import listed

from ...tasks.stored.outlook import Outlook
from .terminal import deliver_json, deliver_table, note, say, say_notice, show

Records = Sequence[dict[Any, Any]]


@dataclass(frozen=True)
class PathsAnswer:
    outlook: Outlook
    model: str
    paths: Paths
    format: str
    #: The same draws before a tilt, if there was one.
    untilted: Paths | None = None

    @property
    def real_time(self) -> bool:
        forecasts = self.outlook.forecasts
        return all(forecasts.loc[forecasts["model"] == self.model, "real_time"])

    @property
    def notes(self) -> list[str]:
        return [*self.paths.notes, *(self.paths.beyond.notes() if self.paths.beyond else ())]

    def give(
        self,
        key: str,
        records: Records,
        notes: Sequence[str],
        grid: Sequence[Sequence[str]] = (),
        left: int = 1,
    ) -> None:
        """Print the records as CSV, or JSON under `key`, or else the grid and their sentences."""
        outlook, paths, real_time = self.outlook, self.paths, self.real_time
        span, notes = Quantity("", paths.first, paths.last).target, [*notes, *self.notes]
        say_notice(outlook.run, self.format)
        if self.format == "csv":
            facts = {"model": self.model, "origin": outlook.info.origin, "real_time": real_time}
            deliver_csv(pd.DataFrame(records), facts, notes, outlook.simulated)
            return
        if self.format == "json":
            document = {
                "model": self.model,
                "origin": outlook.info.origin,
                "target": span,
                "simulated": outlook.simulated,
                "real_time": real_time,
                "draws": len(paths),
                "effective_draws": round(paths.effective_size),
                key: records,
                "notes": notes,
            }
            deliver_json(document)
            return
        marks = " (simulated data)" * outlook.simulated + " (not real-time)" * (not real_time)
        say(f"{len(paths):,} paths from {self.model} as of {outlook.info.origin}{marks}", "bold")
        show(grid, left)
        for record in records:
            if "sentence" in record:
                say(record["sentence"])
        if key == "events":
            notes.append(f"An event that names no quarters is about {span}.")
        for line in [*notes, *units_notes(outlook.info.economy, paths.reach)]:
            say(line, "dim")


def deliver_csv(
    rows: pd.DataFrame, facts: Mapping[str, Any], notes: Sequence[str], simulated: bool
) -> None:
    """The rows with a column for each fact. The notes go to standard error."""
    for line in notes:
        note(line)
    deliver_table(rows.assign(**facts), "csv", simulated)


def further_models(outlook: Outlook, model: str) -> str | None:
    """The flags for the models that forecast furthest ahead, unless this is one of them."""
    rows = outlook.forecasts.sort_values("target")
    ends: dict[str, str] = dict(zip(rows["model"], rows["target"], strict=True))
    furthest = max(ends.values())
    if ends.get(model, furthest) == furthest:
        return None
    names = sorted(name for name, end in ends.items() if end == furthest)
    return f"--model {' or '.join(names[:3])} goes on to {furthest}"


@contextmanager
def naming_further_models(outlook: Outlook, model: str) -> Iterator[None]:
    """To a question beyond this model's reach, add which model goes further."""
    try:
        yield
    except MacroriskError as error:
        short = any(words in str(error) for words in ("outside the forecast,", "targets at hand"))
        if short and (further := further_models(outlook, model)):
            raise MacroriskError(f"{error}; {further}") from None
        raise


def units_notes(economy: Economy, held: Container[str] = ()) -> list[str]:
    """A sentence on the annualised variables, if there are any. Optional ones must be `held`."""
    names = [name for name in economy.annualised if name in economy.usual or name in held]
    kind = "are annualised log changes" if len(names) > 1 else "is an annualised log change"
    years = " A calendar year's figure is an ordinary percent change." * bool(held)
    return [f"{listed(names).capitalize()} {kind}, in percent.{years}"] if names else []


def bands_grid(rows: Records) -> list[list[str]]:
    grid = [["Variable", "Target", "Level", "Median", "Pointwise", "Joint"]]
    for row in rows:
        ranges = (
            f"{row[f'{kind}_lower']:z.1f} to {row[f'{kind}_upper']:z.1f}"
            for kind in ("pointwise", "joint")
        )
        figures = f"{100 * row['level']:g}%", f"{row['median']:z.1f}"
        grid.append([row["variable"], row["target"], *figures, *ranges])
    return grid


def plausibility_record(found: Plausibility) -> dict[str, Any]:
    return {
        "name": found.name,
        "percentile": found.percentile,
        "verdict": found.verdict,
        "distance": found.distance if math.isfinite(found.distance) else "inf",
        "variable": found.extreme.variable,
        "target": found.extreme.target,
        **{key: getattr(found, key) for key in ("value", "mean", "sd")},
        "sentence": found.sentence(),
    }
