"""The paths that a command's flags name, and its answer as text or JSON."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import orjson

from macrorisk.densities.paths import Paths, Quantity
from macrorisk.errors import MacroriskError
from macrorisk.forecasting.simulation import DRAWS
from macrorisk.paths.path_tilting import tilt_to_file
from macrorisk.paths.plausibility import Plausibility
from macrorisk.scenarios.synthesis.options import UNITS
from macrorisk.scenarios.synthesis.reading import read_views

from ...tasks.stored.outlook import Outlook, latest_outlook
from .. import options
from .terminal import say, show

Records = Sequence[dict[Any, Any]]


def is_compounded(units: str) -> bool:
    return options.one_of(units, UNITS, "--units") == "compounded"


@dataclass(frozen=True)
class Answer:
    outlook: Outlook
    model: str
    paths: Paths
    as_json: bool

    @classmethod
    def open(
        cls,
        store: str | None,
        data: str | None,
        model: str | None,
        draws: int | None,
        tilt: Path | None,
        units: str,
        format: str,
        other_files: bool = False,
    ) -> Self:
        as_json = options.one_of(format, ("table", "json"), "--format") == "json"
        compounded, views = is_compounded(units), read_views(tilt) if tilt else None
        if compounded and not (views or other_files):
            raise MacroriskError("--units describes a --tilt file; results are in log changes")
        outlook = latest_outlook(options.open_store(store, data))
        model = model.strip().lower() if model else outlook.reference
        paths = outlook.paths(model, DRAWS if draws is None else draws)
        return cls(
            outlook, model, tilt_to_file(paths, views, compounded) if views else paths, as_json
        )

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
        notes = [*notes, *paths.notes]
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
            layout = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
            options.deliver(orjson.dumps(document, option=layout), None)
            return
        marks = " (simulated data)" * outlook.simulated + " (not real-time)" * (not real_time)
        say(
            f"{len(paths):,} paths of {span} from {self.model} as of {outlook.info.origin}{marks}",
            "bold",
        )
        show(grid, left)
        for record in records:
            if "sentence" in record:
                say(record["sentence"])
        for line in [*notes, "Growth and inflation are annualised log changes, in percent."]:
            say(line, "dim")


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
