"""Wait until the server has stored this process's task runs, logs and events.

Prefect sends them in the background, and a server that stops too early leaves tasks marked as
running for ever.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from macrorisk.errors import MacroriskError

from ...tasks.base import STARTED
from .routing import http_options

#: How long to wait after a run, and after Ctrl-C.
WAIT_SECONDS, STOP_SECONDS = 30, 4
#: A server that refuses connections for this long is not coming back from a restart.
GONE_SECONDS = 20
_FAILED = "the Prefect server failed during the run ({}); finished work is kept, so run again"
_ENDED = ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]


@contextmanager
def recorded() -> Iterator[None]:
    patience = WAIT_SECONDS
    # It also outlives the block, as Prefect goes on sending at exit.
    threading.Thread(target=_watch, args=[os.environ["PREFECT_API_URL"]], daemon=True).start()
    try:
        yield
    except httpx.HTTPError as error:
        patience = 0
        raise MacroriskError(_FAILED.format(type(error).__name__)) from None
    except BaseException as error:
        patience = WAIT_SECONDS if isinstance(error, Exception) else STOP_SECONDS
        raise
    finally:
        settle(patience)


def _watch(url: str) -> None:
    """End the process if its server has gone. Prefect would retry each record for minutes.

    That is as safe as `kill -9`: every write is atomic, and the workers follow their parent.
    """
    last_seen = None
    with httpx.Client(timeout=5, **http_options(url)) as client:
        while last_seen is None or time.monotonic() - last_seen < GONE_SECONDS:
            # A slow answer is a busy server. Only a refused connection is none.
            try:
                client.get(f"{url}/health")
                last_seen = time.monotonic()
            except httpx.HTTPError as error:
                if last_seen and not isinstance(error, httpx.ConnectError):
                    last_seen = time.monotonic()
            time.sleep(2)
    print(f"macrorisk: {_FAILED.format('it has gone')}", file=sys.stderr, flush=True)
    os._exit(1)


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
