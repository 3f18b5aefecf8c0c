import shutil

import pytest
from operations.helpers import DAY, MODEL

from support.commands import Macrorisk


@pytest.fixture(scope="session")
def backfill_flags(sample_folder):
    """Six small blocks of work."""
    span = ["--from", "1995Q1", "--to", "1997Q4", "--weeks", "1-6", "--horizons", "1"]
    return ["backfill", *span, "--models", MODEL, "--data", sample_folder, "--workers", "1"]


@pytest.fixture(scope="session")
def backfilled(tmp_path_factory, prefect_server, backfill_flags):
    """The store of an undisturbed backfill. A test must not change it."""
    folder = tmp_path_factory.mktemp("backfilled")
    Macrorisk(folder, prefect_server)(*backfill_flags, "--store", "store")
    return folder / "store"


@pytest.fixture(scope="session")
def weekly_store(tmp_path_factory, prefect_server, sample_folder):
    """One weekly run, whose model came from a setting and which took every kind of flag."""
    folder = tmp_path_factory.mktemp("weekly")
    (folder / "my views.csv").write_text("scenario,p15,p50,p85\nBaseline,1,3,5\nslump,,0,\n")
    Macrorisk(folder, prefect_server)(
        *("weekly", "--as-of", DAY, "--data", sample_folder, "--store", "store"),
        *("--scenarios", "my views.csv", "--target", "1996Q3", "--units", "compounded"),
        *("--no-backstop", "--conditional", "lay offs: growth given unemployment >= q95"),
        MACRORISK_MODELS=MODEL,
    )
    return folder / "store"


@pytest.fixture
def store(weekly_store, tmp_path):
    return shutil.copytree(weekly_store, tmp_path / "a store")
