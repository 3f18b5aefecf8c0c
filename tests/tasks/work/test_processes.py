"""The worker processes, also under Windows' limit on a pool."""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor, process
from contextvars import copy_context
from unittest.mock import patch

import pytest

from macrorisk.tasks.work import processes as workers
from macrorisk.tasks.work.processes import offload, worker_processes


def test_more_workers_than_windows_allows_in_a_pool():
    with patch.object(process, "sys", wraps=sys, platform="win32"):
        with pytest.raises(ValueError, match="61"):
            process.ProcessPoolExecutor(62)
        with worker_processes(256):
            assert offload(os.getpid) != os.getpid()


def test_every_pools_workers_are_used_at_once(tmp_path, monkeypatch):
    (tmp_path / "meeting.py").write_text(
        "import os, time\n"
        "def meet(folder):\n"
        "    (folder / f'{os.getpid()}.here').touch()\n"
        "    end = time.monotonic() + 120\n"
        "    while len(list(folder.glob('*.here'))) < 3 and time.monotonic() < end:\n"
        "        time.sleep(0.01)\n"
        "    return os.getpid()\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(workers, "POOL_SIZE", 2)
    from meeting import meet

    with worker_processes(3), ThreadPoolExecutor(4) as threads:
        calls = [threads.submit(copy_context().run, offload, meet, tmp_path) for _ in range(4)]
        assert len({call.result() for call in calls}) == 3


def test_after_a_stop_no_task_starts_to_compute():
    with pytest.raises(KeyboardInterrupt), worker_processes(1):
        task = copy_context()
        raise KeyboardInterrupt
    with pytest.raises(RuntimeError, match="after shutdown"):
        task.run(offload, time.sleep, 0)
