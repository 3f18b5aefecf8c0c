"""Runs that are stopped, killed, starved of disk, or started together."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from macrorisk.storage.store import Store
from macrorisk.storage.upkeep import verify
from support.commands import Macrorisk, clean_environment, stored, without_progress
from support.operations import (
    MODEL,
    PATIENCE,
    api,
    assert_same,
    family,
    files,
    live_environment,
    running,
    stop,
    task_runs,
    until,
)
from support.standin import StandIn

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses signals and limits")

#: A model whose first forecast never ends, so a command that waited for it would not either.
ENDLESS = """
import pathlib, threading
from macrorisk.models.base import Model

class Endless(Model):
    name = "endless"

    def forecast(self, info, horizon):
        pathlib.Path("fitting").touch()
        threading.Event().wait()
"""


@pytest.fixture
def endless(tmp_path):
    (tmp_path / "plugin/endless-1.dist-info").mkdir(parents=True)
    (tmp_path / "plugin/endless.py").write_text(ENDLESS)
    (tmp_path / "plugin/endless-1.dist-info/METADATA").write_text("Name: endless\nVersion: 1\n")
    points = "[macrorisk.models]\nendless = endless:Endless\n"
    (tmp_path / "plugin/endless-1.dist-info/entry_points.txt").write_text(points)
    paths = filter(None, [str(tmp_path / "plugin"), os.environ.get("PYTHONPATH")])
    return {"PYTHONPATH": os.pathsep.join(paths), "MACRORISK_MODELS": "endless"}


def assert_recorded_as_ended(url, store):
    [run] = [r for r in api(url, "flow_runs/filter") if r["parameters"].get("store") == str(store)]
    assert run["state_type"] == "CRASHED"
    under_way = {"RUNNING", "PENDING"}
    until(lambda: not under_way & {t["state_type"] for t in task_runs(url, run["id"])}, "the tasks")


@pytest.mark.parametrize(
    ("command", "number", "whole_group"),
    [
        ("weekly --as-of 1991-02-14 --workers 1", signal.SIGINT, True),
        pytest.param(
            "backfill --from 1995Q1 --to 1995Q2 --workers 2",
            signal.SIGTERM,
            False,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_stop_in_the_middle_of_a_fit_is_quiet_and_leaves_no_process(
    macrorisk, store, sample_folder, endless, command, number, whole_group
):
    flags = [*command.split(), "--data", sample_folder, "--store", store]
    with running(macrorisk.start(*flags, **endless)) as process:
        until((macrorisk.folder / "fitting").exists, "the fit")
        assert stop(process, number, whole_group) == ""
    assert process.returncode == 130
    assert_recorded_as_ended(macrorisk.environment["PREFECT_API_URL"], store)
    assert len(list((store / "runs").iterdir())) == 1


@pytest.mark.slow
def test_ctrl_c_while_a_worker_is_starting(macrorisk, store):
    flags = ["evaluate", "--from", "1990Q1", "--to", "1995Q2", "--store", store]
    with running(macrorisk.start(*flags)) as process:
        until(lambda: len(family(process)) > 2, "a worker")
        assert stop(process, signal.SIGINT) == ""
    assert process.returncode == 130


@pytest.mark.slow
def test_ctrl_c_during_a_stalled_download(macrorisk, sample_folder):
    with StandIn(sample_folder) as publisher:
        publisher.fail("", "stall")
        environment = live_environment(publisher) | {"MACRORISK_TIMEOUT": "3600"}
        with running(macrorisk.start("weekly", **environment)) as process:
            until(lambda: publisher.requests, "a request")
            assert stop(process, signal.SIGINT) == ""
    assert process.returncode == 130


@pytest.mark.slow
def test_ctrl_c_while_the_server_is_starting(tmp_path):
    command = Macrorisk(tmp_path, clean_environment(tmp_path / "prefect"))
    with running(command.start("weekly", "--data", "sample")) as process:
        until(lambda: len(family(process)) > 1, "the server")
        assert stop(process, signal.SIGINT) == ""
    assert process.returncode == 130


@pytest.mark.slow
def test_after_kill_9_the_next_run_does_only_what_was_left(
    macrorisk, inline, backfill_flags, backfilled
):
    store = macrorisk.folder / "store"
    with running(macrorisk.start(*backfill_flags, "--store", store)) as process:
        until(lambda: files(store, "attempts"), "a first block")
        stop(process, signal.SIGKILL, whole_group=False)
    finished = {path: path.stat().st_mtime_ns for path in files(store, "attempts")}
    assert verify(Store(str(store)))[1] == []
    assert not (store / "runs").exists()

    said = inline(*backfill_flags, "--store", store)
    assert int(re.search(r"(\d+) newly computed", said)[1]) == 12 * (6 - len(finished))
    assert finished == {path: path.stat().st_mtime_ns for path in finished}
    assert_same(store, backfilled)


@contextmanager
def little_room(folder, kilobytes):
    """A small file system or, where mounting is not allowed, a limit on each file's size."""
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", f"size={kilobytes}k", "tmpfs", folder]
    if shutil.which("mount") and subprocess.run(mount, capture_output=True).returncode == 0:
        try:
            yield lambda process: None, "No space left on device"
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)
    else:
        import resource

        limit = resource.RLIMIT_FSIZE, (2048, 2048)
        yield lambda process: resource.prlimit(process.pid, *limit), "File too large"


@pytest.mark.slow
def test_a_full_disk_gets_one_line_and_the_next_run_finishes(
    macrorisk, inline, backfill_flags, backfilled
):
    inputs = [*(backfilled / "raw").iterdir(), *files(backfilled, "vintages")]
    room = sum(path.stat().st_size // 4096 + 1 for path in inputs) * 4 + 80
    disk, moved = macrorisk.folder / "disk", macrorisk.folder / "moved"
    with little_room(disk, room) as (restrict, cause):
        with running(macrorisk.start(*backfill_flags, "--store", disk)) as process:
            restrict(process)
            _, errors = process.communicate(timeout=PATIENCE)
        shutil.copytree(disk, moved)
    [line] = without_progress(errors).splitlines()
    assert process.returncode == 1
    assert line.startswith("macrorisk: cannot write") and line.endswith(cause)
    assert verify(Store(str(moved)))[1] == []
    assert not list(moved.rglob("*.partial"))
    inline(*backfill_flags, "--store", moved)
    assert_same(moved, backfilled)


@pytest.mark.slow
def test_two_runs_at_once_share_a_new_store_and_a_new_prefect_home(
    tmp_path, sample_folder, backfilled
):
    command = Macrorisk(tmp_path, clean_environment(tmp_path / "prefect"))
    flags = ["--weeks", "1-6", "--horizons", "1", "--models", MODEL, "--workers", "1"]
    flags += ["--data", sample_folder, "--store", "store"]
    with (
        running(command.start("backfill", "--from", "1995Q1", "--to", "1996Q3", *flags)) as one,
        running(command.start("backfill", "--from", "1996Q2", "--to", "1997Q4", *flags)) as two,
    ):
        for process in (one, two):
            _, errors = process.communicate(timeout=PATIENCE)
            assert process.returncode == 0, errors
            assert without_progress(errors) == ""
    assert_same(tmp_path / "store", backfilled)
    assert len(stored(tmp_path / "store", "forecasts", 1)) == 7 * 6 * 3


@pytest.mark.slow
def test_a_server_that_vanishes_gets_one_line_and_no_hang(sample_folder, tmp_path):
    command = Macrorisk(tmp_path, clean_environment(tmp_path / "prefect"))
    span = ("--from", "1990Q1", "--to", "2019Q4", "--models", "spf-garch-t")
    process = command.start("backfill", *span, "--data", sample_folder, "--workers", "1")
    try:
        until(lambda: files(tmp_path / "macrorisk-store", "forecasts"), "the first block")
        [server] = [p for p in family(process) if "macrorisk.flows.runtime.server" in p.cmdline()]
        server.kill()
        _, errors = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert process.returncode == 1
    assert re.fullmatch("macrorisk: the Prefect server failed.*\n", without_progress(errors)), (
        errors
    )
