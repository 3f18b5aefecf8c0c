"""Make the small store of the current format that later releases must open.

    cd tests && python -m stores.make

Run it only until a format is released; after that, its folder never changes. To stay small the
store has one model, and keeps no report.
"""

import json
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from macrorisk.storage.runs import head, newest_first, read_table
from macrorisk.storage.schemas import FORMAT, TABLES
from macrorisk.storage.store import Store
from support.economies import five_variables
from support.inline import Inline

COMMANDS = [
    "backfill --from 2016Q1 --to 2016Q2 --weeks 1 --horizons 0",
    "weekly --as-of 2017-11-14",
]


def main():
    target = Path(__file__).resolve().with_name(f"format-{FORMAT}")
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch).resolve()
        flags = ["--economy", five_variables(work / "data"), "--models", "ar-garch"]
        for words in COMMANDS:
            Inline.at(work)(*words.split(), *flags, "--store", "store")
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(work / "store", target, ignore=shutil.ignore_patterns("reports"))
    store = Store(str(target))
    for run in newest_first(store):
        # A manifest records whole paths, which are this machine's.
        paths = {"data": "data", "economy": "data/pentland.toml"}
        store.files.write(run.path, replace(run, parameters=run.parameters | paths).to_bytes())
    tables = {name: read_table(store, head(store), name) for name in TABLES}
    shapes = {name: {"rows": len(rows), "columns": list(rows)} for name, rows in tables.items()}
    lines = (f" {json.dumps(name)}: {json.dumps(shape)}" for name, shape in shapes.items())
    target.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    size = sum(path.stat().st_size for path in target.rglob("*") if path.is_file())
    print(f"{target.name}: {size // 1000} KB")


if __name__ == "__main__":
    main()
