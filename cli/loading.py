"""Data for a command that needs no earlier run."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from macrorisk.economy.reading import US
from macrorisk.realtime.information import Data, InformationSet
from macrorisk.sources import folder

from ..storage.settings import LIVE, SAMPLE, data_location, publishers, store_location, today
from . import options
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


def load_day(
    inputs: Sequence[str],
    as_of: str | None,
    data: str | None,
    store: str | None,
    require: Callable[[Data, date], object],
) -> tuple[InformationSet, bool]:
    """A day's US data, and whether they are simulated. The store keeps what is estimated on them.

    `require` may refuse the day, before any store is made.
    """
    from ..storage.estimates import stored_estimate
    from ..storage.store import Store

    day = options.parse_day(as_of, "--as-of") if as_of else None
    source, place = data_location(data), Store(store_location(store, data, US))
    place.header()
    known, simulated = load_inputs(data, inputs)
    day = day or (today() if source == LIVE else known.newest_release)
    require(known, day)
    place.create(simulated)
    return replace(known.known_on(day), estimate=partial(stored_estimate, place)), simulated
