"""Time a week's update on a store with all 12 weeks backfilled, as its runs pile up.

    python benchmarks/weekly_update.py [--data DIR] [--models A,B] [--runs 52,520] [--keep DIR]

The time is the whole command's, imports and report included, against a Prefect server that is
already up. CPU time counts the command and its workers, and not that server.

The backfill is real, and so are two weekly runs: a quarter and a week before the timed one. The
rest of the pile is a shortcut. Each earlier Friday gets a manifest, its own copy of every table
that is kept by day, and its rows among each model's forecasts, all copied from real ones. Left
out are superseded versions of the forecast files, which no run reads or lists, and Prefect's own
records of those runs.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from statistics import median

import pandas as pd

from macrorisk.economy.calendar import calendar_origin, quarter_name, quarter_of, week_of
from macrorisk.flows.runtime.session import configure, own_server
from macrorisk.sources.folder import load
from macrorisk.sources.sample.files import write_sample
from macrorisk.storage.keys import key_of
from macrorisk.storage.runs import Run, head, stack
from macrorisk.storage.store import Artifact, Store

TARGET_SECONDS = 20
WEEK = timedelta(days=7)


def macrorisk(*words: object) -> tuple[float, float]:
    """Run the command, and return its wall and CPU seconds."""
    command = [Path(sys.executable).with_name("macrorisk"), *map(str, words)]
    start, before = time.perf_counter(), os.times()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def pile_up(store: Store, count: int) -> None:
    """Add runs until there are `count`, as if one had been made on each earlier Friday."""
    last = head(store)
    day = last.findings.as_of
    fridays = [date.fromisoformat(day) - WEEK * back for back in range(count - last.number, 0, -1)]
    daily = {
        (table, part): store.read(artifact)
        for table in last.own
        for part, artifact in last.parts(table, own=True).items()
        if part.startswith(day)
    }
    tables = {table: dict(parts) for table, parts in last.tables.items()}
    for number, friday in enumerate(fridays, start=last.number + 1):
        for (table, part), rows in daily.items():
            name = part.replace(day, str(friday))
            copy = store.write(Artifact(table, key_of(name)), rows.assign(origin=str(friday)))
            tables[table].setdefault(name, copy.path)
        if number == count:
            _add_forecasts(store, last, fridays, tables)
        run = replace(last, number=number, tables=tables)
        store.files.write(run.path, run.to_bytes())


def _add_forecasts(
    store: Store, run: Run, fridays: list[date], tables: dict[str, dict[str, str]]
) -> None:
    """A Friday's rows are those of its week's calendar origin."""
    pairs = ((calendar_origin(quarter_of(day), week_of(day)), day) for day in fridays)
    friday_of = {str(origin): str(day) for origin, day in pairs if origin != day}
    for table in ("forecasts", "attempts", "scores"):
        for part, artifact in run.parts(table).items():
            rows = store.read(artifact)
            more = rows.assign(origin=rows["origin"].map(friday_of.get)).dropna(subset="origin")
            both = stack([rows, more], table)
            both = both.drop_duplicates(["origin", "horizon", "variable"])
            grown = Artifact(table, key_of(artifact.key, len(fridays)))
            tables[table][part] = store.write(grown, both).path


def measure(work: Path, options: argparse.Namespace) -> pd.DataFrame:
    data, base = work / "data", options.keep or work / "base"
    if options.data:
        shutil.copytree(options.data, data, copy_function=shutil.copyfile)
    else:
        write_sample(data)
    newest = load(data, ["gdp", "unemployment"]).newest_release
    day = newest - timedelta(days=(newest.weekday() - 4) % 7)
    flags = ["--data", data, "--models", options.models]
    if not base.exists():
        targets = ["--from", "1990Q1", "--to", quarter_name(quarter_of(day) - 1)]
        macrorisk("backfill", *targets, *flags, "--store", base)
        for earlier in (calendar_origin(quarter_of(day) - 1, week_of(day)), day - WEEK):
            macrorisk("weekly", "--as-of", earlier, *flags, "--store", base)
    # New bytes, as in a week with releases, so that these inputs are parsed again.
    for path in [*data.glob("GDPC1*.csv"), *data.glob("UNRATE*.csv"), *data.glob("NFCI*.csv")]:
        path.write_bytes(path.read_bytes() + b"\n")

    times: dict[int, list[tuple[float, float]]] = {count: [] for count in options.runs}
    for count in times:
        pile_up(Store(str(shutil.copytree(base, work / str(count)))), count)
    # The sizes take turns, so that a busy spell of the machine falls on all alike.
    for count in options.runs * options.repeat:
        store = shutil.copytree(work / str(count), work / "timed")
        times[count].append(macrorisk("weekly", "--as-of", day, *flags, "--store", store))
        shutil.rmtree(store)
    rows = [(count, *map(median, zip(*pairs, strict=True))) for count, pairs in times.items()]
    return pd.DataFrame(rows, columns=pd.Index(["runs", "wall s", "CPU s"]))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a week's update as runs pile up.")
    parser.add_argument("--data", type=Path, help="a data folder; by default the sample")
    parser.add_argument("--models", default="default")
    parser.add_argument("--runs", type=lambda text: [*map(int, text.split(","))], default=[52, 520])
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="keep the backfilled store here, or reuse it")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.pop("PREFECT_API_URL", None)
        os.environ["PREFECT_HOME"] = str(Path(scratch, "prefect"))
        configure()
        with own_server():
            table = measure(Path(scratch), options)
    print(table.round(1).to_string(index=False))
    verdict = "met" if max(table["wall s"]) < TARGET_SECONDS else "missed"
    print(f"Median of {options.repeat}. The target of {TARGET_SECONDS} s is {verdict}.")


if __name__ == "__main__":
    main()
