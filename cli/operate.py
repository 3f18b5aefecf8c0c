"""`macrorisk serve` and `macrorisk fetch`."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from macrorisk.errors import MacroriskError
from macrorisk.machine.disk import if_present

from . import options
from .display.terminal import note, say


def serve(
    port: Annotated[
        int, typer.Option(min=1, max=65535, metavar="N", help="The UI's port, on loopback.")
    ] = 4200,
    models: options.Models = None,
    data: options.Data = None,
    store: options.StoreLocation = None,
    workers: options.Workers = None,
    economy: options.Economy = None,
) -> None:
    """Run the weekly flow every Friday evening, and show all runs in the Prefect UI.

    It starts a Prefect server, or joins the one at PREFECT_API_URL or that of another economy's
    serve. Ctrl-C stops it.

    Example: macrorisk serve --data sample
    """
    from macrorisk.sources.folder import is_simulated

    from ..flows.choices import Job
    from ..flows.runtime import own_server, session
    from ..flows.runtime.hosting import share_server
    from ..flows.runtime.stopping import stoppable
    from ..storage.settings import LIVE, SAMPLE, economy_setting, setting
    from ..tasks.scope import Scope

    job = Job.of(economy_setting(economy), data, store, models)
    source, place = job.data, options.prepare_run(job, workers)
    simulated = source == SAMPLE or (source != LIVE and is_simulated(Path(source)))
    place.check_kind(simulated, job.economy)
    name = Scope.of(job.economy, simulated).key("macrorisk")
    server = session.configure()
    named = server if server and server.source else None

    def work(url: str, hosted: bool, closing: Callable[[], bool]) -> None:
        from prefect.settings import get_current_settings

        from ..flows.deployments import deployments
        from ..flows.runtime.serving import run_deployments

        def ready() -> None:
            if named:
                say(f"Prefect UI: {session.without_login(get_current_settings().ui_url or url)}")
            elif own_server.has_ui(url):
                shared = " (shared with the serve that is running)" * (not hosted)
                say(f"Prefect UI: {url.removesuffix('/api')}{shared}")
            else:
                log = own_server.prefect_home() / own_server.LOG
                note(f"Warning: Prefect's UI is switched off or did not start; see {log}", "yellow")
            zone = job.economy.timezone.key.rpartition("/")[2].replace("_", " ")
            say(f"Serving {name}: weekly (Fridays at 18:00, {zone} time), backfill and evaluate")
            say(f"Data: {source}{' (simulated)' * simulated}. Store: {place.location}")
            say("Ctrl-C stops it.")

        served = deployments(name, source, place.location, setting("models", models), job.economy)
        run_deployments(served, not named, ready, closing)

    with suppress(KeyboardInterrupt), stoppable():
        if named:
            with session.joined_server(named) as url:
                work(url, False, lambda: False)
        else:
            share_server(name, port, work)
    note("Stopped.")


def fetch(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The data folder to fill or update.")
    ],
    data: Annotated[
        str, typer.Option("--data", metavar="live|sample", help="What to save.")
    ] = "live",
    economy: options.Economy = None,
) -> None:
    """Save the publishers' files in a folder, for use offline with --data DIR.

    Example: macrorisk fetch us-data
    """
    from macrorisk.sources import folder as folders
    from macrorisk.sources.live import FRED_NOTICE, refresh
    from macrorisk.sources.sample.files import sample_files

    from ..storage.settings import LIVE, SAMPLE, data_location, economy_setting, publishers, today
    from ..tasks.download import naming_outages

    chosen = economy_setting(economy)
    if data_location(options.one_of(data, (LIVE, SAMPLE), "--data"), chosen) == SAMPLE:
        folders.save(folder, sample_files())
        say(f"Saved the simulated economy in {folder}.")
        return
    try:
        present = if_present(os.stat, folder)
    except OSError as error:
        raise MacroriskError(f"cannot read {folder}: {error.strerror}") from None
    held = folders.read_all(folder) if present else []
    refreshed = refresh(None, held, publishers(chosen), today(chosen), chosen)
    folders.save(folder, refreshed.files)
    with naming_outages(refreshed.warnings, chosen):
        folders.load(folder, chosen.required, chosen)
    for warning in refreshed.warnings:
        note(f"Warning: {warning}", "yellow")
    new = {(f.name, f.sha256) for f in refreshed.files if f.fetched} - {
        (f.name, f.sha256) for f in held
    }
    say(f"Saved {len(new)} new files in {folder}. Use them with --data {folder}")
    if any(source.fred for source in chosen.live_sources):
        say(FRED_NOTICE)
