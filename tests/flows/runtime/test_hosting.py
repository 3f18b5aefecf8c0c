"""Which `serve` hosts the shared server. The servers are stand-ins, and the locks are real."""

import threading
import time
from contextlib import nullcontext

import pytest
from filelock import FileLock

from macrorisk.errors import MacroriskError
from macrorisk.flows.runtime import hosting
from support.operations import until

URL = "http://127.0.0.1:4321/api"


@pytest.fixture
def host(tmp_path, monkeypatch):
    """The lock of a `serve` that is hosting."""
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    monkeypatch.setenv("PREFECT_API_URL", "")
    monkeypatch.setattr(hosting, "serving", lambda: URL)
    monkeypatch.setattr(hosting, "joined_server", nullcontext)
    monkeypatch.setattr(hosting, "announced_server", lambda port: nullcontext(f"own at {port}"))
    hosting.address_file().write_text(URL)
    with FileLock(tmp_path / "host-macrorisk.lock") as lock:
        yield lock


def test_a_guest_takes_over_at_the_hosts_port(host):
    calls = []

    def work(url, hosted, closing):
        calls.append((url, hosted, closing()))
        if not hosted:
            hosting.address_file().unlink()
            assert closing()
            host.release()
            raise hosting.ServerLost

    hosting.share_server("guest", 4200, work)
    assert calls == [(URL, False, False), ("own at 4321", True, False)]


def test_a_host_that_stops_waits_for_its_guest(host, tmp_path):
    guest, seen = FileLock(tmp_path / "guest-other.lock", thread_local=False), []

    def leave():
        until(lambda: not hosting.address_file().exists(), "the host's notice")
        time.sleep(0.1)
        seen.append("left")
        guest.release()

    host.release()
    guest.acquire()
    threading.Thread(target=leave).start()
    hosting.share_server("first", 4200, lambda *_: None)
    assert seen == ["left"]


def test_a_name_is_served_once(host):
    with pytest.raises(MacroriskError, match="running already, as twice"):
        hosting.share_server("twice", 4200, lambda *_: hosting.share_server("twice", 4201, print))
