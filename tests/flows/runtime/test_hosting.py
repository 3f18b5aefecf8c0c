"""Which `serve` hosts the shared server. The servers are stand-ins, and the locks are real."""

from contextlib import nullcontext

import pytest
from filelock import FileLock

from macrorisk.errors import MacroriskError
from macrorisk.flows.runtime import hosting

URL = "http://127.0.0.1:4321/api"


@pytest.fixture
def host(tmp_path, monkeypatch):
    """The lock of a `serve` that is hosting."""
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    monkeypatch.setenv("PREFECT_API_URL", "")
    monkeypatch.setattr(hosting, "serving", lambda: URL)
    monkeypatch.setattr(hosting, "joined_server", nullcontext)
    monkeypatch.setattr(hosting, "announced_server", lambda port: nullcontext(f"own at {port}"))
    with FileLock(tmp_path / "hosting.lock") as lock:
        yield lock


def test_a_guest_takes_over_at_the_hosts_port(host):
    calls = []

    def work(url, hosted, host_left):
        calls.append((url, hosted, host_left()))
        if not hosted:
            host.release()
            assert host_left()
            raise hosting.ServerLost

    hosting.share_server("guest", 4200, work)
    assert calls == [(URL, False, False), ("own at 4321", True, False)]


def test_a_name_is_served_once(host):
    with pytest.raises(MacroriskError, match="running already, as twice"):
        hosting.share_server("twice", 4200, lambda *_: hosting.share_server("twice", 4201, print))
