"""Find or start a Prefect server, with nothing to configure.

Prefect reads its settings once, when it is imported, so this module sets the environment first
and imports it late. That also lets a new server start up while this process loads Prefect.
"""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from filelock import FileLock

from macrorisk.errors import MacroriskError

from .stopping import stoppable

START_SECONDS = 180
LOG_BYTES = 10_000_000

_QUIET = {
    "DO_NOT_TRACK": "1",
    # After a sudden end, multiprocessing cleans up and would say so at length.
    "PYTHONWARNINGS": "ignore:resource_tracker",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
}
_SERVER = {
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "50",
    # Prefect rounds this down to whole seconds, and at zero it keeps a core busy.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "100",
    "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
    # Runs are scheduled a quarter ahead, so that those missed in that much downtime still fire.
    "PREFECT_SERVER_SERVICES_SCHEDULER_MIN_RUNS": "14",
    # It has no login, so no web page but its own UI may call it.
    "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "http://127.0.0.1",
}
_RECORD_ONLY = {"PREFECT__SERVER_EPHEMERAL": "1", "PREFECT_UI_ENABLED": "0"}


def prefect_home() -> Path:
    """Where runs are recorded. It is apart from a user's other Prefect work, unless they say."""
    return Path(os.environ.get("PREFECT_HOME") or Path.home() / ".macrorisk" / "prefect")


def address_file() -> Path:
    """While `macrorisk serve` runs, this holds its API's address, so that commands join it."""
    return prefect_home() / "macrorisk-server"


def configure() -> None:
    for name, value in _QUIET.items():
        os.environ.setdefault(name, value)
    # Prefect's log goes to its UI. The terminal gets one line for an error, from the command.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    if not os.environ.get("PREFECT_API_URL"):
        os.environ["PREFECT_HOME"] = str(prefect_home())


@contextmanager
def prefect_session() -> Iterator[None]:
    """Run flows quietly: against `PREFECT_API_URL`, a running `serve`, or a server of our own."""
    configure()
    if not os.environ.get("PREFECT_API_URL") and (served := serving()):
        _use(served)
    with stoppable(), joined_server() if os.environ.get("PREFECT_API_URL") else own_server():
        from .records import recorded

        with recorded():
            yield


def _use(url: str) -> None:
    """Talk to this server on loopback, and not through a proxy."""
    os.environ["PREFECT_API_URL"] = url
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), "127.0.0.1"]))


def serving() -> str | None:
    """The address of the `macrorisk serve` that is running, if one is."""
    with suppress(OSError):
        url = address_file().read_text().strip()
        return url if _answers(url) else None


@contextmanager
def joined_server() -> Iterator[str]:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        try:
            client.read_flows(limit=1)
        except Exception as error:
            host = client.api_url.netloc.decode()
            status = getattr(getattr(error, "response", None), "status_code", None)
            if status in (401, 403):
                raise MacroriskError(
                    f"the Prefect server at {host} refuses this login; set "
                    "PREFECT_API_AUTH_STRING, or PREFECT_API_KEY for Prefect Cloud"
                ) from None
            raise MacroriskError(
                f"the Prefect server at {host} (PREFECT_API_URL) does not answer: "
                f"{type(error).__name__}; unset it to run without one"
            ) from None
    yield os.environ["PREFECT_API_URL"]


@contextmanager
def own_server(port: int = 0, with_ui: bool = False) -> Iterator[str]:
    """Start a server on loopback. Without the UI it only records runs, and schedules none."""
    home = prefect_home()
    try:
        home.mkdir(parents=True, exist_ok=True)
        # Another command's server may be writing to it, so it is emptied only when it is large.
        path = home / "macrorisk-server.log"
        log = path.open("wb" if path.exists() and path.stat().st_size > LOG_BYTES else "ab")
    except OSError as error:
        raise MacroriskError(
            f"cannot write to {home}: {error.strerror}; set PREFECT_HOME"
        ) from None
    # One server at a time may create or migrate the database.
    lock = FileLock(home / "macrorisk-start.lock")
    with log, lock:
        port = _free_port(port)
        url = f"http://127.0.0.1:{port}/api"
        _use(url)
        role = {"PREFECT_UI_API_URL": "/api"} if with_ui else _RECORD_ONLY
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "macrorisk.flows.server", str(port)],
            env=_SERVER | os.environ | role | {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING"},
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            # Ctrl-C must not reach it before the interrupted run has been recorded.
            start_new_session=True,
        )
        try:
            _await_start(server, url, Path(log.name))
            lock.release()
            yield url
        finally:
            server.communicate()


def _await_start(server: subprocess.Popen[bytes], url: str, log: Path) -> None:
    from . import records, steps  # noqa: F401  Loaded now, while there is only waiting to do.

    deadline = time.monotonic() + START_SECONDS
    while not _answers(url):
        if server.poll() is not None or time.monotonic() > deadline:
            raise MacroriskError(f"Prefect's server did not start; its log is {log}")
        time.sleep(0.05)


def _free_port(port: int) -> int:
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError as error:
            raise MacroriskError(f"cannot listen on port {port}: {error.strerror}") from None
        return probe.getsockname()[1]


def _answers(url: str) -> bool:
    try:
        with build_opener(ProxyHandler({})).open(f"{url}/health", timeout=5) as reply:
            return reply.read() == b"true"
    except (OSError, ValueError):
        return False
