"""Shares without hard links, Windows' held files, and the permissions of a replaced file."""

import errno
import os
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from macrorisk.cli.display.terminal import deliver
from macrorisk.errors import MacroriskError
from macrorisk.machine import disk
from macrorisk.storage.files import Files


@pytest.fixture(params=[errno.EPERM, errno.ENOTSUP, errno.EINVAL])
def no_links(request, monkeypatch):
    def refuse(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(os, "link", refuse)


def test_without_hard_links_one_racer_wins_each_name(no_links, tmp_path):
    for name in map(str, range(10)):
        target = tmp_path / name
        with ThreadPoolExecutor(6) as threads:
            tries = [
                threads.submit(disk.write_atomically, target, b"%d" % n, False) for n in range(6)
            ]
        won = [b"%d" % n for n, result in enumerate(tries) if result.result()]
        assert won == [target.read_bytes()]
    assert len(list(tmp_path.iterdir())) == 10


def test_a_rival_that_comes_between_the_look_and_the_rename_is_not_overwritten(
    no_links, tmp_path, monkeypatch
):
    rename = Path.rename

    def overtaken(partial, target):
        monkeypatch.setattr(Path, "rename", rename)
        assert disk.write_atomically(target, b"rival", overwrite=False)
        return rename(partial, target)

    monkeypatch.setattr(Path, "rename", overtaken)
    assert not disk.write_atomically(tmp_path / "run", b"ours", overwrite=False)
    assert (tmp_path / "run").read_bytes() == b"rival"


def test_a_store_is_made_without_hard_links(no_links, inline, sample_folder):
    flags = ["--from", "1995Q1", "--to", "1995Q1", "--weeks", "8", "--models", "ar-garch-ccc"]
    inline("backfill", *flags, "--data", sample_folder)
    assert "match their hashes" in inline("verify")


@pytest.mark.parametrize(("held", "written"), [(3, b"new"), (99, b"old")])
def test_on_windows_a_held_file_is_tried_again_for_a_while(tmp_path, monkeypatch, held, written):
    files, replace, refusals = Files(str(tmp_path)), os.replace, iter(range(held))
    files.write("file", b"old")

    def scanned(*paths):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(*paths)

    with monkeypatch.context() as windows:
        windows.setattr(os, "replace", scanned)
        windows.setattr(disk.time, "sleep", lambda _: None)
        windows.setattr(sys, "platform", "win32")
        try:
            files.write("file", b"new")
        except MacroriskError as error:
            assert "Access is denied" in str(error)
    assert files.read("file") == written and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("code", [53, 3])
def test_a_share_that_windows_cannot_find_is_not_empty(tmp_path, monkeypatch, code):
    def gone(*_, **__):
        error = FileNotFoundError(errno.ENOENT, "The network path was not found")
        error.winerror = code
        raise error

    files = Files(str(tmp_path))
    with monkeypatch.context() as windows:
        windows.setattr(os, "lstat", gone)
        for ask in (files.read, files.names):
            with pytest.raises(MacroriskError, match=r"cannot (read|list)"):
                ask("runs")


def test_a_link_to_a_folder_that_is_not_mounted_is_not_empty(tmp_path):
    (tmp_path / "runs").symlink_to(tmp_path / "unmounted")
    with pytest.raises(MacroriskError, match="cannot list"):
        Files(str(tmp_path)).names("runs")


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_an_export_keeps_the_permissions_of_the_file_it_replaces(tmp_path, mode):
    output = tmp_path / "table.csv"
    output.touch()
    output.chmod(mode)
    deliver(b"new", output)
    assert output.read_bytes() == b"new" and stat.S_IMODE(output.stat().st_mode) == mode


def test_an_export_leaves_a_read_only_file_alone(tmp_path):
    output = tmp_path / "table.csv"
    output.write_bytes(b"old")
    output.chmod(0o444)
    with pytest.raises(MacroriskError, match=r"table\.csv: it is read-only"):
        deliver(b"new", output)
    assert output.read_bytes() == b"old"


def test_a_share_that_has_no_owners_or_modes_takes_a_new_file(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EOPNOTSUPP, "Operation not supported")

    for call in ("fchown", "fchmod"):
        monkeypatch.setattr(os, call, refuse, raising=False)
    for content in (b"old", b"new"):
        disk.write_atomically(tmp_path / "file", content)
    assert (tmp_path / "file").read_bytes() == b"new"
