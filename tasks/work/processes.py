"""Worker processes for the tasks' heavy part.

Tasks run in threads, so that one process talks to Prefect, and hand their computing to these
processes, which never import it: that saves each of them two seconds and about 150 MB. Even one
worker is a process, because a thread cannot be stopped in the middle of a block.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from importlib.machinery import ModuleSpec
from multiprocessing.context import SpawnContext, SpawnProcess
from queue import LifoQueue
from typing import Any, ParamSpec, TypeVar

from macrorisk.errors import MacroriskError

P = ParamSpec("P")
T = TypeVar("T")

#: Windows allows no more processes in one pool.
POOL_SIZE = 61
#: Each worker takes about 250 MB, so more than this must be asked for.
DEFAULT_WORKERS = 32

#: For each idle worker, its pool. A task keeps those that it was submitted with, so after a stop
#: it cannot start to compute.
_idle: ContextVar[LifoQueue[ProcessPoolExecutor] | None] = ContextVar("idle", default=None)
_starting = threading.Lock()


class _Worker(SpawnProcess):
    """A process that does not run the user's script again, which so needs no `__main__` guard."""

    def start(self) -> None:
        main = sys.modules["__main__"]
        with _starting:
            # multiprocessing leaves a main module of this name alone.
            spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
            try:
                super().start()
            finally:
                main.__spec__ = spec


class _Context(SpawnContext):
    Process = _Worker


def all_cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return len(usable) or os.cpu_count() or 1


def worker_count() -> int:
    # Every command imports this module, and the settings bring NumPy with them.
    from ...storage.settings import MAX_WORKERS, number_setting

    return number_setting("workers", None, MAX_WORKERS) or min(all_cores(), DEFAULT_WORKERS)


@contextmanager
def worker_processes(count: int) -> Iterator[None]:
    """Within this block, `offload` uses up to `count` processes, each started on first need."""
    pools, idle = [], LifoQueue()
    for place in range(count):
        if place % POOL_SIZE == 0:
            size = min(POOL_SIZE, count - place)
            pools.append(ProcessPoolExecutor(size, _Context(), initializer=_follow_parent))
        idle.put(pools[-1])
    others, token = set(multiprocessing.active_children()), _idle.set(idle)
    try:
        yield
    except BaseException:
        for pool in pools:
            pool.shutdown(wait=False, cancel_futures=True)
        # Whatever a worker was writing is atomic, so there is nothing to wait for.
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        raise
    finally:
        _idle.reset(token)
        for pool in pools:
            pool.shutdown(cancel_futures=True)


def offload(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Call `function` in a worker process if there are any, and otherwise here."""
    idle = _idle.get()
    if idle is None:
        return function(*args, **kwargs)
    pool = idle.get()
    try:
        with children_ignore_ctrl_c():
            future = pool.submit(function, *args, **kwargs)
        return future.result()
    except BrokenProcessPool:
        raise MacroriskError(
            "a worker process died, perhaps for lack of memory; finished work is kept, so run "
            "again, with fewer --workers"
        ) from None
    finally:
        idle.put(pool)


def offload_each(function: Callable[[Any], T], items: Iterable[Any], count: int) -> list[T]:
    """`function` of each item, in up to `count` processes, for a command that has no flow."""
    if count == 1:
        return list(map(function, items))
    with ThreadPoolExecutor(count) as threads, worker_processes(count):
        futures = [threads.submit(copy_context().run, offload, function, item) for item in items]
        return [future.result() for future in futures]


@contextmanager
def children_ignore_ctrl_c() -> Iterator[None]:
    """Processes that this thread starts are deaf to Ctrl-C from their first instruction.

    A terminal sends it to all of them, and one that is still importing would print a traceback.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def collect_garbage_rarely() -> None:
    """Imports and tables make millions of lasting objects, which Python would keep scanning."""
    gc.set_threshold(100_000)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_garbage_rarely()
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
