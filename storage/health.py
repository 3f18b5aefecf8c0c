"""Whether a run could use a store, found without changing it or making one."""

import os
import tempfile
from pathlib import Path

from macrorisk.economy.declaration import Economy
from macrorisk.errors import MacroriskError
from macrorisk.machine.disk import if_present

from .runs import read_run, require_newest_run, run_numbers
from .store import Store


def store_state(store: Store, simulated: bool | None, economy: Economy) -> str:
    """One line on the store, or `MacroriskError`. `simulated` is the data's kind, if known."""
    state = "not there yet, and the first run makes it"
    if store.header():
        require_newest_run(store)
        numbers = run_numbers(store)
        state = f"at run {read_run(store, numbers[-1]).number}" if numbers else "no run yet"
    if simulated is not None:
        store.check_kind(simulated, economy)
    if "://" in store.location:
        return f"{store.location}: {state}; writing was not tried"
    _require_writable(Path(store.location))
    return f"{store.location}: {state}"


def _require_writable(root: Path) -> None:
    folder = root
    try:
        nearest = next((up for up in (root, *root.parents) if if_present(os.stat, up)), root)
        inner = (root / name for name in ("raw", "artifacts", "runs", "reports"))
        for folder in (nearest, *(path for path in inner if if_present(os.stat, path))):
            # Permissions say little on a share. This file is gone as soon as it is closed.
            tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise MacroriskError(
            f"cannot write in {folder}: {error.strerror}; get the right to, or name another store"
            " with --store"
        ) from None
