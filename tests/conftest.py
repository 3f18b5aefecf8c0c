"""Fixtures for the whole suite."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from macrorisk.sources.folder import load
from macrorisk.sources.sample.files import write_sample
from support.commands import Macrorisk, clean_environment
from support.inline import Inline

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


@pytest.fixture(scope="session")
def us(us_folder):
    """The real vintages. A test must not change them."""
    return load(us_folder, ["gdp", "unemployment", "spf", "spf_iqr", "nfci"])


@pytest.fixture(scope="session")
def sample_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    write_sample(folder)
    return folder


@pytest.fixture(scope="session")
def sample(sample_folder):
    """The simulated economy's vintages, for every input."""
    return load(sample_folder)


@pytest.fixture(scope="session")
def prefect_server(tmp_path_factory):
    """The environment of one Prefect server that commands join, which saves each its own start."""
    environment = clean_environment(tmp_path_factory.mktemp("prefect"))
    script = (
        "from macrorisk.flows.runtime.session import configure, own_server\n"
        "configure()\n"
        "with own_server() as url: print(url, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], env=environment, **pipes) as server:
        url = server.stdout.readline().strip()
        assert url, "the Prefect server did not start"
        yield environment | {"PREFECT_API_URL": url}
        server.communicate("\n")


@pytest.fixture
def macrorisk(tmp_path, prefect_server):
    """The command, in an empty folder."""
    return Macrorisk(tmp_path, prefect_server)


@pytest.fixture
def inline(tmp_path):
    """The command in this process, without Prefect: for what does not depend on either."""
    return Inline(tmp_path, clean_environment(tmp_path / "prefect"))
