"""Scenarios against the week's forecasts: where the reference and the baseline come from."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from macrorisk.densities.base import Density
from macrorisk.densities.codec import decode
from macrorisk.densities.compounded import Compounded
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime.calendar import parse_span, quarter_name
from macrorisk.realtime.information import InformationSet
from macrorisk.scenarios.baseline import EXCLUDED_YEAR, survey_baseline
from macrorisk.scenarios.entropy import Untiltable
from macrorisk.scenarios.scenario_set import Fitted, ScenarioFile
from macrorisk.scenarios.statement import Statement
from macrorisk.scenarios.synthesis import BASELINE, synthesize
from macrorisk.scenarios.table import Labels, to_table
from macrorisk.scenarios.tilting import tilt
from macrorisk.variables import RATES_OF_CHANGE, VARIABLES

UNITS = ("log", "compounded")


@dataclass(frozen=True)
class Options:
    """What the scenarios are about, and how to weigh them.

    What is left as None comes from the file, or else is the leader, growth and horizon 1.
    """

    model: str | None = None
    variable: str | None = None
    #: A quarter such as `2009Q1`. Give this or `horizon`.
    target: str | None = None
    horizon: int | None = None
    #: The units of the scenarios and of the results, for growth and inflation.
    units: str = "log"
    backstop: bool = True
    baseline_constraint: bool = True

    def __post_init__(self) -> None:
        if self.units not in UNITS:
            raise MacroriskError(f"the units must be log or compounded, not {self.units!r}")
        if self.target is not None and self.horizon is not None:
            raise MacroriskError("give a target or a horizon, not both")
        if self.variable is not None and self.variable.casefold() in VARIABLES:
            object.__setattr__(self, "variable", self.variable.casefold())
        if self.target is not None:
            parse_span(self.target)


def synthesis_table(
    info: InformationSet,
    forecasts: pd.DataFrame,
    reference_model: str,
    scenario_set: str,
    scenarios: ScenarioFile | Mapping[str, Density],
    options: Options = Options(),
) -> pd.DataFrame:
    """The rows of the `synthesis` table for one set of scenarios.

    `forecasts` holds the origin's rows of the `forecasts` table. A file's own reference and
    baseline win over the model's and the survey's. Scenarios given as densities are in our units,
    and each becomes the baseline tilted to its P15, P50 and P85.
    """
    file = scenarios if isinstance(scenarios, ScenarioFile) else None
    if file and file.self_contained:
        return file_table(file, scenario_set, options, info)
    variable, span = _subject(file, options, info)
    variable = variable or "growth"
    first, last = span or (info.quarter + 1,) * 2
    if variable not in VARIABLES:
        raise MacroriskError(f"the variable must be one of {', '.join(VARIABLES)}: {variable!r}")
    if first != last:
        raise MacroriskError(
            f"the models and the survey forecast single quarters, not {_span_name((first, last))}:"
            " name one quarter, or give the file its own Reference and Baseline rows"
        )
    if first < info.quarter:
        raise MacroriskError(f"the target {quarter_name(first)} ended before {info.origin}")
    units = options.units if variable in RATES_OF_CHANGE else "percent"

    def in_units(density: Density) -> Density:
        return Compounded(density) if units == "compounded" else density

    reference = file.fitted("reference") if file else None
    model = None if reference else options.model or reference_model
    if reference is None:
        forecast = _forecast(forecasts, model or "", variable, quarter_name(first))
        reference = Fitted(model or "", in_units(forecast), f"its forecast of {info.origin}")
    baseline = file.fitted("baseline") if file else None
    if baseline is None:
        survey = survey_baseline(info, variable, first - info.quarter)
        note = f"the SPF consensus, with the spread of its past errors (sd {survey.scale:.2f})"
        if info.origin.year >= EXCLUDED_YEAR:
            note += f", leaving out targets in {EXCLUDED_YEAR}"
        baseline = Fitted(BASELINE, in_units(survey), note)
    labels = Labels(scenario_set, info.origin, model, variable, quarter_name(first), units)
    if not isinstance(scenarios, ScenarioFile):
        scenarios = {name: in_units(density) for name, density in scenarios.items()}
    return _weigh(reference, baseline, scenarios, options, labels)


def file_table(
    file: ScenarioFile, scenario_set: str, options: Options, info: InformationSet | None = None
) -> pd.DataFrame:
    """The same rows for a file with its own reference and baseline. Its subject is only a label."""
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
    asked = parse_span(options.target) if options.target else None
    if options.horizon is not None and info:
        asked = info.quarter + options.horizon, info.quarter + options.horizon
    if file is None:
        return options.variable, asked
    variable, span = file.subject()
    if variable and options.variable and variable != options.variable:
        raise MacroriskError(f"{file.source} is about {variable!r}, not {options.variable!r}")
    if span and asked and span != asked:
        raise MacroriskError(f"{file.source} is about {_span_name(span)}, not {_span_name(asked)}")
    return variable or options.variable, span or asked


def _span_name(span: tuple[int, int]) -> str:
    return ":".join(dict.fromkeys(map(quarter_name, span)))


def _forecast(forecasts: pd.DataFrame, model: str, variable: str, target: str) -> Density:
    rows = forecasts
    for column, wanted in (("model", model), ("variable", variable), ("target", target)):
        held = ", ".join(sorted(set(rows[column]) - {"joint"})) or "none"
        rows = rows.loc[rows[column] == wanted]
        if rows.empty:
            raise Unavailable(
                f"there is no forecast by {model!r} of {variable} in {target};"
                f" the {column}s at hand are: {held}"
            )
    return decode(rows["density"].iloc[0])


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
