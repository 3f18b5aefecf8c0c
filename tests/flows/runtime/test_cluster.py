"""A backfill on a real Dask scheduler with two worker processes, into moto's S3 server."""

import io
import subprocess
import sys
from contextlib import ExitStack

import httpx
import pandas as pd
import pytest
from distributed import Client
from moto.server import ThreadedMotoServer
from pandas.testing import assert_frame_equal

from macrorisk.storage.files import Files
from support.commands import stored
from support.operations import PATIENCE, api, free_port, running, task_runs


@pytest.fixture(scope="module")
def s3():
    """The environment that points a client at an empty bucket on loopback."""
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    httpx.put(f"{endpoint}/bucket", trust_env=False, timeout=PATIENCE).raise_for_status()
    yield {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    server.stop()


@pytest.fixture(scope="module")
def cluster(s3, prefect_server, tmp_path_factory):
    """The workers are told nothing of Prefect's address, and have a folder of their own."""
    folder, port = tmp_path_factory.mktemp("dask"), free_port()
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    environment = {k: v for k, v in prefect_server.items() if k != "PREFECT_API_URL"} | s3
    environment |= {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false"}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local]
    with ExitStack() as stack, (folder / "log").open("w") as log:
        options = {"cwd": folder, "env": environment, "stderr": log, "start_new_session": True}
        for command in ([*dask, "scheduler", "--port", str(port), *local], worker, worker):
            stack.enter_context(running(subprocess.Popen(command, **options)))
        client = stack.enter_context(Client(address, timeout=PATIENCE, set_as_default=False))
        client.wait_for_workers(2, timeout=PATIENCE)
        yield client


@pytest.mark.slow
def test_results_equal_the_local_runs(macrorisk, cluster, s3, backfill_flags, backfilled):
    store = ["--store", "s3://bucket/store"]
    macrorisk(*backfill_flags, *store, "--cluster", cluster.scheduler.address, **s3)
    done = cluster.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) == 12 and min(done.values()) > 0

    for table in ("forecasts", "scores"):
        macrorisk("export", table, *store, "--output", "out.parquet", **s3)
        rows = pd.read_parquet(io.BytesIO((macrorisk.folder / "out.parquet").read_bytes()))
        assert_frame_equal(
            rows.drop(columns="simulated"), stored(backfilled, table), check_exact=True
        )
    assert "match their hashes" in macrorisk("verify", *store, **s3)
    assert "Deleted 0 runs and 0" in macrorisk("prune", *store, **s3)

    url = macrorisk.environment["PREFECT_API_URL"]
    [run] = [r for r in api(url, "flow_runs/filter") if r["parameters"].get("store") == store[1]]
    refits = [task for task in task_runs(url, run["id"]) if task["name"].startswith("refit")]
    assert [task["state_type"] for task in refits] == ["COMPLETED"] * 6


@pytest.mark.slow
def test_a_store_that_the_workers_cannot_see_is_refused(macrorisk, cluster, backfill_flags):
    flags = ["--store", "memory://mine", "--cluster", cluster.scheduler.address]
    assert "does not see the store" in macrorisk.refusal(*backfill_flags, *flags)


def test_a_scheduler_that_does_not_answer_gets_one_line(macrorisk, backfill_flags):
    address = f"tcp://127.0.0.1:{free_port()}"
    flags = ["--store", "store", "--cluster", address]
    line = macrorisk.refusal(
        *backfill_flags, *flags, DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="1s"
    )
    assert f"Dask scheduler at {address}: it does not answer" in line
    assert not (macrorisk.folder / "store").exists()


def test_on_s3_only_one_of_two_runs_gets_a_number(s3, monkeypatch):
    for name, value in s3.items():
        monkeypatch.setenv(name, value)
    bucket = Files("s3://bucket/race")
    assert bucket.write("runs/000001.json", b"first", overwrite=False)
    assert not bucket.write("runs/000001.json", b"second", overwrite=False)
    assert bucket.read("runs/000001.json") == b"first"
    assert bucket.names("runs") == ["runs/000001.json"]
