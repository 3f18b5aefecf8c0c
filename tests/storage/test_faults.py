"""Fail each file operation of a command in turn. It says why, loses nothing, and works again."""

import errno
import os
import pickle
import shutil
from itertools import count

import pytest
import typer.main

from macrorisk.realtime.vintages import Vintages
from macrorisk.storage.runs import find_run, run_numbers
from macrorisk.storage.store import Store
from macrorisk.storage.upkeep import verify
from macrorisk.tasks import forecast, publish
from macrorisk.tasks.work import fitting
from support.commands import contents
from support.faults import Faults
from support.inline import Inline

TABLES = ("forecasts", "attempts", "scores", "outcomes")
#: A failing disk for a moment and for good, and a share that says "not found" for a moment.
KINDS = {"once": (errno.EIO, False), "lasting": (errno.EIO, True), "absent": (errno.ENOENT, False)}


@pytest.fixture(autouse=True, scope="module")
def compute_once():
    """The arithmetic touches no file and never changes, and would take most of the time."""

    def remember(module, name, key=lambda *arguments: pickle.dumps(arguments)):
        real, known = getattr(module, name), {}

        def remembered(*arguments):
            if (place := key(*arguments)) not in known:
                known[place] = real(*arguments)
            return known[place]

        patches.setattr(module, name, remembered)

    with pytest.MonkeyPatch.context() as patches:
        remember(forecast, "outcomes", lambda info: info.origin)
        remember(fitting, "run_models", lambda data, requests, *_: tuple(requests))
        remember(fitting, "score", lambda rows, *_: tuple(rows["key"]))
        remember(fitting, "replace_rows")
        remember(fitting, "stack")
        remember(publish, "omissions")
        remember(Vintages, "from_frame")
        remember(typer.main, "get_command", id)
        yield


@pytest.fixture(scope="module")
def backfill(sample_folder):
    def flags(last):
        span = ["--from", "1995Q1", "--to", last, "--weeks", "8", "--horizons", "1"]
        return ["backfill", *span, "--models", "ar-garch-ccc", "--data", sample_folder]

    return flags


@pytest.fixture(scope="module")
def history(tmp_path_factory, backfill):
    """A store of two runs, old enough for `prune` to take what no run names."""
    home = tmp_path_factory.mktemp("history")
    for last in ("1995Q1", "1995Q2"):
        Inline.at(home)(*backfill(last), "--store", "store")
    for path in home.rglob("*"):
        os.utime(path, (0, 0))
    return home / "store"


def tables(store):
    place = Store(str(store))
    run = find_run(place)
    return [place.sealed(part.path) for table in TABLES for part in run.parts(table).values()]


def layout(store):
    return sorted(store.rglob("*")), store.exists() and contents(store)


def sweep(inline, command, start, kind):
    """Returns how many of the faults stopped the command."""
    store, (code, lasting) = inline.folder / "store", KINDS[kind]

    def attempt(at):
        shutil.rmtree(store, ignore_errors=True)
        if start:
            shutil.copytree(start, store)
        with Faults(str(store), at, code, lasting).injected() as faults:
            return inline.run(*command, "--store", store), faults.calls

    clean, _ = attempt(-1)
    before, after, stopped = start and tables(start), tables(store), 0
    # Many faults leave the very same files, and what follows depends on those alone.
    recovered = []
    for at in count():
        done, calls = attempt(at)
        if at >= len(calls):
            return stopped
        if done.returncode == 0:
            # The call was made again, or only tidied up.
            assert done.stdout == clean.stdout, calls[at]
        else:
            stopped += 1
            [line] = done.stderr.splitlines()
            assert os.strerror(code) in line and str(store) in line, (calls[at], line)
            if (left := layout(store)) in recovered:
                continue
            recovered.append(left)
            if Store(str(store)).header():
                assert verify(Store(str(store)))[1] == [], calls[at]
            if run_numbers(Store(str(store))):
                assert tables(store) in (before, after), calls[at]
            inline(*command, "--store", store)
        assert tables(store) == after and verify(Store(str(store)))[1] == [], calls[at]


@pytest.mark.slow
def test_a_first_backfill(inline, backfill):
    assert sweep(inline, backfill("1995Q1"), None, "once") > 50


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_later_backfill(inline, backfill, history, kind):
    assert sweep(inline, backfill("1995Q3"), history, kind) > 3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("command", ["prune --keep 1", "verify"])
def test_upkeep(inline, history, command, kind):
    assert sweep(inline, command.split(), history, kind) > 10 * (kind != "absent") - 1


@pytest.mark.parametrize("lost", ["runs", "000002.json"])
def test_nothing_goes_on_while_runs_are_not_back_yet(inline, backfill, history, tmp_path, lost):
    store = shutil.copytree(history, tmp_path / "store", ignore=shutil.ignore_patterns(lost))
    before = contents(store)
    for command in (["prune"], ["verify"], backfill("1995Q3")):
        assert "000002.json is missing" in inline.refusal(*command, "--store", store)
    assert contents(store) == before
    shutil.rmtree(store / "finished")
    inline(*backfill("1995Q3"), "--store", store)


def test_a_released_store_has_no_marks_but_is_guarded_too(inline, history, tmp_path):
    ignored = shutil.ignore_patterns("runs", "finished")
    store = shutil.copytree(history, tmp_path / "store", ignore=ignored)
    before = contents(store)
    assert "has results and no run" in inline.refusal("prune", "--store", store)
    assert "no run names them" in inline("verify", "--store", store)
    assert contents(store) == before
    Store(str(store)).files.write("reports/000002.html", b"")
    assert "000002.json is missing" in inline.refusal("verify", "--store", store)


@pytest.mark.parametrize("login", ["bob:hunter2", "bob:hun/ter2", "hunter2"])
def test_a_stores_address_may_hold_no_password(inline, login):
    said = inline.refusal("runs", "--store", f"memory://{login}@host/store")
    assert "no password" in said and "ter2" not in said
