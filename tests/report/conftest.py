"""One store with two weekly runs on the sample."""

import shutil
from dataclasses import dataclass

import pytest

from support.inline import Inline


@dataclass
class Runs:
    command: Inline
    store: str
    #: What the second run printed.
    printed: str
    day: str = "1999-02-28"
    #: The name of a scenario, in the second run's file and in its `--conditional`.
    marked_up: str = "=<b>A&amp;B</b></script><img src=x onerror=alert(1)> %{x} $y$"


@pytest.fixture(scope="session")
def runs(tmp_path_factory, sample_folder):
    """The later day is run first, so the store holds what the second run must not show.

    That first run has no recession dates, and only a model without correlations.
    """
    folder = tmp_path_factory.mktemp("report")
    command, store = Inline.at(folder), str(folder / "store")
    bare = shutil.copytree(sample_folder, folder / "bare", ignore=shutil.ignore_patterns("USRECQ*"))
    weekly = "weekly", "--store", store, "--workers", 1
    command(*weekly, "--data", bare, "--as-of", "2002-02-28", "--models", "ar-garch")
    (folder / "mine.csv").write_text(f"scenario,p50\n{Runs.marked_up},-1\nBoom,3\n")
    printed = command(
        *(*weekly, "--data", sample_folder, "--as-of", Runs.day, "--scenarios", "mine.csv"),
        *("--models", "ar-garch,spf-garch-ccc"),
        *("--conditional", f"{Runs.marked_up}: growth given unemployment >= q95"),
    )
    return Runs(command, store, printed)
