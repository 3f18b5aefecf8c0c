"""`macrorisk doctor`."""

import os

from macrorisk.errors import MacroriskError

from . import options
from .display.terminal import note, say


def doctor(
    models: options.Models = None,
    data: options.Data = None,
    store: options.StoreLocation = None,
    economy: options.Economy = None,
) -> None:
    """Check that this machine can do a weekly run, and say how to mend what cannot.

    It changes no store and prints no key or password, so its output can go into a bug report.

    Example: macrorisk doctor --data sample
    """
    from ..flows.checkup import FAIL, WARNING, Checkup

    checkup, failed = Checkup(data, store, models, economy), []
    for state, subject, text in checkup.lines():
        say(f"{state:<8}{subject}: {text}", {FAIL: "red", WARNING: "yellow"}.get(state, ""))
        failed += [subject] * (state == FAIL)
    if not failed:
        return say("This machine can run macrorisk.")
    verdict = f"a needed check failed: {', '.join(failed)}"
    if checkup.abandoned:
        note(f"macrorisk: {verdict}", "red")
        os._exit(1)  # An ordinary exit would wait for the threads that the check started.
    raise MacroriskError(verdict)
