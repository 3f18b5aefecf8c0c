"""Scenarios against the week's forecasts, as rows of the `synthesis` table."""

from collections.abc import Callable, Mapping

import pandas as pd

from macrorisk.densities.base import Density
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.errors import MacroriskError
from macrorisk.realtime.information import InformationSet
from macrorisk.scenarios.defaults import Defaults
from macrorisk.scenarios.entropy import Untiltable
from macrorisk.scenarios.joint_file import joint_file_table
from macrorisk.scenarios.options import UNITS, Options
from macrorisk.scenarios.scenario_set import Fitted, ScenarioFile
from macrorisk.scenarios.statement import Statement
from macrorisk.scenarios.synthesis import synthesize
from macrorisk.scenarios.table import Labels, to_table
from macrorisk.scenarios.tilting import tilt
from macrorisk.variables import RATES_OF_CHANGE

__all__ = ["UNITS", "Options", "file_table", "synthesis_table"]

_DEFAULT = Options()


def synthesis_table(
    info: InformationSet,
    forecasts: pd.DataFrame,
    reference_model: str,
    scenario_set: str,
    scenarios: ScenarioFile | Mapping[str, Density],
    options: Options = _DEFAULT,
    paths_of: Callable[[str], Paths] | None = None,
) -> pd.DataFrame:
    """The rows of the `synthesis` table for one set of scenarios.

    `forecasts` holds the origin's rows of the `forecasts` table. A file's own reference and
    baseline win over the model's and the survey's. Scenarios given as densities are in our units,
    and each becomes the baseline tilted to its P15, P50 and P85. A span or a joint file needs
    `paths_of`, which gives a model's paths by its name.
    """
    file = scenarios if isinstance(scenarios, ScenarioFile) else None
    if file and file.self_contained:
        return file_table(file, scenario_set, options, info)
    defaults = Defaults(info, forecasts, options.model or reference_model, options.units, paths_of)
    if file and file.joint:
        return joint_file_table(file, scenario_set, options, info, defaults)
    variable, span = _subject(file, options, info)
    quantity = Quantity(variable or "growth", *(span or (info.quarter + 1,) * 2))
    own = file.fitted("reference") if file else None
    reference = own or defaults.reference(quantity)
    baseline = (file.fitted("baseline") if file else None) or defaults.baseline(quantity)
    model = None if own else defaults.model
    units = options.units if quantity.variable in RATES_OF_CHANGE else "percent"
    labels = Labels(scenario_set, info.origin, model, quantity.variable, quantity.target, units)
    if not isinstance(scenarios, ScenarioFile):
        scenarios = {name: defaults.in_units(quantity, d) for name, d in scenarios.items()}
    return _weigh(reference, baseline, scenarios, options, labels)


def file_table(
    file: ScenarioFile, scenario_set: str, options: Options, info: InformationSet | None = None
) -> pd.DataFrame:
    """The same rows for a file with its own reference and baseline. Its subject is only a label."""
    if file.joint:
        return joint_file_table(file, scenario_set, options, info)
    variable, span = _subject(file, options, info)
    reference, baseline = file.own_densities()
    origin, target = info.origin if info else None, _span_name(span) if span else None
    units = "compounded" if options.units == "compounded" else "as in the file"
    labels = Labels(scenario_set, origin, None, variable, target, units)
    return _weigh(reference, baseline, file, options, labels)


def _subject(
    file: ScenarioFile | None, options: Options, info: InformationSet | None
) -> tuple[str | None, tuple[int, int] | None]:
    """The variable and the target that the file or the options name. They must agree."""
    asked = options.span(info)
    if file is None:
        return options.variable, asked
    variable, span = file.subject()
    if variable and options.variable and variable != options.variable:
        raise MacroriskError(f"{file.source} is about {variable!r}, not {options.variable!r}")
    if span and asked and span != asked:
        raise MacroriskError(f"{file.source} is about {_span_name(span)}, not {_span_name(asked)}")
    return variable or options.variable, span or asked


def _span_name(span: tuple[int, int]) -> str:
    return Quantity("", *span).target


def _weigh(
    reference: Fitted,
    baseline: Fitted,
    scenarios: ScenarioFile | Mapping[str, Density],
    options: Options,
    labels: Labels,
) -> pd.DataFrame:
    densities, warnings = {}, []
    if isinstance(scenarios, ScenarioFile):
        for row in scenarios.scenarios:
            densities[row.name] = scenarios.tilted(row, baseline.density)
        warnings += scenarios.notes
        if options.model and labels.model is None:
            warnings.append(f"The file has its own reference, so {options.model!r} was not used.")
    else:
        for name, density in scenarios.items():
            try:
                densities[name] = tilt(baseline.density, Statement.percentiles_of(density))
            except Untiltable as error:
                densities[name] = density
                warnings.append(
                    f"The baseline cannot be tilted to {name!r}: {error}. That scenario's own"
                    " density stands in."
                )
    synthesis = synthesize(
        reference.density,
        baseline.density,
        densities,
        backstop=options.backstop,
        baseline_constraint=options.baseline_constraint,
        baseline_name=baseline.name,
    )
    return to_table(synthesis, reference, baseline, labels, warnings)
