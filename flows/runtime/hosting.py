"""Several `serve`s share one Prefect server. The first hosts it, and when that stops, another."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from filelock import BaseFileLock, FileLock, Timeout

from macrorisk.errors import MacroriskError
from macrorisk.machine.disk import if_present

from .own_server import address_file, serving, writing_home
from .session import URL, Server, announced_server, joined_server

#: How long a host that stops waits for each guest to put its runs back in the queue.
LEAVE_SECONDS = 60
_GUEST = "guest-"

#: It is given the server's address, whether that is hosted here, and a test for "it is closing".
Work = Callable[[str, bool, Callable[[], bool]], None]


class ServerLost(MacroriskError):
    pass


def share_server(name: str, port: int, work: Work) -> None:
    """Do the work on the server of Prefect's home, until Ctrl-C. A `name` is served only once.

    `work` raises `ServerLost` if the server fails or is closing. If that was another's, the work
    begins again, on a new server at the same address.
    """
    with writing_home() as home:
        own, guest, host = (
            FileLock(home / f"{stem}.lock") for stem in (name, _GUEST + name, "host-macrorisk")
        )
    if not _take(own):
        raise MacroriskError(
            f"macrorisk serve is running already, as {name}; stop that one, or give this one"
            " another PREFECT_HOME and --port"
        )
    try:
        joined = None
        while not _take(host):
            with guest:
                if url := serving():
                    # Prefect reads its server's address only once.
                    if joined not in (None, url):
                        raise ServerLost(f"the server has moved to {url}; start serve again")
                    os.environ[URL] = joined = url
                    port = urlsplit(url).port or port
                    with suppress(ServerLost), joined_server(Server(url)):
                        work(url, False, lambda: not if_present(os.stat, address_file()))
            time.sleep(0.2)  # The host's server is starting, or stopping.
        with announced_server(port) as url:
            try:
                work(url, True, lambda: False)
            finally:
                _see_guests_off(home)
    finally:
        host.release()
        own.release()


def _take(lock: BaseFileLock) -> bool:
    """Take it if it is free. The system frees it however its holder ends."""
    with suppress(Timeout):
        lock.acquire(blocking=False)
    return lock.is_locked


def _see_guests_off(home: Path) -> None:
    address_file().unlink(missing_ok=True)
    for path in home.iterdir():
        if path.name.startswith(_GUEST):
            with suppress(Timeout), FileLock(path, timeout=LEAVE_SECONDS):
                pass
