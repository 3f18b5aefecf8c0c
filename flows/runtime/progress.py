"""Progress, on standard error and in the Prefect UI."""

import time
from collections.abc import Iterator, Sequence
from typing import TypeVar, cast
from uuid import UUID

from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.futures import PrefectFuture, as_completed
from rich import progress
from rich.console import Console

from ...tasks.base import STARTED

T = TypeVar("T")


def finished(
    label: str, futures: Sequence[PrefectFuture[T]], sizes: Sequence[int] | None = None
) -> Iterator[T]:
    """The futures' results as they come, with a bar that weighs each by its size."""
    if not futures:
        return
    weights = dict(zip(futures, sizes or [1] * len(futures), strict=True))
    total, done, start = sum(weights.values()), 0, time.monotonic()
    console = Console(stderr=True)
    columns = (label, progress.BarColumn(), progress.MofNCompleteColumn())
    bar = progress.Progress(
        *columns,
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    artifact, reported = cast(UUID, create_progress_artifact(0.0, description=label)), start
    with bar:
        row = bar.add_task(label, total=total)
        for future in as_completed(list(futures)):
            yield future.result()
            # On a cluster it ran in another process.
            STARTED.add(str(future.task_run_id))
            done, now = done + weights[future], time.monotonic()
            bar.update(row, completed=done)
            if done == total or now - reported > 5:
                update_progress_artifact(artifact, 100 * done / total)
                reported, left = now, (now - start) * (total - done) / done
                if not console.is_terminal and done < total:
                    console.print(f"{label}: {done} of {total}, about {left:.0f} s left")


def warn(problems: Sequence[str]) -> None:
    """Show what went wrong after the run was published, and so is not among its own warnings."""
    for problem in problems:
        Console(stderr=True).print(f"Warning: {problem}", markup=False, soft_wrap=True)
