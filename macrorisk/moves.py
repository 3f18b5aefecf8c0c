"""Released modules that have moved. Each still imports under its old name.

Names are given without the leading `macrorisk.`.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: The new home of each, or its homes if it was split.
MOVES = {
    "attribution": "outlook.changes",
    "backtest": "forecasting.backtest",
    "cli.dsge_view": "cli.display.dsge studies.dsge cli.options",
    "cli.outlook_view": "cli.display.outlook",
    "cli.paths_view": "cli.display.paths cli.options",
    "cli.ranking_view": "cli.display.ranking",
    "cli.regress_view": "studies.regression",
    "cli.risk_view": "studies.risk_summary cli.risk",
    "cli.synthesis_view": "cli.display.synthesis",
    "cli.terminal": "cli.display.terminal",
    "counterfactual": "outlook.counterfactual",
    "flows.cluster": "flows.runtime.cluster",
    "flows.progress": "flows.runtime.progress",
    "flows.records": "flows.runtime.records",
    "flows.runner": "flows.runtime.runner",
    "flows.server": "flows.runtime.server",
    "flows.serving": "flows.runtime.serving",
    "flows.session": "flows.runtime.session flows.runtime.own_server",
    "flows.stopping": "flows.runtime.stopping",
    "forecasting": "forecasting.running",
    "hashing": "machine.hashing",
    "models.density_regression.history": "studies.risk_history",
    "models.density_regression.shadow_rate": "studies.shadow_rate",
    "models.density_regression.user_tables": "studies.user_tables",
    "models.garch.marginal": "models.garch.marginal_fit",
    "models.house.record": "models.house.past",
    "models.predictive": "risk.predictive",
    "models.regimes.record": "models.regimes.track_record",
    "omissions": "forecasting.omissions",
    "progress": "machine.progress",
    "realtime.calendar": "economy.calendar",
    "report.material": "report.run_view",
    "scenarios.bands": "paths.bands",
    "scenarios.baseline": "scenarios.synthesis.baseline",
    "scenarios.builtin": "scenarios.conditional.builtin",
    "scenarios.concordance": "scenarios.synthesis.concordance",
    "scenarios.conditioning": "scenarios.conditional.conditioning",
    "scenarios.conditions": "scenarios.conditional.conditions",
    "scenarios.defaults": "scenarios.synthesis.defaults",
    "scenarios.drivers": "risk.drivers",
    "scenarios.entropy": "densities.entropy",
    "scenarios.error_copula": "paths.error_copula",
    "scenarios.event_language": "paths.event_language",
    "scenarios.event_tree": "paths.event_tree",
    "scenarios.event_words": "paths.event_words",
    "scenarios.events": "paths.events",
    "scenarios.gaps": "scenarios.synthesis.gaps",
    "scenarios.grid": "scenarios.synthesis.grid",
    "scenarios.joint_file": "scenarios.synthesis.joint_file",
    "scenarios.joint_synthesis": "scenarios.synthesis.joint_synthesis",
    "scenarios.joint_table": "scenarios.synthesis.joint_table",
    "scenarios.latent": "scenarios.conditional.latent",
    "scenarios.options": "scenarios.synthesis.options",
    "scenarios.past_ranges": "scenarios.conditional.past_ranges",
    "scenarios.path_reading": "paths.path_reading",
    "scenarios.path_tables": "outlook.path_tables",
    "scenarios.path_tilting": "paths.path_tilting scenarios.view_file",
    "scenarios.plausibility": "paths.plausibility",
    "scenarios.reading": "scenarios.synthesis.reading",
    "scenarios.results": "scenarios.synthesis.results",
    "scenarios.risk": "risk.measures",
    "scenarios.risk_tables": "outlook.risk_tables",
    "scenarios.scenario_set": "scenarios.synthesis.scenario_set",
    "scenarios.simulation": "forecasting.simulation",
    "scenarios.stated_path": "paths.stated_path",
    "scenarios.statement": "densities.statement",
    "scenarios.stress_tests": "paths.stress_tests",
    "scenarios.synthesis": "scenarios.synthesis.weighing",
    "scenarios.table": "scenarios.synthesis.table",
    "scenarios.tilting": "densities.tilting",
    "scenarios.weekly": "scenarios.synthesis.weekly",
    "scenarios.weights": "scenarios.synthesis.weights",
    "schedule": "forecasting.schedule",
    "shapley": "risk.shapley",
    "sources.base": "tables.files",
    "sources.fred": "sources.fred_series sources.fred_files",
    "sources.layouts": "sources.alfred.layouts",
    "sources.sample.economy": "sources.sample.truth",
    "sources.wide": "sources.alfred.wide",
    "storage.outlook": "tasks.stored.outlook",
    "storage.report": "tasks.stored.report",
    "tasks.fitting": "tasks.work.fitting",
    "tasks.judging": "tasks.work.evaluating",
    "tasks.planning": "tasks.work.planning",
    "tasks.workers": "tasks.work.processes",
    "variables": "economy.released economy.declaration economy.rates tables.schemas",
}
#: Within a module that moved, the new name of what was renamed.
RENAMED: dict[str, dict[str, str]] = {
    "cli.dsge_view": {"Setting": "DsgeStudy"},
    "cli.paths_view": {"Answer": "PathsAnswer"},
    "cli.regress_view": {"Study": "RegressionStudy"},
    "cli.risk_view": {"Answer": "RiskSummary"},
    "forecasting": {"Record": "MemberRecord"},
    "models.garch.marginal": {"Marginal": "MarginalFit", "Recipe": "GarchRecipe"},
    "models.house.record": {"Record": "EarlyFigures"},
    "models.regimes.record": {"Record": "ViewRecord"},
    "report.material": {"Material": "RunView"},
    "scenarios.event_tree": {"Window": "EventWindow"},
    "scenarios.grid": {"Grid": "QuadratureGrid"},
    "scenarios.results": {"Member": "SynthesisMember"},
    "scenarios.scenario_set": {"Row": "ScenarioRow"},
    "sources.fred": {"Series": "FredSeries"},
    "sources.sample.economy": {"Economy": "Truth"},
    "storage.report": {"weekly_material": "weekly_view"},
}


def homes(module: str) -> list[str]:
    """Where a module's code is now. None are listed for one that has not moved."""
    package, _, old = module.partition(".")
    return [f"{package}.{home}" for home in MOVES.get(old, "").split() if package == __package__]


def forwarding(module: str) -> Callable[[str], Any]:
    """A module-level `__getattr__` that finds each name in the module's new homes."""

    def find(name: str) -> Any:
        renamed = RENAMED.get(module.partition(".")[2], {})
        if name == "__all__":
            held = (key for home in homes(module) for key in vars(import_module(home)))
            return [key for key in [*held, *renamed] if not key.startswith("_")]
        for home in [] if name.startswith("__") else map(import_module, homes(module)):
            if hasattr(home, renamed.get(name, name)):
                return getattr(home, renamed.get(name, name))
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class OldNames:
    """An import hook. It comes last, so it is asked only for a module that has no file."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if homes(name) else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if len(homes(name)) == 1 and name.partition(".")[2] not in RENAMED:
            sys.modules[name] = import_module(homes(name)[0])
        else:
            vars(module)["__getattr__"] = forwarding(name)
