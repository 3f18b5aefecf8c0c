"""The answer to a question about a weekly run's paths, as text or JSON."""

import math
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from macrorisk.densities.paths import Paths, Quantity
from macrorisk.economy.declaration import Economy
from macrorisk.errors import MacroriskError
from macrorisk.paths.plausibility import Plausibility
from macrorisk.words import listed

from ...tasks.stored.outlook import Outlook
from .terminal import deliver_json, say, show

Records = Sequence[dict[Any, Any]]


@dataclass(frozen=True)
class PathsAnswer:
    outlook: Outlook
    model: str
    paths: Paths
    as_json: bool

    def give(
        self,
        key: str,
        records: Records,
        notes: Sequence[str],
        grid: Sequence[Sequence[str]] = (),
        left: int = 1,
    ) -> None:
        """Print the records as JSON under `key`, or else the grid and the records' sentences."""
        outlook, paths = self.outlook, self.paths
        own = outlook.forecasts.loc[outlook.forecasts["model"] == self.model]
        real_time, span = all(own["real_time"]), Quantity("", paths.first, paths.last).target
        notes = [*notes, *paths.notes, *(paths.beyond.notes() if paths.beyond else ())]
        if self.as_json:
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
