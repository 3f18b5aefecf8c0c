"""The released commit itself, taken from git history."""

import io
import subprocess
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
COMMIT = "84f8e38"


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """Its files, with the pipeline's folders inside the package, as they are installed."""
    try:
        archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
    except FileNotFoundError:
        pytest.skip("needs git")
    if archive.returncode:
        pytest.skip(f"needs commit {COMMIT}, which a shallow clone or a source package lacks")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    for name in ("cli", "flows", "storage", "tasks"):
        (folder / name).rename(folder / "macrorisk" / name)
    return folder
