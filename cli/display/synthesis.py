"""One set's rows of the `synthesis` table, for the terminal, and as CSV and JSON."""

import json
import math
from typing import Any

import pandas as pd
from rich.console import Console
from rich.table import Table
from rich.text import Text

from macrorisk.scenarios.synthesis.curves import stored_curves
from macrorisk.scenarios.synthesis.table import (
    MEMBER_COLUMNS,
    left_out_warnings,
    regularisation_note,
)
from macrorisk.words import listed

from .terminal import deliver_table, literal, note

#: Each column's heading and decimals.
_COLUMNS = {
    "weight": ("Weight", 2),
    "weight_unregularised": ("Unreg.", 2),
    "emr": ("EMR", 3),
    "ess_baseline": ("ESS\nbase", 1),
    "ess_reference": ("ESS\nref.", 1),
    "p15": ("P15", 1),
    "p50": ("P50", 1),
    "p85": ("P85", 1),
}
_BRIEF = ("weight", "emr", "p15", "p50", "p85")
_UNITS = {"log": "annualised log change, %", "compounded": "compounded annual rate, %"}


def print_synthesis(rows: pd.DataFrame, console: Console, brief: bool = False) -> None:
    """Print the weights, and what the set misses.

    `brief` is for a weekly run. It leaves out the diagnostics, and the scenarios that got no
    weight, which are among the run's own warnings.
    """
    members = _members(rows)
    whole = members[0]

    def say(line: str, style: str = "") -> None:
        console.print(literal(line, style))

    say(f"Scenario weights: the set {whole['scenario_set']!r}", "bold")
    model = (
        "none (the file's own reference)" if whole["reference"] == "file" else whole["reference"]
    )
    say(
        f"Model: {model}. Variable: {whole['variable'] or 'not named'}."
        f" Target: {whole['target'] or 'not named'}."
        f" Units: {_UNITS.get(whole['units'], whole['units'])}."
    )
    if not brief:
        say(f"Reference: {whole['reference_note']}.")
        say(f"Baseline: {whole['baseline_note']}.")
    if unusual := regularisation_note(whole):
        say(unusual)
    console.print(_table(members, _BRIEF if brief else tuple(_COLUMNS)))
    if len(quantities := _lines(whole.get("quantities"))) > 1:
        say(f"Weighed jointly on {listed(quantities, 24)}. P15 to P85 are of the first.")
    weighed = "set" if len(members) > 1 else "baseline alone"
    say(
        f"EMR {whole['set_emr']:.3f} (0.5 is a perfect match). ESS {whole['set_ess']:.1f}%,"
        f" so the {weighed} is {whole['incompleteness']:.1f}% incomplete."
    )
    if not brief:
        say(
            f"Unregularised: EMR {whole['set_emr_unregularised']:.3f},"
            f" ESS {whole['set_ess_unregularised']:.1f}%."
            + (" No weight may exceed the baseline's." if whole["baseline_constraint"] else "")
        )
        say(
            f"KL(reference, synthesis) {whole['kl_reference']:.3f}, and the reverse"
            f" {whole['kl_synthesis']:.3f}: they imply an EMR near {whole['set_emr_bound']:.3f}."
        )
    for line in [*_lines(whole["gaps"]), *_lines(whole["suggestion"])]:
        say(line)
    elsewhere = left_out_warnings(rows) if brief else []
    for line in _lines(whole["warnings"]):
        if line not in elsewhere:
            say(f"Warning: {line}", "yellow")


def deliver_csv(rows: pd.DataFrame, simulated: bool, curves: bool) -> None:
    members = _members(rows)
    for line in _lines(members[0]["warnings"]):
        note(f"Warning: {line}", "yellow")
    deliver_table(stored_curves(members) if curves else rows, "csv", simulated)


def synthesis_json(rows: pd.DataFrame, simulated: bool = False, curves: bool = False) -> str:
    """What is unknown or infinite is null."""
    members = _members(rows)
    whole = {key: _or_null(value) for key, value in members[0].items()}

    def percentiles(prefix: str) -> dict[str, float]:
        return {name: whole[f"{prefix}_{name}"] for name in ("p15", "p50", "p85")}

    document = {
        "model": None if whole["reference"] == "file" else whole["reference"],
        **{key: whole[key] for key in ("variable", "target", "units", "origin")},
        "simulated": simulated,
        "emr": whole["set_emr"],
        "ess": whole["set_ess"],
        "incompleteness": whole["incompleteness"],
        "scenarios": [
            {"name": member["scenario"], "role": member["role"]}
            | {column: member[column] for column in MEMBER_COLUMNS}
            | _by_quantity(member)
            for member in members
        ],
        "quantities": _lines(whole.get("quantities")),
        "left_out": json.loads(whole.get("left_out") or "{}"),
        **percentiles("set"),
        "emr_unregularised": whole["set_emr_unregularised"],
        "ess_unregularised": whole["set_ess_unregularised"],
        "emr_bound": whole["set_emr_bound"],
        **{key: whole[key] for key in ("kl_reference", "kl_synthesis", "baseline_constraint")},
        "reference": {"source": whole["reference_note"], "misfit": whole["reference_misfit"]}
        | percentiles("reference"),
        "baseline": {"source": whole["baseline_note"], "misfit": whole["baseline_misfit"]},
        "gaps": _lines(whole["gaps"]),
        "suggestion": whole["suggestion"],
        "warnings": _lines(whole["warnings"]),
        "regularisation": whole.get("regularisation"),
    }
    if curves:
        document["curves"] = stored_curves(members).to_dict("records")
    return json.dumps(document, indent=2, allow_nan=False)


def _by_quantity(member: dict[Any, Any]) -> dict[str, Any]:
    """A joint member's P15, P50 and P85 of each variable and target."""
    if not (quantities := _lines(member.get("quantities"))):
        return {}
    return {"percentiles": dict(zip(quantities, json.loads(member["percentiles"]), strict=True))}


def _members(rows: pd.DataFrame) -> list[dict[Any, Any]]:
    return rows.sort_values("position").to_dict("records")


def _table(members: list[dict[Any, Any]], columns: tuple[str, ...]) -> Table:
    table = Table(box=None, pad_edge=False, header_style="bold")
    table.add_column("Scenario", overflow="fold")
    for column in columns:
        table.add_column(_COLUMNS[column][0], justify="right", no_wrap=True)

    def add(name: Text, figures: dict[Any, Any]) -> None:
        shown = (f"{figures[c]:z.{_COLUMNS[c][1]}f}" if c in figures else "" for c in columns)
        table.add_row(name, *shown)

    for member in members:
        add(literal(member["scenario"]), member)
    whole = members[0]
    for name, prefix in (("Synthesis", "set_"), ("Reference", "reference_")):
        figures = {c: whole[prefix + c] for c in columns if prefix + c in whole}
        add(
            Text(name, "bold"),
            figures | ({"ess_reference": whole["set_ess"]} if prefix == "set_" else {}),
        )
    return table


def _lines(text: object) -> list[str]:
    return text.split("\n") if text and isinstance(text, str) else []


def _or_null(value: Any) -> Any:
    return None if value == "" or (isinstance(value, float) and not math.isfinite(value)) else value
