"""A program written against the release keeps working."""

import ast
import inspect
import json
import re
import shlex
import shutil
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType

import pytest

from macrorisk.moves import MOVES, homes
from macrorisk.storage.keys import code_key
from support.pages import blocks

PROMISES = Path(__file__).parents[1] / "promises.json"


def modules(release):
    paths = (
        path.relative_to(release).with_suffix("") for path in release.glob("macrorisk/**/*.py")
    )
    return {".".join(path.parts).removesuffix(".__init__") for path in paths}


def test_every_module_imports_under_its_old_name(release):
    old = modules(release)
    assert len(old) > 250 and {f"macrorisk.{name}" for name in MOVES} <= old
    for name in old:
        for home in [name, *homes(name)]:
            import_module(home)
    with pytest.raises(ModuleNotFoundError):
        import_module("macrorisk.scenarios.never_there")


def test_an_old_name_is_the_same_thing_as_the_new(release):
    from macrorisk.forecasting import run_models
    from macrorisk.report.material import Material
    from macrorisk.scenarios import tilting
    from macrorisk.scenarios.synthesis import synthesize
    from macrorisk.variables import VARIABLES, to_log_rate

    assert tilting is import_module("macrorisk.densities.tilting")
    assert run_models is resolve_name("macrorisk.forecasting.running:run_models")
    assert Material is resolve_name("macrorisk.report.run_view:RunView")
    assert synthesize is resolve_name("macrorisk:synthesize")
    assert VARIABLES == ("growth", "inflation", "unemployment") and to_log_rate(0.0) == 0


def test_a_model_that_imports_an_old_name_is_keyed_by_the_code_behind_it():
    assert code_key("macrorisk.shapley") == code_key("macrorisk.risk.shapley") != code_key()
    # One that only gave some names away is keyed by its own code too.
    assert code_key("macrorisk.sources.fred") != code_key(*homes("macrorisk.sources.fred"))


def test_every_name_that_its_docs_show_is_there(release):
    pages = [*release.glob("docs/*.md"), release / "deploy" / "prefect.yaml"]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    dotted = set(re.findall(r"macrorisk(?:\.\w+)+", text))
    old = modules(release)
    shown = {name for name in dotted if name.rpartition(".")[0] in old - {"macrorisk"}}
    assert {"macrorisk.attribution.changes", "macrorisk.flows.weekly.weekly"} <= shown
    for name in [
        *shown,
        "macrorisk.models.pools.model.Pool",
        "macrorisk.models.pools.model.Recipe",
    ]:
        assert resolve_name(name) is not None


@pytest.mark.parametrize("flow", ["weekly", "backfill", "evaluate"])
def test_a_flow_keeps_its_parameters_and_their_defaults(release, flow):
    tree = ast.parse((release / "macrorisk" / "flows" / f"{flow}.py").read_text(encoding="utf-8"))
    [old] = (node.args for node in tree.body if getattr(node, "name", "") == flow)
    was = [(one.arg, value.value) for one, value in zip(old.args, old.defaults, strict=True)]
    now = inspect.signature(resolve_name(f"macrorisk.flows.{flow}:{flow}").fn).parameters
    assert [(name, one.default) for name, one in now.items()][: len(was)] == was


def test_todays_promises_hold_all_of_its_own(release):
    now = json.loads(PROMISES.read_text())
    for kind, promised in json.loads((release / "tests" / "promises.json").read_text()).items():
        for name, items in promised.items():
            if kind in ("arguments", "keys"):
                assert now[kind][name][: len(items)] == items, name
            else:
                assert set(items) <= set(now[kind][name]), name


@pytest.mark.slow
def test_its_tutorial_and_all_the_python_in_its_docs_run_unchanged(release, inline, monkeypatch):
    tutorial = release / "docs" / "tutorial.md"
    shutil.copytree(release / "examples", inline.folder / "examples")
    (inline.folder / "stories.csv").write_text(blocks(tutorial, "csv")[0])
    for line in "".join(blocks(tutorial, "sh")).splitlines():
        inline(*shlex.split(line)[1:])
    monkeypatch.chdir(inline.folder)
    defined = {}
    for page in release.glob("docs/*.md"):
        defined[page.stem] = {"__name__": "__main__"}
        for block in blocks(page, "python"):
            exec(compile(block, page.name, "exec"), defined[page.stem])

    # The docs' own section, added to the page as they say.
    from macrorisk.report import registry
    from macrorisk.storage.report import open_report

    fit = ModuleType("fit")
    fit.section = defined["report"]["section"]
    monkeypatch.setitem(sys.modules, "macrorisk.report.sections.fit", fit)
    monkeypatch.setattr(registry, "SECTIONS", (*registry.SECTIONS, registry.Entry("fit", "Fit")))
    assert "fit" in open_report("macrorisk-store-sample").charts
