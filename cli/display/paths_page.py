"""The page that `--report` writes for a question about paths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from macrorisk.densities.paths import Paths
from macrorisk.paths.histograms import path_densities
from macrorisk.paths.plausibility import Plausibility
from macrorisk.realtime.information import InformationSet
from macrorisk.report.blocks import Section, Table, Text
from macrorisk.report.exhibits.paths import PathExhibits, about
from macrorisk.report.page import page_of
from macrorisk.report.summary import Grid
from macrorisk.report.words import long_date

from ..report import write_report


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

    @property
    def exhibits(self) -> PathExhibits:
        return PathExhibits(self.paths, self.model, partial(about, self.info), self.untilted)

    def write_bands(self, file: Path, tables: Mapping[str, pd.DataFrame], grid: Grid) -> None:
        sections = {
            "Bands": self.exhibits.bands(tables["bands"]),
            "Densities": self.exhibits.densities(tables["densities"]),
            "Table": Section("The bands in figures", [Table("In percent", grid, left=2)]),
        }
        self._write(file, "Bands", sections)

    def write_judged(self, file: Path, found: Sequence[Plausibility]) -> None:
        self._write(file, "Plausibility", {"Your paths": self.exhibits.stated(found)})

    def write_held(self, file: Path, found: Sequence[Plausibility]) -> None:
        peaks = self.exhibits.densities(path_densities(self.paths))
        sections = {"Held paths": self.exhibits.stated(found), "With nothing held": peaks}
        self._write(file, "Held Paths", sections)

    def _write(self, file: Path, title: str, sections: dict[str, Section]) -> None:
        topic, first = next(iter(sections.items()))
        sections[topic] = replace(first, blocks=[*first.blocks, Text(" ".join(self.notes), "note")])
        dateline = f"{self.model}, as of {long_date(self.info.origin)}"
        dateline += " (not real-time)" * (not self.real_time)
        write_report(page_of(title, sections, self.simulated, self.info.economy, dateline), file)
