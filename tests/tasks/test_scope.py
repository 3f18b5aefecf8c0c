"""Two economies never share a name in Prefect, and the US keeps its own."""

import re

from macrorisk.tasks import alerts
from macrorisk.tasks.scope import Scope


def test_the_us_adds_nothing():
    assert (Scope().key("outlook"), Scope(None, True).key("outlook")) == (
        "outlook",
        "outlook-simulated",
    )
    assert Scope(None, True).run_name("weekly latest") == "weekly latest (simulated)"
    assert alerts.STALE_DATA == "macrorisk.data.stale"


def test_any_name_gives_a_key_of_its_own():
    names = ["Euro area", "Euro-area", "Euro/area", "Россия", "Rossiia", "日本", "???", "!!!", "=1"]
    names += ["Simulated", "Euro area simulated", "<b>x</b>", "a" * 90, "a" * 91, "x.py"]
    scopes = [Scope(name, simulated) for name in [None, *names] for simulated in (False, True)]
    keys = {scope.key("macrorisk") for scope in scopes}
    assert len(keys) == len(scopes) and "macrorisk-euro-area" in keys
    assert all(re.fullmatch(r"[a-z0-9-]{9,70}", key) for key in keys)
