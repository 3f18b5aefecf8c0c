"""From the publishers' files to vintages in the store."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd
from prefect import get_run_logger

from macrorisk.errors import Unavailable
from macrorisk.realtime.information import Data
from macrorisk.realtime.vintages import Vintages
from macrorisk.sources import folder
from macrorisk.sources.base import RawFile
from macrorisk.sources.registry import SOURCES

from ..storage.inputs import Inputs, keep_raw, load_vintages
from ..storage.keys import code_key, key_of
from ..storage.runs import Run, head
from ..storage.settings import LIVE, SAMPLE
from ..storage.store import Artifact, Store
from .base import step
from .download import download


@dataclass(frozen=True)
class _Collected:
    files: Mapping[str, Sequence[RawFile]]
    simulated: bool
    warnings: Sequence[str] = ()
    #: In a live run, everything that the next one needs to fetch only what is new.
    downloads: Mapping[str, Sequence[RawFile]] = field(default_factory=dict)


@step("ingest")
def ingest(
    data: str, location: str, names: Sequence[str], choose_day: Callable[[Data], date]
) -> Inputs:
    """Read and parse the inputs `names`, and store them if `choose_day` accepts them.

    Nothing is written until every file has been parsed and the day has been checked, so bad input
    leaves the store as it was.
    """
    store = Store(location)
    base = head(store) if store.header() else Run()
    collected = _collect(data, store, base, names)
    store.check_kind(collected.simulated)
    artifacts: dict[str, Artifact] = {}
    parsed: dict[str, pd.DataFrame] = {}
    missing: dict[str, str] = {}
    for name, files in collected.files.items():
        try:
            artifacts[name], rows = _vintages(store, base, name, files)
        except Unavailable as reason:
            missing[name] = str(reason)
            continue
        if rows is not None:
            parsed[name] = rows
    loaded = {
        name: Vintages.from_frame(parsed[name]) if name in parsed else load_vintages(store, held)
        for name, held in artifacts.items()
    }
    as_of = choose_day(Data(loaded, missing))

    store.create(collected.simulated)
    listings = {"used": keep_raw(store, collected.files)}
    if collected.downloads:
        listings["downloads"] = keep_raw(store, collected.downloads)
    for name, rows in parsed.items():
        store.write(artifacts[name], rows)
    log = get_run_logger()
    log.info("Parsed %s; as of %s", ", ".join(parsed) or "nothing new", as_of)
    warnings = tuple(collected.warnings)
    outages = warnings if data == LIVE else ()
    return Inputs(store, base.number, as_of, artifacts, missing, listings, warnings, outages)


def _collect(data: str, store: Store, base: Run, names: Sequence[str]) -> _Collected:
    if data == SAMPLE:
        from macrorisk.sources.sample.files import sample_files

        store.check_kind(simulated=True)
        return _Collected(folder.select(sample_files(), names), simulated=True)
    if data == LIVE:
        store.check_kind(simulated=False)
        files, warnings = download(store, base, names)
        return _Collected(folder.select(files, names), False, warnings, {LIVE: files})
    path = Path(data)
    files = folder.read_folder(path, names)
    return _Collected(files, folder.is_simulated(path), folder.ignored(path))


def _vintages(
    store: Store, base: Run, name: str, files: Sequence[RawFile]
) -> tuple[Artifact, pd.DataFrame | None]:
    """An input's artifact, with its rows if the store does not hold them yet."""
    identities = [(file.name, file.sha256, file.fetched) for file in files]
    key = key_of(name, identities, code_key(folder.__name__))
    held = base.artifact("vintages", name)
    intact = held is not None and store.has(held)
    if held and held.key.startswith(key):
        return held, None if intact else folder.parse(name, files)
    if held and intact and SOURCES[name].remembers:
        # What came before is an input too. It ends the key, so the same files still match above.
        artifact = Artifact("vintages", key + key_of(held.key)[:8])
        return artifact, None if store.has(artifact) else folder.parse(
            name, files, store.read(held)
        )
    artifact = Artifact("vintages", key)
    return artifact, None if store.has(artifact) else folder.parse(name, files)
