"""`macrorisk serve` and `macrorisk fetch`."""

import os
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
) -> None:
    """Run the weekly flow every Friday evening, and show all runs in the Prefect UI.

    It starts a Prefect server, or joins the one at PREFECT_API_URL. Ctrl-C stops it.

    Example: macrorisk serve --data sample
    """
    from macrorisk.sources.folder import is_simulated

    from ..flows import choices
    from ..flows.runtime import own_server, session
    from ..flows.runtime.stopping import stoppable
    from ..storage.settings import LIVE, SAMPLE, setting

    options.require_us("serve")
    job = choices.Job.of(None, data, store, models)
    source, place = job.data, options.prepare_run(job, workers)
    simulated = source == SAMPLE or (source != LIVE and is_simulated(Path(source)))
    place.check_kind(simulated, job.economy)
    server = session.configure()
    if server and not server.source:
        raise MacroriskError(
            f"macrorisk serve is running already; to join it, set PREFECT_API_URL={server.url}"
        )
    with (
        suppress(KeyboardInterrupt),
        stoppable(),
        session.joined_server(server) if server else session.announced_server(port) as url,
    ):
        from prefect.settings import get_current_settings

        from ..flows.deployments import deployments
        from ..flows.runtime.serving import run_deployments

        name = "macrorisk-simulated" if simulated else "macrorisk"

        def ready() -> None:
            if server:
                say(f"Prefect UI: {session.without_login(get_current_settings().ui_url or url)}")
            elif own_server.has_ui(url):
                say(f"Prefect UI: {url.removesuffix('/api')}")
            else:
                log = own_server.prefect_home() / own_server.LOG
                note(f"Warning: Prefect's UI is switched off or did not start; see {log}", "yellow")
            say(f"Serving {name}: weekly (Fridays at 18:00, New York time), backfill and evaluate")
            say(f"Data: {source}{' (simulated)' * simulated}. Store: {place.location}")
            say("Ctrl-C stops it.")

        served = deployments(name, source, place.location, setting("models", models))
        run_deployments(served, server is None, ready)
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
    refreshed = refresh(None, held, publishers(), today(), chosen)
    folders.save(folder, refreshed.files)
    with naming_outages(refreshed.warnings, chosen):
        folders.load(folder, chosen.required, chosen)
    for warning in refreshed.warnings:
        note(f"Warning: {warning}", "yellow")
    new = {(f.name, f.sha256) for f in refreshed.files if f.fetched} - {
        (f.name, f.sha256) for f in held
    }
    say(f"Saved {len(new)} new files in {folder}. Use them with --data {folder}")
    say(FRED_NOTICE)
