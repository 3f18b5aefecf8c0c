"""The store's copies of the publishers' files, from which a live run fetches only what is new.

They are recorded as soon as they are fetched, outside any manifest, so a run that fails later
does not lose them. No result is read through this record.
"""

import json
from collections.abc import Sequence
from contextlib import suppress

from macrorisk.tables.files import RawFile

from . import seal
from .inputs import held_raw, keep_raw
from .runs import Run
from .store import Artifact, Damaged, Store

RECORD = "downloads.json"
#: In a list of raw files, this stands where the name of an input otherwise does.
_OWNER = "live"


def keep_downloads(store: Store, files: Sequence[RawFile]) -> None:
    record_downloads(store, keep_raw(store, {_OWNER: files}))


def record_downloads(store: Store, listing: Artifact) -> None:
    record = {"raw_files": listing.path, "seal": seal.BLANK}
    store.files.write(RECORD, seal.seal(RECORD, json.dumps(record, indent=1).encode()))


def downloads_listing(store: Store) -> Artifact | None:
    """The list of the copies held. If the record is lost, the newest such list in the store.

    A copy that we dated ourselves cannot be fetched again, so it must not hang on one small file.
    """
    with suppress(Damaged):
        return Artifact.at(json.loads(store.sealed(RECORD))["raw_files"])
    found = []
    for path in store.files.names("artifacts/raw_files"):
        with suppress(Damaged):
            rows = store.read(Artifact.at(path), ["input", "fetched"])
            if set(rows["input"]) == {_OWNER}:
                found.append((rows["fetched"].max(), store.files.modified(path), path))
    return Artifact.at(max(found)[-1]) if found else None


def held_downloads(store: Store, base: Run) -> list[RawFile]:
    """The intact copies. If their list is damaged, those that the last run read stand in."""
    listings = downloads_listing(store), base.artifact("raw_files", "used")
    listing = next((one for one in listings if one and store.has(one)), None)
    files, lost = held_raw(store, listing) if listing else ([], [])
    # ALFRED's updates continue one another, so a series with a hole is fetched afresh.
    broken = tuple(name.partition("_")[0] + "_" for name in lost if name.startswith("alfred/"))
    # A data folder's files need not have the names and layouts of downloads.
    if listing != listings[0] and base.parameters.get("data") != "live":
        return []
    return [file for file in files if not file.name.startswith(broken)]
