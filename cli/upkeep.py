"""`macrorisk runs`, `trace`, `verify` and `prune`."""

from shlex import join
from typing import TYPE_CHECKING, Annotated

import typer

from macrorisk.errors import MacroriskError

from . import options
from .terminal import say, show

if TYPE_CHECKING:
    from ..storage.runs import Run


def runs(data: options.Data = None, store: options.StoreLocation = None) -> None:
    """List the store's runs, oldest first.

    Example: macrorisk runs --data sample
    """
    from ..storage.runs import newest_first

    place = options.open_store(store, data)
    rows = [
        [str(run.number), run.finished, str(len(run.findings["warnings"])), command_line(run)]
        for run in newest_first(place)
    ]
    if place.simulated:
        say("Runs on simulated data")
    show([["Run", "Finished", "Warnings", "Command"], *reversed(rows)], left=4)


def trace(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="The model's name.")],
    origin: Annotated[str, typer.Argument(metavar="ORIGIN", help="The forecast's date.")],
    run: options.RunNumber = None,
    data: options.Data = None,
    store: options.StoreLocation = None,
) -> None:
    """Trace a forecast back to its code and to the publishers' files.

    Example: macrorisk trace spf-garch 2008-11-30 --data sample
    """
    from macrorisk.realtime.calendar import week_of

    from ..storage.runs import find_run, part_name
    from ..storage.store import Artifact

    place, day = options.open_store(store, data), options.parse_day(origin, "the origin")
    held = find_run(place, run).artifact("attempts", part_name(model.lower(), week_of(day)))
    rows = place.read(held).query("origin == @day.isoformat()") if held else None
    if held is None or rows is None or rows.empty:
        raise MacroriskError(f"the store has no forecast of {model!r} made on {day}")
    say(f"{model} on {day}{' (simulated data)' * place.simulated}", "bold")
    say(f"Stored in {place.files.address(Artifact('forecasts', held.key).path)}")
    for _, group in rows.groupby(["key", "raw_files"], sort=False):
        first = group.iloc[0]
        say(f"Horizons {', '.join(map(str, sorted(set(group['horizon']))))}:")
        say(f"key {first['key']}, code {first['code']}, from the rows known by {day} in")
        files = place.read(Artifact("raw_files", first["raw_files"]))
        lines = [
            [file["input"], file["name"], file["fetched"], f"raw/{file['sha256']}"]
            for file in files.to_dict("records")
            if file["input"] in first["inputs"].split(",")
        ]
        show([["Input", "File", "Fetched", "Kept as"], *lines], left=4)


def verify(data: options.Data = None, store: options.StoreLocation = None) -> None:
    """Check every file of the store against its hash.

    Example: macrorisk verify --data sample
    """
    from ..storage.upkeep import verify

    place = options.open_store(store, data)
    count, faults = verify(place)
    for fault in faults:
        remedy = "no intact run made it; `macrorisk prune` removes it"
        if fault.maker:
            remedy = f"to rebuild it: macrorisk {command_line(fault.maker)}"
        say(f"{fault.path} is {fault.state}; {remedy}")
    if faults:
        raise MacroriskError(f"{len(faults)} of {count} files in {place.location} failed the check")
    say(f"All {count} files in {place.location} match their hashes.")


def prune(
    keep: Annotated[int, typer.Option(min=1, metavar="N", help="How many of the newest runs.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
    data: options.Data = None,
    store: options.StoreLocation = None,
) -> None:
    """Delete older runs, and the files that no kept run needs. No current row is lost.

    Example: macrorisk prune --keep 52 --data sample
    """
    from ..storage.upkeep import prune

    manifests, files = prune(options.open_store(store, data), keep, dry_run)
    say(f"{'Would delete' if dry_run else 'Deleted'} {manifests} runs and {files} other files.")


def command_line(run: "Run") -> str:
    """The command that repeats a run."""
    words = [run.command]
    for name, value in run.parameters.items():
        flag = f"--{name.replace('_', '-')}"
        if value is True:
            words.append(flag)
        elif isinstance(value, list) and all(isinstance(item, int) for item in value):
            words += [flag, ",".join(map(str, value))]
        else:
            words += [
                w for item in (value if isinstance(value, list) else [value]) for w in (flag, item)
            ]
    return join(map(str, words))
