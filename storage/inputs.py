"""A run's inputs: the publishers' files kept by hash, and the vintages made from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.realtime.information import Data
from macrorisk.realtime.vintages import Vintages
from macrorisk.tables.files import RawFile
from macrorisk.tables.schemas import TABLES

from .keys import key_of
from .runs import Parts, Run, read_run
from .store import Artifact, Damaged, Store


@dataclass(frozen=True)
class Inputs:
    """References to all that a run reads. This is what tasks pass on, in place of frames."""

    store: Store
    #: The number of the run that this one builds on, or 0.
    base_run: int
    as_of: date
    vintages: Mapping[str, Artifact]
    #: For each input that could not be had, the reason.
    missing: Mapping[str, str]
    #: The lists of raw files: `used` has those behind `vintages`.
    raw_files: Mapping[str, Artifact]
    warnings: tuple[str, ...] = ()
    #: The warnings that say that a download failed, and an older copy stands in.
    outages: tuple[str, ...] = ()
    economy: Economy = US

    @property
    def variables(self) -> list[str]:
        """The variables whose data are at hand."""
        return [v.name for v in self.economy.variables if v.input in self.vintages]

    def base(self) -> Run:
        run = read_run(self.store, self.base_run) if self.base_run else Run()
        return run.carried_into(self.economy)

    def data(self) -> Data:
        return load_data(self.store, self.vintages, self.missing, self.economy)

    def parts(self) -> Parts:
        parts = {("vintages", name): artifact for name, artifact in self.vintages.items()}
        return parts | {("raw_files", name): listed for name, listed in self.raw_files.items()}


def load_data(
    store: Store,
    vintages: Mapping[str, Artifact],
    missing: Mapping[str, str],
    economy: Economy = US,
) -> Data:
    inputs = {name: load_vintages(store, artifact) for name, artifact in vintages.items()}
    return Data(inputs, missing, economy)


@lru_cache(maxsize=24)
def load_vintages(store: Store, artifact: Artifact) -> Vintages:
    return Vintages.from_frame(store.read(artifact))


def keep_raw(store: Store, files: Mapping[str, Sequence[RawFile]]) -> Artifact:
    """Store each input's files, and a table that lists them."""
    rows = sorted(
        (name, file.name, file.fetched.isoformat() if file.fetched else "", file.sha256)
        for name, group in files.items()
        for file in group
    )
    for file in {file.sha256: file for group in files.values() for file in group}.values():
        store.put_raw(file.content)
    listing = Artifact("raw_files", key_of(rows))
    return store.build(listing, lambda: TABLES["raw_files"].frame(rows))


def held_raw(store: Store, listing: Artifact) -> tuple[list[RawFile], list[str]]:
    """The intact files of a table that `keep_raw` wrote, and the names of the damaged ones."""
    rows = store.read(listing, ["name", "fetched", "sha256"]).drop_duplicates()
    files, lost = [], []
    for name, fetched, sha256 in rows.itertuples(index=False, name=None):
        try:
            day = date.fromisoformat(fetched) if fetched else None
            files.append(RawFile(name, store.get_raw(sha256), day))
        except Damaged:
            lost.append(name)
    return files, lost
