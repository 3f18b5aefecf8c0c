"""One store with two weekly runs on the sample, and a browser to read their reports in."""

import os
import shutil
from dataclasses import dataclass

import pytest
from playwright.sync_api import sync_playwright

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


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        chromium = playwright.chromium.launch(executable_path=path, args=flags, timeout=180_000)
        yield chromium
        chromium.close()
