"""Time a whole command, and watch the memory of all its processes together."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    #: The peak of the summed resident memory, Prefect's server and the workers included.
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s and {self.megabytes:.0f} MB"


def measure(home: Path, *arguments: object) -> Cost:
    """Run `macrorisk` with a Prefect home of its own, so that Prefect's start is counted."""
    command = [str(Path(sys.executable).with_name("macrorisk")), *map(str, arguments)]
    environment = {
        k: v for k, v in os.environ.items() if not k.startswith(("PREFECT", "MACRORISK"))
    }
    environment["PREFECT_HOME"] = str(home)
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed")
    return Cost(time.perf_counter() - start, peak / 1e6)
