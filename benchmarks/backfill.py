"""Whole commands from an empty store: the backfill beside arch, its scaling, and a weekly run."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from macrorisk.storage.runs import find_run, read_table
from macrorisk.storage.store import Store

from . import confidence_set
from .commands import measure
from .garch import arch_likelihood, residual_series

#: Seven models, 12 weeks, 4 horizons, 120 quarters and 3 variables.
FITS = 7 * 12 * 4 * 120 * 3
SAMPLE = 1000


def run(folder: Path) -> list[tuple[str, float, float]]:
    series = residual_series(folder, SAMPLE)
    start = perf_counter()
    for residuals in series:
        arch_likelihood(residuals)
    arch_seconds = (perf_counter() - start) * FITS / SAMPLE

    with TemporaryDirectory() as scratch:
        work = Path(scratch)
        fill = ("backfill", "--data", folder, "--models", "*-ccc", "--to", "2019Q4")
        tenth = measure(work / "a", *fill, "--from", "2017Q1", "--store", work / "tenth")
        whole = measure(work / "b", *fill, "--from", "1990Q1", "--store", work / "whole")
        print(f"A backfill of 12 quarters takes {tenth}; of 120 quarters, {whole}.")
        # Prefect's very first start also creates its database, which later commands find there.
        later = measure(work / "b", *fill, "--from", "1990Q1", "--store", work / "later")
        ranked = measure(
            work / "b", "evaluate", "--from", "1990Q1", "--to", "2019Q4", "--store", work / "whole"
        )
        print(f"Evaluating all of it takes {ranked}.")
        week = ("weekly", "--data", folder, "--as-of", "2008-11-30", "--store", work / "week")
        print(f"A first weekly run takes {measure(work / 'c', *week)}.")
        store = Store(str(work / "whole"))
        scores = read_table(store, find_run(store), "scores")
    label = f"the backfill command, against arch's {FITS:,} fits (timed on {SAMPLE:,})"
    return [
        (f"{label}, Prefect's first start", whole.seconds, arch_seconds),
        (f"{label}, a later start", later.seconds, arch_seconds),
        *confidence_set.run(scores),
    ]
