"""A synthesis as rows of the `synthesis` table, from which it can be shown without recomputing."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.densities.codec import encode
from macrorisk.densities.statement import SUMMARY_LEVELS
from macrorisk.scenarios.synthesis.gaps import find_gaps, suggest_scenario
from macrorisk.scenarios.synthesis.results import Synthesis
from macrorisk.scenarios.synthesis.scenario_set import Fitted
from macrorisk.scenarios.synthesis.weights import REGULARISATION

#: The figures that each row has of its own.
MEMBER_COLUMNS = (
    "weight",
    "weight_unregularised",
    "emr",
    "ess_baseline",
    "ess_reference",
    "p15",
    "p50",
    "p85",
)


@dataclass(frozen=True)
class Labels:
    """What a synthesis is about. A file with its own densities need not say."""

    scenario_set: str
    origin: date | None
    #: The model whose forecast is the reference, or None if the file has its own.
    model: str | None
    variable: str | None
    target: str | None
    units: str


def to_table(
    synthesis: Synthesis,
    reference: Fitted,
    baseline: Fitted,
    labels: Labels,
    warnings: Sequence[str] = (),
    left_out: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """A row for each member. The columns from `set_emr` on describe the set, and repeat.

    Text that is not known is empty. `gaps` and `warnings` have a sentence or two on each line.
    """
    warnings = [*warnings, *reference.warnings, *baseline.warnings]
    whole = _set_figures(synthesis) | {
        "baseline_constraint": synthesis.baseline_constraint,
        **sources(reference, baseline),
        "gaps": "\n".join(
            gap.sentence(labels.variable or "outcomes") for gap in find_gaps(synthesis)
        ),
        "suggestion": found.sentence() if (found := suggest_scenario(synthesis)) else "",
        "warnings": "\n".join([*warnings, *no_weight(left_out or {}), *synthesis.warnings]),
        "quantities": "",
        "left_out": json.dumps(dict(left_out)) if left_out else "",
        "regularisation": float(synthesis.regularisation),
    }
    members = [
        {
            "scenario": member.name,
            "role": member.role,
            **{column: getattr(member, column) for column in MEMBER_COLUMNS},
            "density": encode(member.density),
            "percentiles": "",
        }
        for member in synthesis.members
    ]
    return member_rows(labels, members, whole)


def no_weight(left_out: Mapping[str, str]) -> list[str]:
    return [f"The scenario {name!r} gets no weight: {cause}." for name, cause in left_out.items()]


def left_out_warnings(rows: pd.DataFrame) -> list[str]:
    """Those of one set's stored warnings that say which scenarios got no weight."""
    stored = rows["left_out"].iloc[0] if "left_out" in rows else ""
    return no_weight(json.loads(stored or "{}"))


def regularisation_note(row: Mapping[Any, Any]) -> str:
    """A sentence, unless it is the default, as in the rows of a release that stored none."""
    strength = row.get("regularisation")
    usual = strength is None or np.isnan(strength) or strength == REGULARISATION
    return "" if usual else f"Regularisation: {strength:g}."


def member_rows(
    labels: Labels, members: Sequence[dict[str, Any]], whole: dict[str, Any]
) -> pd.DataFrame:
    rows = [
        {
            "origin": labels.origin.isoformat() if labels.origin else "",
            "scenario_set": labels.scenario_set,
            "scenario": member["scenario"],
            "reference": labels.model or "file",
            "variable": labels.variable or "",
            "target": labels.target or "",
            "units": labels.units,
            "role": member["role"],
            "position": position,
            **member,
            **whole,
        }
        for position, member in enumerate(members)
    ]
    return pd.DataFrame(rows)


def sources(reference: Fitted, baseline: Fitted) -> dict[str, Any]:
    return {
        "reference_note": reference.description,
        "baseline_note": baseline.description,
        "reference_misfit": np.nan if reference.misfit is None else reference.misfit,
        "baseline_misfit": np.nan if baseline.misfit is None else baseline.misfit,
        "reference_density": encode(reference.density),
    }


def _set_figures(synthesis: Synthesis) -> dict[str, float]:
    figures = {
        "set_emr": synthesis.emr,
        "set_ess": synthesis.ess,
        "incompleteness": synthesis.incompleteness,
        "set_emr_unregularised": synthesis.unregularised.emr,
        "set_ess_unregularised": synthesis.unregularised.ess,
        "set_emr_bound": synthesis.regularised.emr_bound,
        "kl_reference": synthesis.regularised.kl_reference,
        "kl_synthesis": synthesis.regularised.kl_synthesis,
    }
    for prefix, density in (("set", synthesis.density), ("reference", synthesis.reference)):
        for level, value in zip(SUMMARY_LEVELS, density.ppf(np.array(SUMMARY_LEVELS)), strict=True):
            figures[f"{prefix}_p{100 * level:.0f}"] = float(value)
    return figures
