"""Progress of a long calculation, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

_QUIET_SECONDS = 10


@contextmanager
def counting(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """A function to call with each amount of work done. A log gets a line now and then, no bar."""
    console, start = Console(stderr=True), time.monotonic()
    columns = label, progress.BarColumn(), progress.TaskProgressColumn()
    bar = progress.Progress(
        *columns,
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    row, done, reported = bar.add_task(label, total=total), 0, start

    def advance(amount: int) -> None:
        nonlocal done, reported
        done, now = done + amount, time.monotonic()
        if now - reported > (_QUIET_SECONDS if bar.disable else 0.1) and 0 < done < total:
            bar.update(row, completed=done)
            reported, left = now, (now - start) * (total - done) / done
            if bar.disable:
                console.print(f"{label}: {done / total:.0%}, about {left:.0f} s left")

    with bar:
        yield advance
