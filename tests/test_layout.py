"""A folder imports only from those below it, and no modules import one another in a circle."""

import ast
import subprocess
import sys
import tomllib
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from macrorisk.moves import MOVES

ROOT = Path(__file__).parents[1]
LAYERS = ["macrorisk", "storage", "tasks", "flows", "cli"]
#: From the top down. Folders on one level do not import each other. Loose modules are the lowest.
LEVELS = [
    *("cli", "flows", "tasks", "storage", "replication", "report studies", "scenarios", "outlook"),
    *("forecasting", "models", "paths risk evaluation sources", "densities tables", "realtime"),
    *("economy", "machine"),
]
DEPTH = {folder: depth for depth, level in enumerate(LEVELS) for folder in level.split()}


@cache
def graph():
    """What each module imports, anywhere in its text. The root only lists the public names."""
    trees = {}
    for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts
        trees["macrorisk", *parts[parts[0] == "macrorisk" :]] = ast.parse(path.read_bytes())
    del trees["macrorisk", "__init__"]
    known = {".".join(parts) for parts in trees} | {f"macrorisk.{old}" for old in MOVES}

    def imports(parts):
        for node in ast.walk(trees[parts]):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = ".".join([*parts[: -node.level], *filter(None, [node.module])])
                names = (f"{base}.{alias.name}" for alias in node.names)
                yield from (name if name in known else base for name in names)

    return {".".join(parts): set(imports(parts)) for parts in trees}


def ours():
    edges = ((module, name) for module, names in graph().items() for name in names)
    return [(module, name) for module, name in edges if name.startswith("macrorisk.")]


def test_a_folder_imports_only_from_those_below_it():
    def allowed(module, name):
        upper, lower = module.split(".")[1], name.split(".")[1]
        loose = len(LEVELS)
        return upper == lower or DEPTH.get(lower, loose + 1) > DEPTH.get(upper, loose)

    assert len(ours()) > 1000
    assert [edge for edge in ours() if not allowed(*edge)] == []
    folders = {module.split(".")[1] for module in graph() if module.count(".") > 1}
    assert folders == set(DEPTH)


def test_there_is_no_circle_of_modules_or_of_folders_side_by_side():
    TopologicalSorter(graph()).prepare()
    folders = {}
    for edge in ours():
        upper, lower = (name.rpartition(".")[0] for name in edge)
        if upper != lower and upper.rpartition(".")[0] == lower.rpartition(".")[0]:
            folders.setdefault(upper, set()).add(lower)
    TopologicalSorter(folders).prepare()


def test_only_the_pipeline_imports_prefect():
    importing = (m for m, names in graph().items() if any(n.startswith("prefect") for n in names))
    assert {module.split(".")[1] for module in importing} <= {"cli", "flows", "tasks"}


def test_nothing_here_relies_on_what_is_kept_for_old_programs():
    kept = {f"macrorisk.{old}" for old in MOVES} - graph().keys() | {"macrorisk.economy.released"}
    defaults = ("macrorisk.models.base", "macrorisk.economy.released")
    assert [edge for edge in ours() if edge[1] in kept] == [defaults]


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {p.parent.relative_to(ROOT) for layer in LAYERS for p in (ROOT / layer).rglob("*.py")}
    names = {".".join(folder.parts).removeprefix("macrorisk").strip(".") for folder in folders}
    assert {name.removeprefix("macrorisk").strip(".") for name in listed} == names


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import macrorisk.cli.main", ["numpy", "pandas", "prefect"]),
        ("from macrorisk import *", ["prefect", "macrorisk.storage"]),
        ("import macrorisk.tasks.work.fitting, macrorisk.tasks.work.evaluating", ["prefect"]),
    ],
)
def test_heavy_modules_load_only_when_needed(code, absent):
    check = f"{code}\nimport sys\nprint([name for name in {absent} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "[]"
