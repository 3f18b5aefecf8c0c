"""Wait until the server has stored this process's task runs, logs and events.

Prefect sends them in the background, and a server that stops too early leaves tasks marked as
running for ever.
"""

import time
from contextlib import suppress

import httpx
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from ..tasks.base import STARTED

WAIT_SECONDS = 30
_ENDED = ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]


def settle() -> None:
    APILogWorker.drain_all()
    EventsWorker.drain_all()
    deadline = time.monotonic() + WAIT_SECONDS
    # The results are safe in the store, whatever has become of the server.
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:

        def ended(task_runs: set[str]) -> int:
            query = {"id": {"any_": list(task_runs)}, "state": {"type": {"any_": _ENDED}}}
            return client.request("POST", "/task_runs/count", json={"task_runs": query}).json()

        while STARTED and ended(STARTED) < len(STARTED) and time.monotonic() < deadline:
            time.sleep(0.05)
    STARTED.clear()
