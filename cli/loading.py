"""Data for a command that needs no store."""

from collections.abc import Sequence
from pathlib import Path

from macrorisk.realtime.information import Data
from macrorisk.sources import folder

from ..storage.settings import LIVE, SAMPLE, data_location, publishers, today
from .display.terminal import note


def load_inputs(data: str | None, inputs: Sequence[str]) -> tuple[Data, bool]:
    """The vintages of these inputs, and whether they are simulated."""
    location = data_location(data)
    if location == SAMPLE:
        from macrorisk.sources.sample.files import sample_files

        return folder.parse_all(folder.select(sample_files(), inputs)), True
    if location == LIVE:
        from macrorisk.sources.live import refresh

        from ..tasks.download import naming_outages

        refreshed = refresh(inputs, [], publishers(), today())
        with naming_outages(refreshed.warnings):
            known = folder.parse_all(folder.select(refreshed.files, inputs))
        for warning in refreshed.warnings:
            note(f"Warning: {warning}", "yellow")
        return known, False
    return folder.load(location, inputs), folder.is_simulated(Path(location))
