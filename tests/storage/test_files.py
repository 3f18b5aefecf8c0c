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
