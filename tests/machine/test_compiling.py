"""numba's cache can only save time."""

import errno
import runpy
import tempfile
from pathlib import Path

import pytest
from numba.core import caching, config

from macrorisk.machine.compiling import cache_folder

SOURCE = (
    "from macrorisk.machine.compiling import compiled\n@compiled()\ndef f(x):\n    return x + {}\n"
)


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Define a function afresh, as a new process would. Give its result, and if it was cached."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))

    def call(step=1):
        path, text = tmp_path / "kernel.py", SOURCE.format(step)
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
        function = runpy.run_path(str(path), run_name="__main__")["f"]
        return function(1), bool(function.stats.cache_hits)

    return call


def refuse(*arguments, **options):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:200] + bytes(len(whole) // 2) + whole[200 + len(whole) // 2 :],
    ],
    ids=["emptied", "cut", "zeroed"],
)
def test_a_damaged_cache_is_rebuilt(call, tmp_path, files, damage):
    assert call() == (2, False)
    (path,) = tmp_path.rglob(files)
    path.write_bytes(damage(path.read_bytes()))
    assert [call(), call()] == [(2, False), (2, True)]


def test_a_full_disk_neither_fails_a_call_nor_leaves_older_code_in_use(call, monkeypatch):
    call(step=1)
    with monkeypatch.context() as full:
        full.setattr(caching.IndexDataCacheFile, "_save_data", refuse)
        assert call(step=10) == (11, False)
    assert [call(step=10), call(step=10)] == [(11, False), (11, True)]


def test_with_no_folder_to_write_in_it_runs_uncached(call, tmp_path, monkeypatch):
    assert Path(cache_folder()).is_relative_to(tmp_path)
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert [call(), call(), cache_folder()] == [(2, False), (2, False), None]


def test_nothing_is_compiled_in_another_way():
    library = Path(__file__).parents[2] / "macrorisk"
    users = [path.name for path in library.rglob("*.py") if b"from numba" in path.read_bytes()]
    assert users == ["compiling.py"]
