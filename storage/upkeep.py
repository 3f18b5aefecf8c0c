"""Check a store's hashes, and delete what no kept run needs."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache

from macrorisk.errors import MacroriskError
from macrorisk.machine.disk import PARTIAL

from .downloads import RECORD, downloads_listing, record_downloads
from .remaking import remaker
from .runs import Run, read_run, require_newest_run, run_numbers
from .settings import LIVE
from .store import Artifact, Damaged, Store

#: A file that no run names may belong to one that is still going, or that was cut short and will
#: reuse it. It is kept for this long.
GRACE = timedelta(days=1)

_OURS = re.compile(r"artifacts/[a-z_]+/[0-9a-f]+\.parquet|raw/[0-9a-f]{64}")


@dataclass(frozen=True)
class Fault:
    """A damaged or missing file. With neither remedy, no run names it and any prune removes it."""

    path: str
    state: str
    #: The run to repeat, if the file is in use now.
    maker: Run | None = None
    #: If only older runs name it, how many of the newest can be kept without it.
    keep: int | None = None


def verify(store: Store) -> tuple[int, list[Fault]]:
    """Check every file that is there, and every file that a run names. Returns their number too."""
    store.require()
    require_newest_run(store)
    runs, faults = _intact_runs(store)
    raw_in = cache(lambda path: _raw_in(store, path))

    def with_raw(paths: Iterable[str]) -> set[str]:
        return {name for path in paths for name in (path, *raw_in(path))}

    makers: dict[str, Run] = {}
    newer_runs: dict[str, int] = {}
    for place, run in enumerate(runs, start=1):
        own = (run.tables[table][part] for table, parts in run.own.items() for part in parts)
        makers |= dict.fromkeys(with_raw(own), run)
        newer_runs |= dict.fromkeys(with_raw(_tables(run)), len(runs) - place)
    weekly = _last_weekly(runs)
    current = with_raw(path for run in runs[-1:] for path in _tables(run))
    for run in weekly:
        # No prune drops this run, until it has been repeated.
        superseded = with_raw(_tables(run)) - current
        makers |= dict.fromkeys(superseded, run)
        current |= superseded
    paths = {*filter(_OURS.fullmatch, _stored(store)), *newer_runs}
    paths |= {RECORD} if store.files.read(RECORD) is not None else set()
    live = [run for run in runs if run.parameters.get("data") == LIVE][-1:]
    states = {path: state for path in sorted(paths) if (state := _state(store, path))}
    for listing in [path for path in states if "/raw_files/" in path and path in current]:
        # Which raw files it named cannot be told, so any that no other run names may be its own.
        unnamed = [path for path in states if path.startswith("raw/") and path not in newer_runs]
        makers |= dict.fromkeys(unnamed, makers.get(listing) or remaker(runs, listing))
        current.update(unnamed)
    for path, state in states.items():
        if path in current:
            faults.append(Fault(path, state, maker=makers.get(path) or remaker(runs, path)))
        elif path == RECORD and live:
            faults.append(Fault(path, state, maker=live[0]))
        else:
            faults.append(Fault(path, state, keep=newer_runs.get(path)))
    return len(paths) + len(run_numbers(store)), faults


def prune(store: Store, keep: int | None = None, dry_run: bool = False) -> tuple[int, int]:
    """Keep the newest `keep` runs, or all. Returns how many runs and other files are deleted.

    The newest manifest names every current row, so no table changes: only its past versions go.
    """
    store.require()
    require_newest_run(store)
    runs, damaged = _intact_runs(store)
    if damaged and (not runs or damaged[-1].path > runs[-1].path):
        raise MacroriskError(
            f"{store.files.address(damaged[-1].path)} is {damaged[-1].state}, so what the newest "
            "run needs cannot be told; restore it, or repeat that run, before you prune"
        )
    downloaded = ("raw/", "artifacts/raw_files/")
    if not runs and not all(path.startswith(downloaded) for path in _stored(store)):
        raise MacroriskError(
            f"{store.location} has results and no run, so what is needed cannot be told; restore "
            "runs/ before you prune, or, if its first run was cut short, repeat that"
        )
    numbers = {run.number for run in [*(runs[-keep:] if keep else runs), *_last_weekly(runs)]}
    named = _named(store, [run for run in runs if run.number in numbers])
    dropped = [run for run in runs if run.number not in numbers]
    released = _named(store, dropped)
    released |= _traced(store, released)
    listing = downloads_listing(store)
    spared = _traced(store, named) | _with_raw(store, [listing.path] if listing else [])
    now = datetime.now(UTC)
    # While a file that says which raw files are needed cannot be read, all of them may be.
    lists = [path for path in named if "/raw_files/" in path or "/attempts/" in path]
    if not all(map(store.intact, lists + ([listing.path] if listing else []))):
        spared |= {*store.files.names("raw"), *store.files.names("artifacts/raw_files")}

    def obsolete(path: str) -> bool:
        if path.endswith(PARTIAL):
            return now - store.files.modified(path) > GRACE
        if path in named or not _OURS.fullmatch(path):
            return False
        if path in spared or path.startswith("artifacts/estimates/"):
            return _state(store, path) is not None
        old = path in released or now - store.files.modified(path) > GRACE
        return old or _state(store, path) is not None

    manifests = [run.path for run in dropped] + [fault.path for fault in damaged]
    files = list(filter(obsolete, _stored(store) + store.files.names("runs")))
    traces = {path for run in dropped for path in (run.report_path, run.mark_path)}
    reports = sorted(traces & {*store.files.names("reports"), *store.files.names("finished")})
    files += [RECORD] if listing is None and store.files.read(RECORD) is not None else []
    if not dry_run:
        if listing and not store.intact(RECORD):
            record_downloads(store, listing)
        # In this order, a prune cut short leaves no run without files that cannot be redrawn.
        for path in reports + manifests + files:
            store.files.delete(path)
    return len(manifests), sum(not path.startswith("finished/") for path in reports + files)


def _state(store: Store, path: str) -> str | None:
    """`damaged` or `missing`, and None for an intact file."""
    try:
        store.get_raw(path[4:]) if path.startswith("raw/") else store.sealed(path)
    except Damaged as damage:
        return damage.state
    return None


def _stored(store: Store) -> list[str]:
    return store.files.names("artifacts") + store.files.names("raw")


def _intact_runs(store: Store) -> tuple[list[Run], list[Fault]]:
    runs, faults = [], []
    for number in run_numbers(store):
        try:
            runs.append(read_run(store, number))
        except Damaged as damage:
            faults.append(Fault(Run(number).path, damage.state))
    return runs, faults


def _last_weekly(runs: list[Run]) -> list[Run]:
    """Commands that work from the store alone start from this run, so it is always kept."""
    return [run for run in runs if run.command == "weekly"][-1:]


def _tables(run: Run) -> Iterator[str]:
    return (path for parts in run.tables.values() for path in parts.values())


def _named(store: Store, runs: Iterable[Run]) -> set[str]:
    return _with_raw(store, {path for run in runs for path in _tables(run)})


def _traced(store: Store, paths: Iterable[str]) -> set[str]:
    """The raw files to which these artifacts' forecasts trace back, and the lists of them."""
    keys: set[str] = set()
    for artifact in [Artifact.at(path) for path in paths if "/attempts/" in path]:
        with suppress(Damaged):
            keys |= set(store.read(artifact, ["raw_files"])["raw_files"].unique())
    return _with_raw(store, [Artifact("raw_files", key).path for key in keys])


def _with_raw(store: Store, paths: Iterable[str]) -> set[str]:
    return {name for path in paths for name in (path, *_raw_in(store, path))}


def _raw_in(store: Store, path: str) -> list[str]:
    if path.startswith("artifacts/raw_files/"):
        with suppress(Damaged):
            return [f"raw/{sha}" for sha in store.read(Artifact.at(path), ["sha256"])["sha256"]]
    return []
