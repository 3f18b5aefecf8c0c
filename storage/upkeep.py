"""Check a store's hashes, and delete what no kept run needs."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from .files import PARTIAL
from .runs import Run, read_run, run_numbers
from .store import Artifact, Damaged, Store

#: A file that no run names may belong to one that is still going, or that was cut short and will
#: reuse it. It is kept for this long.
GRACE = timedelta(days=1)

_OURS = re.compile(r"artifacts/[a-z_]+/[0-9a-f]+\.parquet|raw/[0-9a-f]{64}")


@dataclass(frozen=True)
class Fault:
    path: str
    state: str
    #: The newest run that made or used the file, and so would make it again.
    maker: Run | None


def verify(store: Store) -> tuple[int, list[Fault]]:
    """Check every file that is there, and every file that a run names. Returns their number too."""
    store.require()
    runs, faults = _intact_runs(store)
    makers: dict[str, Run | None] = dict.fromkeys(filter(_OURS.fullmatch, _stored(store)))
    for run in runs:
        makers |= {path: None for path in _tables(run) if path not in makers}
    listed: dict[str, list[str]] = {}
    for run in runs:
        for table in run.own:
            for artifact in run.parts(table, own=True).values():
                if table == "raw_files" and artifact.path not in listed:
                    listed[artifact.path] = list(_raw_in(store, artifact))
                makers |= dict.fromkeys([artifact.path, *listed.get(artifact.path, [])], run)
    for path, maker in sorted(makers.items()):
        try:
            store.get_raw(path[4:]) if path.startswith("raw/") else store.sealed(path)
        except Damaged as damage:
            faults.append(Fault(path, damage.state, maker))
    return len(makers) + len(run_numbers(store)), faults


def prune(store: Store, keep: int, dry_run: bool = False) -> tuple[int, int]:
    """Keep the newest `keep` runs. Returns how many runs, and how many other files, are deleted.

    The newest manifest names every current row, so no table changes: only its past versions go.
    """
    store.require()
    runs, damaged = _intact_runs(store)
    kept, dropped = runs[-keep:], runs[:-keep]
    # Commands that work from the store alone start from the last weekly run.
    weekly = [run for run in runs if run.command == "weekly"][-1:]
    kept, dropped = [*kept, *weekly], [run for run in dropped if run not in weekly]
    needed, released = _needs(store, kept), _needs(store, dropped)
    now = datetime.now(UTC)

    def obsolete(path: str) -> bool:
        if path in needed or not (_OURS.fullmatch(path) or path.endswith(PARTIAL)):
            return False
        if path.startswith("artifacts/estimates/"):
            return not store.has(Artifact.at(path)) if path.endswith(".parquet") else True
        return path in released or now - store.files.modified(path) > GRACE

    manifests = [run.path for run in dropped] + [fault.path for fault in damaged if runs]
    files = list(filter(obsolete, _stored(store)))
    files += sorted({run.report_path for run in dropped} & set(store.files.names("reports")))
    if not dry_run:
        # Manifests go first, so that a prune cut short leaves no run without its files.
        for path in manifests + files:
            store.files.delete(path)
    return len(manifests), len(files)


def _stored(store: Store) -> list[str]:
    return store.files.names("artifacts") + store.files.names("raw")


def _intact_runs(store: Store) -> tuple[list[Run], list[Fault]]:
    runs, faults = [], []
    for number in run_numbers(store):
        try:
            runs.append(read_run(store, number))
        except Damaged as damage:
            faults.append(Fault(Run(number).path, damage.state, None))
    return runs, faults


def _tables(run: Run) -> Iterator[str]:
    return (path for parts in run.tables.values() for path in parts.values())


def _needs(store: Store, runs: Iterable[Run]) -> set[str]:
    """The runs' artifacts, and the raw files to which their forecasts trace back."""
    paths = {path for run in runs for path in _tables(run)}
    for artifact in [Artifact.at(path) for path in paths if "/attempts/" in path]:
        with suppress(Damaged):
            keys = set(store.read(artifact, ["raw_files"])["raw_files"])
            paths |= {Artifact("raw_files", key).path for key in keys}
    listings = [Artifact.at(path) for path in paths if "/raw_files/" in path]
    return paths | {path for listing in listings for path in _raw_in(store, listing)}


def _raw_in(store: Store, listing: Artifact) -> Iterator[str]:
    with suppress(Damaged):
        yield from (f"raw/{sha256}" for sha256 in store.read(listing, ["sha256"])["sha256"])
