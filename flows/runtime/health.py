"""Which Prefect server a run would use, and whether it could.

    python -m macrorisk.flows.runtime.health

The check has a process of its own, as it sets Prefect's environment, and so that it can be ended.
It starts no server and opens no database.
"""

import json
import os
import subprocess
import sys
from dataclasses import dataclass

from macrorisk.errors import MacroriskError

from .importing import load_prefect
from .own_server import writing_home
from .session import configure, joined_server

_IMPATIENT = {"PREFECT_API_REQUEST_TIMEOUT": "5", "PREFECT_CLIENT_MAX_RETRIES": "0"}


@dataclass(frozen=True)
class Health:
    """No text of it holds a password."""

    usable: bool
    #: One line: the server, and if it is not usable, the cause and the remedy.
    text: str
    #: What a run would warn of, such as a profile whose server is not used.
    warnings: tuple[str, ...] = ()


def prefect_health(seconds: float = 30) -> Health:
    """Check within `seconds`. It takes about two, most of them to import Prefect."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", "macrorisk.flows.runtime.health"],
            env=os.environ | _IMPATIENT | {"PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        return Health(False, f"Prefect gave no answer within {seconds:g} s; check PREFECT_API_URL")
    if done.returncode:
        kind = done.stderr.strip().rpartition("\n")[2].partition(":")[0] or done.returncode
        return Health(False, f"Prefect does not load ({kind}); install macrorisk again")
    usable, text = json.loads(done.stdout.splitlines()[-1])
    lines = (line.partition("Warning: ") for line in done.stderr.splitlines())
    return Health(usable, text, tuple(said for before, _, said in lines if not before and said))


def _check() -> tuple[bool, str]:
    try:
        if server := configure(temporary_home=True):
            with joined_server(server):
                return True, f"a run joins {server}"
        with writing_home() as home:
            pass
        load_prefect()
        return True, f"a run starts a Prefect server of its own, with its records in {home}"
    except MacroriskError as error:
        return False, str(error)


if __name__ == "__main__":
    print(json.dumps(_check()))
