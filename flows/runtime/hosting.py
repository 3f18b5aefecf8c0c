"""Several `serve`s share one Prefect server. The first hosts it, and when that stops, another."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlsplit

from filelock import BaseFileLock, FileLock, Timeout

from macrorisk.errors import MacroriskError

from .own_server import serving, writing_home
from .session import URL, Server, announced_server, joined_server


class ServerLost(MacroriskError):
    pass


def share_server(
    name: str, port: int, work: Callable[[str, bool, Callable[[], bool]], None]
) -> None:
    """Call `work(url, hosted, host_left)` on the server of Prefect's home, until Ctrl-C.

    `work` raises `ServerLost` if the server fails or `host_left()` is true. Unless it was `hosted`
    here, it is then called again, on a new server at the same address. A `name` is served once.
    """
    with writing_home() as home:
        own, host = (FileLock(home / f"{stem}.lock") for stem in (f"serving-{name}", "hosting"))
    if not _holds(own):
        raise MacroriskError(
            f"macrorisk serve is running already, as {name}; stop that one, or give this one"
            " another PREFECT_HOME and --port"
        )
    try:
        joined = None
        while not _holds(host):
            if not (url := serving()):
                time.sleep(0.2)  # The host's server is starting, or stopping.
                continue
            # Prefect reads its server's address only once.
            if joined not in (None, url):
                raise ServerLost(f"the Prefect server has moved to {url}; start serve again")
            joined, port = url, urlsplit(url).port or port
            os.environ[URL] = url
            with suppress(ServerLost), joined_server(Server(url)):
                work(url, False, lambda: _holds(host))
        with announced_server(port) as url:
            work(url, True, lambda: False)
    finally:
        host.release()
        own.release()


def _holds(lock: BaseFileLock) -> bool:
    """Take it if it is free. The system frees it however its holder ends."""
    if not lock.is_locked:
        with suppress(Timeout):
            lock.acquire(blocking=False)
    return lock.is_locked
