"""Fixtures for the whole suite."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared():
    """The publishers' real files, which are not part of the project."""
    folder = Path(os.environ.get("MACRORISK_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "data" / "us").is_dir():
        reason = "needs the publishers' real files: set MACRORISK_TEST_DATA"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def us_folder(shared):
    return shared / "data" / "us"
