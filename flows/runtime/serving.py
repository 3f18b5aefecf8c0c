"""Run the deployments until a stop, and lose no scheduled run to that stop."""

import asyncio
import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from importlib import import_module
from typing import Any, cast
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner
from prefect.states import Scheduled
from prefect.utilities.processutils import command_to_string

from ...tasks.work.processes import children_ignore_ctrl_c
from .hosting import ServerLost

#: How often to ask for due runs. Prefect's 10 s would be a long wait after a click in the UI.
POLL_SECONDS = 3
_UNDER_WAY = ["PENDING", "RUNNING"]


def run_deployments(
    served: Sequence[RunnerDeployment],
    alone: bool,
    ready: Callable[[], None],
    closing: Callable[[], bool] = lambda: False,
) -> None:
    """Register them, call `ready`, and run them, one at a time and oldest first, until Ctrl-C.

    The schedule stays on when this stops, so that runs missed meanwhile are made up. `alone` says
    that no other process runs these, so a run that the server shows as under way was cut short.
    Once the server is `closing()`, this stops likewise, and raises `ServerLost`.
    """
    # A flow's process must not take a folder named like a module for that module.
    os.environ["PYTHONSAFEPATH"] = "1"
    # The runner has no option for the command that runs a flow.
    command = command_to_string([sys.executable, "-m", "macrorisk.flows.runtime.engine"])
    module: Any = import_module("prefect.runner.runner")
    module.EngineCommandStarter = partial(module.EngineCommandStarter, command=command)
    runner = Runner("macrorisk", POLL_SECONDS, limit=1, pause_on_shutdown=False)
    ids = [cast(UUID, runner.add_deployment(deployment)) for deployment in served]
    if alone:
        for run in _runs(ids, _UNDER_WAY):
            _schedule_again(run)
    stop = threading.Event()
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(_run, runner, stop)
        try:
            ready()
            while wait([running], 0.2).not_done:
                if closing():
                    raise ServerLost("the Prefect server is closing")
        except (KeyboardInterrupt, ServerLost):
            stopped = datetime.now(UTC)
            stop.set()
            wait([running])
            with suppress(httpx.HTTPError):
                for run in _runs(ids, ["CANCELLING", "CANCELLED", "CRASHED"], stopped):
                    _schedule_again(run)
            raise
        finally:
            stop.set()
    cause = type(running.exception()).__name__
    raise ServerLost(f"serve has lost its Prefect server ({cause}); start it again")


def _run(runner: Runner, stop: threading.Event) -> None:
    async def until_stopped() -> None:
        polling = asyncio.create_task(runner.start())
        while not polling.done():
            if stop.is_set() and runner.started:
                await runner.astop()
            await asyncio.wait([polling], timeout=0.1)
        await polling

    # The runner ends its flows itself, which lets them record their state.
    with children_ignore_ctrl_c():
        asyncio.run(until_stopped())


def _runs(ids: list[UUID], states: list[str], since: datetime | None = None) -> list[FlowRun]:
    wanted = {"deployment_id": {"any_": ids}, "state": {"type": {"any_": states}}}
    with get_client(sync_client=True) as client:
        runs = client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(wanted))
    return [run for run in runs if not since or (run.state and run.state.timestamp >= since)]


def _schedule_again(run: FlowRun) -> None:
    """It keeps its first time, and with that its as-of date and its place in the queue."""
    state = Scheduled(scheduled_time=run.expected_start_time, message="serve was stopped")
    with get_client(sync_client=True) as client:
        client.set_flow_run_state(run.id, state, force=True)
