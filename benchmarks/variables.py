"""How a weekly job's CPU time and memory grow with the number of variables.

    python benchmarks/variables.py [COUNT ...]

Each job is the whole command, report included, on an empty store and a made-up table of 80
quarters. It runs in one process without Prefect, whose fixed cost would hide the growth. The day
follows a release of every series, which is the most work for "what moved it".
"""

import os
import sys
import tempfile
from multiprocessing import get_context
from pathlib import Path
from time import process_time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.economies import short_sheet
from support.inline import Inline

MODELS = """\
financial_index = "stress"
models = ["house", "ar-garch", "ar-garch-t", "gar"]
[events]
recession = "v0 < 0 in 2 consecutive quarters of the first 4 quarters"
"""


def job(count: int, quarters: int = 80) -> tuple[float, float]:
    """CPU seconds, and the process's peak memory in MB."""
    with tempfile.TemporaryDirectory() as scratch:
        economy, start = short_sheet(scratch, count, quarters, MODELS), process_time()
        done = Inline.at(Path(scratch)).run("weekly", "--economy", economy, "--as-of", "2020-01-31")
    if done.returncode:
        raise RuntimeError(done.stderr)
    import resource  # Windows has none.

    return process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main(counts: list[int]) -> None:
    job(1, 48)  # So that no job pays for imports, or for loading compiled code.
    print("Variables  CPU s  a variable  Peak MB")
    for count in counts:
        with get_context("fork").Pool(1) as pool:
            seconds, memory = pool.apply(job, [count])
        print(f"{count:9}  {seconds:5.1f}  {seconds / count:10.1f}  {memory:7.0f}", flush=True)


if __name__ == "__main__":
    main([*map(int, sys.argv[1:])] or [1, 5, 10, 20])
