"""Imports point one way: cli → flows → tasks → storage → macrorisk."""

import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["macrorisk", "storage", "tasks", "flows", "cli"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level != 1:
            base = ".".join(filter(None, ["macrorisk" * bool(node.level), node.module]))
            yield from (f"{base}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    banned = [f"macrorisk.{above}." for above in LAYERS[LAYERS.index(layer) + 1 :]]
    banned += ["prefect"] if layer in ("macrorisk", "storage") else []
    found = [(path, name) for path in (ROOT / layer).rglob("*.py") for name in imports(path)]
    assert found
    assert [entry for entry in found if f"{entry[1]}.".startswith(tuple(banned))] == []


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
