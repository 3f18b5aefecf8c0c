"""Make the small store of the current format that later releases must open.

    python tests/stores/make.py

Run it only until a format is released; after that, its folder never changes. To stay small the
store is made from the sample's vintages of a few years, and keeps no report.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from datetime import date
from pathlib import Path

from macrorisk.sources import folder, fred, rtdsm, spf, spf_dates
from macrorisk.sources.registry import SOURCES
from macrorisk.sources.sample import formats
from macrorisk.sources.sample.files import sample_files
from macrorisk.storage.runs import head, newest_first, read_table
from macrorisk.storage.schemas import FORMAT, TABLES
from macrorisk.storage.store import Store
from macrorisk.tables.files import RawFile

FIRST, LAST = date(1988, 12, 1), date(1996, 2, 16)
MODELS = "spf-garch,spf-garch-ccc"
COMMANDS = [
    f"backfill --from 1995Q1 --to 1995Q2 --weeks 1 --horizons 0 --models {MODELS}",
    f"weekly --as-of 1996-02-09 --models {MODELS}",
]


def few_vintages():
    files = {file.name: file for file in sample_files()}
    kept = [folder.SIMULATED, spf_dates.NAME, *{question.workbooks[0] for question in spf.MEDIANS}]
    contents = {name: files[name].content for name in kept}
    for name, variable in rtdsm.VARIABLES.items():
        every = rtdsm.snapshots(files[name], variable)
        few = {month: release for month, release in every.items() if FIRST <= month <= LAST}
        contents[name] = formats.snapshots(variable, few, 3)
    for series in (SOURCES["gdp"].fred[0], *SOURCES["unemployment"].fred):
        name = f"{series.code}.csv"
        every = fred.releases(series, [files[name]])
        few = [release for release in every if FIRST <= release.known_from <= LAST]
        contents[name] = formats.long(series.code, few)
    return [RawFile(name, content) for name, content in contents.items()]


def main():
    target = Path(__file__).resolve().with_name(f"format-{FORMAT}")
    command = Path(sys.executable).with_name("macrorisk")
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        folder.save(work / "data", few_vintages())
        environment = os.environ | {"PREFECT_HOME": str(work / "prefect")}
        for words in COMMANDS:
            flags = [*words.split(), "--data", "data", "--store", "store"]
            subprocess.run([command, *flags], cwd=work, env=environment, check=True)
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(work / "store", target, ignore=shutil.ignore_patterns("reports"))
    store = Store(str(target))
    for run in newest_first(store):
        # A manifest records the data folder's whole path, which is this machine's.
        portable = replace(run, parameters=run.parameters | {"data": "data"})
        store.files.write(run.path, portable.to_bytes())
    tables = {name: read_table(store, head(store), name) for name in TABLES}
    shapes = {name: {"rows": len(rows), "columns": list(rows)} for name, rows in tables.items()}
    lines = (f" {json.dumps(name)}: {json.dumps(shape)}" for name, shape in shapes.items())
    target.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    size = sum(path.stat().st_size for path in target.rglob("*") if path.is_file())
    print(f"{target.name}: {size // 1000} KB")


if __name__ == "__main__":
    main()
