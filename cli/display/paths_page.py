"""The page that `--report` writes for a question about paths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

import pandas as pd

from macrorisk.densities.paths import Paths
from macrorisk.paths.histograms import path_densities
from macrorisk.paths.plausibility import Plausibility
from macrorisk.realtime.information import InformationSet
from macrorisk.report.blocks import Section, Table, Text, tabbed
from macrorisk.report.exhibits.fan import UNTILTED
from macrorisk.report.exhibits.paths import PathExhibits, about
from macrorisk.report.page import page_of
from macrorisk.report.summary import Grid
from macrorisk.report.words import long_date

from ..report import write_report
from .paths import PathsAnswer, bands_grid, units_notes


@dataclass(frozen=True)
class PathsPage:
    model: str
    info: InformationSet
    simulated: bool
    real_time: bool
    #: How the paths were made. They end the first section.
    notes: Sequence[str]
    paths: Paths
    untilted: Paths | None = None
    notice: str = ""

    @classmethod
    def of(cls, answer: PathsAnswer, notes: Sequence[str] = ()) -> Self:
        info, paths = answer.outlook.info, answer.paths
        notes = [*notes, *answer.notes, *units_notes(info.economy, paths.reach)]
        facts = answer.model, info, answer.outlook.simulated, answer.real_time
        return cls(
            *facts, notes, paths, answer.untilted, answer.outlook.run.findings.pseudo_real_time
        )

    @property
    def exhibits(self) -> PathExhibits:
        return PathExhibits(self.paths, self.model, partial(about, self.info), self.untilted)

    def write_bands(self, file: Path, tables: Mapping[str, pd.DataFrame]) -> None:
        rows = tables["bands"]
        grids = {"In percent": bands_grid(rows.to_dict("records"))}
        if self.untilted is not None:
            before = {str(c).removeprefix(UNTILTED): rows[c] for c in rows.filter(like=UNTILTED)}
            untilted = bands_grid(rows.assign(**before).to_dict("records"))
            grids = {"Tilted": grids["In percent"], "Untilted": untilted}
        sections = {
            "Bands": self.exhibits.bands(tables["bands"]),
            "Densities": self.exhibits.densities(tables["densities"]),
            "Table": _tables("The bands in figures", grids, left=2),
        }
        self._write(file, "Bands", sections)

    def write_judged(self, file: Path, found: Sequence[Plausibility]) -> None:
        self._write(file, "Plausibility", {"Your paths": self.exhibits.stated(found)})

    def write_held(self, file: Path, found: Sequence[Plausibility], grids: Sequence[Grid]) -> None:
        peaks = self.exhibits.densities(path_densities(self.paths))
        sections = {"Held paths": self.exhibits.stated(found), "With nothing held": peaks}
        named = {path.name: grid for path, grid in zip(found, grids, strict=True)}
        sections["Table"] = _tables("The held paths in percent, with their 68% ranges", named)
        self._write(file, "Held Paths", sections)

    def _write(self, file: Path, title: str, sections: dict[str, Section]) -> None:
        topic, first = next(iter(sections.items()))
        sections[topic] = replace(first, blocks=[*first.blocks, Text(" ".join(self.notes), "note")])
        dateline = f"{self.model}, as of {long_date(self.info.origin)}"
        dateline += " (not real-time)" * (not self.real_time)
        heads = self.simulated, self.info.economy, dateline, self.notice
        write_report(page_of(title, sections, *heads), file)


def _tables(title: str, grids: Mapping[str, Grid], left: int = 1) -> Section:
    return Section(
        title, tabbed({name: Table(name, grid, left=left) for name, grid in grids.items()})
    )
