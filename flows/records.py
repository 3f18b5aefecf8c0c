"""Wait until the server has stored this process's task runs, logs and events.

Prefect sends them in the background, and a server that stops too early leaves tasks marked as
running for ever.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from macrorisk.errors import MacroriskError

from ..tasks.base import STARTED

#: How long to wait after a run, and after Ctrl-C.
WAIT_SECONDS, STOP_SECONDS = 30, 4
_ENDED = ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]


@contextmanager
def recorded() -> Iterator[None]:
    patience = WAIT_SECONDS
    try:
        yield
    except httpx.HTTPError as error:
        patience = 0
        raise MacroriskError(
            f"the Prefect server failed during the run ({type(error).__name__}); finished work "
            "is kept, so run again"
        ) from None
    except BaseException as error:
        patience = WAIT_SECONDS if isinstance(error, Exception) else STOP_SECONDS
        raise
    finally:
        settle(patience)


def settle(seconds: float = WAIT_SECONDS) -> None:
    deadline = time.monotonic() + seconds
    APILogWorker.drain_all(timeout=seconds)
    EventsWorker.drain_all(timeout=seconds)
    # The results are safe in the store, whatever has become of the server.
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:

        def ended(task_runs: set[str]) -> int:
            query = {"id": {"any_": list(task_runs)}, "state": {"type": {"any_": _ENDED}}}
            return client.request("POST", "/task_runs/count", json={"task_runs": query}).json()

        while STARTED and ended(STARTED) < len(STARTED) and time.monotonic() < deadline:
            time.sleep(0.05)
    STARTED.clear()
