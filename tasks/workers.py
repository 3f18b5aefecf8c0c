"""Worker processes for the tasks' heavy part.

Tasks run in threads, so that one process talks to Prefect, and hand their computing to these
processes, which never import it: that saves each of them two seconds and about 150 MB.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from macrorisk.errors import MacroriskError

P = ParamSpec("P")
T = TypeVar("T")

_pools: list[ProcessPoolExecutor] = []


def all_cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return len(usable) or os.cpu_count() or 1


@contextmanager
def worker_processes(count: int) -> Iterator[None]:
    """Within this block, `offload` uses up to `count` processes, each started on first need."""
    if count < 2:
        yield
        return
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(count, mp_context=context, initializer=_follow_parent)
    others = set(multiprocessing.active_children())
    _pools.append(pool)
    try:
        yield
    except BaseException:
        # Whatever a worker was writing is atomic, so there is nothing to wait for.
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        raise
    finally:
        _pools.remove(pool)
        pool.shutdown(cancel_futures=True)


def offload(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Call `function` in a worker process if there are any, and otherwise here."""
    if not _pools:
        return function(*args, **kwargs)
    try:
        return _pools[-1].submit(function, *args, **kwargs).result()
    except BrokenProcessPool:
        raise MacroriskError(
            "a worker process died, perhaps for lack of memory; finished work is kept, so run "
            "again, with fewer --workers"
        ) from None


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
