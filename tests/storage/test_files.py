"""Exclusive writes to a remote store, however its service words a refusal."""

import errno

import pytest
from fsspec.implementations.memory import MemoryFileSystem

from macrorisk.errors import MacroriskError
from macrorisk.storage.files import Files


def test_a_refused_write_is_lost_won_or_an_error_by_what_is_there(monkeypatch, tmp_path):
    files = Files(f"memory://{tmp_path.name}")
    assert files.write("taken", b"first", overwrite=False)

    def refuse(*_, **__):
        raise OSError(errno.EINVAL, "precondition failed")

    monkeypatch.setattr(MemoryFileSystem, "pipe_file", refuse)
    assert not files.write("taken", b"second", overwrite=False)
    assert files.write("taken", b"first", overwrite=False)
    with pytest.raises(MacroriskError, match="precondition failed"):
        files.write("free", b"first", overwrite=False)


def test_a_remote_folder_that_cannot_be_listed_is_not_empty(monkeypatch, tmp_path):
    files = Files(f"memory://{tmp_path.name}")
    files.write("artifacts/scores/one", b"")
    assert files.names("artifacts") == ["artifacts/scores/one"] and files.names("runs") == []
    real = MemoryFileSystem.ls

    def refuse(system, path, **options):
        if path.endswith("scores"):
            raise OSError(errno.EIO, "the service is down")
        return real(system, path, **options)

    monkeypatch.setattr(MemoryFileSystem, "ls", refuse)
    with pytest.raises(MacroriskError, match=r"cannot list .*scores: the service is down"):
        files.names("artifacts")
