"""Bring the store's copies of the publishers' files up to date."""

from collections.abc import Sequence

from macrorisk.sources.base import RawFile
from macrorisk.sources.live import refresh

from ..storage.inputs import held_raw
from ..storage.runs import Run
from ..storage.settings import publishers, today
from ..storage.store import Store


def download(store: Store, base: Run, names: Sequence[str]) -> tuple[list[RawFile], list[str]]:
    """Every file to hold from now on, and a warning for each that could not be fetched."""
    listing = base.artifact("raw_files", "downloads")
    held, lost = held_raw(store, listing) if listing and store.has(listing) else ([], [])
    # ALFRED's updates continue one another, so a series with a hole is fetched afresh.
    broken = tuple(name.partition("_")[0] + "_" for name in lost if name.startswith("alfred/"))
    held = [file for file in held if not file.name.startswith(broken)]
    refreshed = refresh(names, held, publishers(), today())
    return refreshed.files, refreshed.warnings
