"""The store's copies of the publishers' files, from which a live run fetches only what is new.

They are recorded as soon as they are fetched, outside any manifest, so a run that fails later
does not lose them. No result is read through this record.
"""

import json
from collections.abc import Sequence
from contextlib import suppress

from macrorisk.sources.base import RawFile

from . import seal
from .inputs import held_raw, keep_raw
from .runs import Run
from .store import Artifact, Damaged, Store

RECORD = "downloads.json"


def keep_downloads(store: Store, files: Sequence[RawFile]) -> None:
    record = {"raw_files": keep_raw(store, {"live": files}).path, "seal": seal.BLANK}
    store.files.write(RECORD, seal.seal(RECORD, json.dumps(record, indent=1).encode()))


def downloads_listing(store: Store) -> Artifact | None:
    with suppress(Damaged):
        return Artifact.at(json.loads(store.sealed(RECORD))["raw_files"])
    return None


def held_downloads(store: Store, base: Run) -> list[RawFile]:
    """The intact copies. If their record is damaged, those that the last run read stand in."""
    listings = downloads_listing(store), base.artifact("raw_files", "used")
    listing = next((one for one in listings if one and store.has(one)), None)
    files, lost = held_raw(store, listing) if listing else ([], [])
    # ALFRED's updates continue one another, so a series with a hole is fetched afresh.
    broken = tuple(name.partition("_")[0] + "_" for name in lost if name.startswith("alfred/"))
    # A data folder's files need not have the names and layouts of downloads.
    if listing != listings[0] and base.parameters.get("data") != "live":
        return []
    return [file for file in files if not file.name.startswith(broken)]
