"""Schröder (2024): the figures, drawn as `regress --report` draws a user's."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.errors import MacroriskError
from macrorisk.machine.progress import counting
from macrorisk.models.density_regression.fit import Options
from macrorisk.models.density_regression.inflation import POLICY_RATE
from macrorisk.models.density_regression.rivals import fit_named
from macrorisk.models.density_regression.sample import Sample
from macrorisk.report.blocks import Block, Section, Text, tabbed
from macrorisk.report.exhibits import risk
from macrorisk.report.exhibits.regression import RISK_TERMS, shadow_section
from macrorisk.report.run_view import RunView
from macrorisk.risk.curves import density_table
from macrorisk.risk.drivers import bin_rows
from macrorisk.risk.measures import BALANCE, MEASURES, Preferences
from macrorisk.risk.predictive import Predictive
from macrorisk.studies.risk_history import fitted_risks, refitted
from macrorisk.studies.risk_summary import NOT_CAUSAL
from macrorisk.studies.shadow_rate import shadow_rate

#: The figures are for these horizons, and those of single forecasts for the last few origins.
AHEAD = (1, 4)
SETTINGS = Options()
#: The paper's bins are a point wide.
EDGES = np.arange(-6.0, 17.0)
_UNITS = "CPI inflation, annualised %"
_BREAK = parse_quarter("1990Q1")

#: The variational fit from an origin, for a horizon.
FitAt = Callable[[int, int], Predictive]


def figures(samples: Mapping[int, Sample], fit_at: FitAt, run: RunView) -> dict[str, Section]:
    """`samples` are by origin."""
    whole = samples[max(samples)]
    full, about = _full_sample(whole, fit_at)
    with counting("Drivers", 2 * len(AHEAD) * len(samples)) as advance:

        def fits(ahead: int) -> Iterator[Predictive]:
            for origin in samples:
                yield fit_at(origin, ahead)
                advance(1)

        history = {(h, n): refitted(fits(h), _exponents(n, n))[1] for h in AHEAD for n in (2, 0)}
    rate = whole.predictors[:, whole.names.index(POLICY_RATE)]
    shadow = shadow_rate(whole, rate, Preferences(), SETTINGS).table
    unlike = f"{NOT_CAUSAL} The paper also draws Wu and Xia's rate, which is not an input here."
    return {
        "Inflation": _outcomes(whole, full[1], about),
        "Forecasts": _forecasts(samples, fit_at),
        "Bins": _bins(whole.last, fit_at),
        "Risk": _courses(full, about, run),
        "Drivers": _drivers(history),
        "Shadow rate": replace(
            shadow_section(shadow, run, unlike), title="Supplement, Figure 2: the shadow rate"
        ),
    }


def _full_sample(whole: Sample, fit_at: FitAt) -> tuple[dict[int, dict[str, Predictive]], Text]:
    """By horizon, the sampler's fit and then the others; and a line on how they were made."""
    fits = {ahead: {"variational": fit_at(whole.last, ahead)} for ahead in AHEAD}
    for ahead, own in fits.items():
        own |= {
            name: fit_named(name, whole, ahead, SETTINGS).predictive for name in ("sv-ar", "ar")
        }
    try:
        sampled = {ahead: fit_named("gibbs", whole, ahead, SETTINGS) for ahead in AHEAD}
    except MacroriskError as reason:
        return fits, Text(f"These are variational fits, as {reason}.", "missing")
    rhat = max(one.details["rhat"] for one in sampled.values())
    about = (
        f"One fit on the whole sample, by two Gibbs chains of {SETTINGS.sweeps:,} sweeps, where "
        f"the paper runs 1,100,000. The largest R-hat is {rhat:.2f}."
    )
    return {h: {"gibbs": sampled[h].predictive} | fits[h] for h in AHEAD}, Text(about)


def _outcomes(whole: Sample, fits: Mapping[str, Predictive], about: Text) -> Section:
    def chart(name: str, models: list[str], first: int, last: int, across: int) -> Block:
        def within(one: Predictive) -> list[Predictive]:
            # The last row is no part of a past average.
            kept = (one.targets >= first) & (one.targets <= last + 1)
            return [replace(one, rows=one.rows[kept], targets=one.targets[kept])]

        outcomes = whole.target[first - whole.first : last + 1 - whole.first]
        rows = density_table({model: within(fits[model]) for model in models}, EDGES, outcomes)
        when = f"{quarter_name(first)} to {quarter_name(last)}"
        return risk.average_chart(name, rows, _UNITS, when, across=across)

    mixtures = [model for model in fits if not model.endswith("ar")]
    blocks = [
        about,
        chart("outcomes-early", mixtures[:1], whole.first, _BREAK - 1, 2),
        chart("outcomes-late", mixtures[:1], _BREAK, whole.last, 2),
        Text("The supplement's Figure 3 compares the two algorithms. Its bands hold 68%."),
        chart("algorithms", mixtures, whole.first, whole.last, 1),
    ]
    return Section("Figure 1: the distribution of inflation", blocks)


def _forecasts(samples: Mapping[int, Sample], fit_at: FitAt) -> Section:
    whole, charts = samples[max(samples)], []
    for origin in whole.last - 2, whole.last - 1:
        ar, target = (
            fit_named("ar", samples[origin], 1, SETTINGS).predictive,
            quarter_name(origin + 1),
        )
        rows = density_table({"variational": [fit_at(origin, 1)], "ar": [ar]}, EDGES, whole.target)
        outcome = whole.target[origin + 1 - whole.first]
        charts.append(
            risk.forecast_chart(f"density-{target}", rows, target, _UNITS, outcome, across=2)
        )
    return Section("Figure 2: two forecasts a quarter ahead", charts)


def _bins(last: int, fit_at: FitAt) -> Section:
    blocks: list[Block] = []
    for ahead, origins in (1, range(last - 4, last)), (4, range(last - 1, last + 1)):
        panels: dict[str, Block] = {}
        for origin in origins:
            rows, target = bin_rows(fit_at(origin, ahead), EDGES), quarter_name(origin + ahead)
            panels[target] = risk.bins_chart(f"bins-{ahead}-{target}", rows, _UNITS)
        blocks += [Text(f"For h = {ahead}, each from the data until then."), *tabbed(panels)]
    title = "Section 3.3's figures: the drivers of the forecast distribution"
    return Section(title, blocks, [risk.CONTRIBUTION])


def _courses(full: Mapping[int, Mapping[str, Predictive]], about: Text, run: RunView) -> Section:
    def panels(*exponents: tuple[int, int]) -> list[Block]:
        charts: dict[str, Block] = {}
        for ahead, fits in full.items():
            models = {model: fits[model] for model in (next(iter(fits)), "sv-ar", "ar")}
            for below, above in exponents:
                rows = fitted_risks(models, _exponents(below, above))
                label, name = _label(ahead, below, above), f"balance-{ahead}-{below}-{above}"
                subtitle = f"The balance of risk by target quarter, with {label}"
                table = risk.measure_table(rows, BALANCE)
                charts[label] = risk.course_chart(name, table, subtitle, "", run)
        return tabbed(charts)

    key = "α and β are the exponents below and above the target of 2%. The benchmarks, with "
    key += "stochastic and constant volatility, are variational."
    asymmetric = Text("The supplement's Figure 1 has asymmetric preferences.")
    blocks = [about, Text(key), *panels((0, 0), (2, 2)), asymmetric, *panels((2, 3), (3, 2))]
    return Section("Section 4.2's figure: the balance of risk", blocks, RISK_TERMS)


def _drivers(history: Mapping[tuple[int, int], pd.DataFrame]) -> Section:
    blocks: list[Block] = []
    for measure, intro in {
        BALANCE: "Refitted each quarter, and dated by the target, where the paper has the origin.",
        MEASURES[
            0
        ]: "The supplement's Figures 4 and 5 split the downside and the upside risk. With "
        "exponents of 0 the two are chances of opposite events, and have the balance's drivers.",
        MEASURES[1]: "The same for the upside risk.",
    }.items():
        panels: dict[str, Block] = {}
        for (ahead, power), rows in history.items():
            label, name = _label(ahead, power, power), f"drivers-{measure}-{ahead}-{power}"
            panels[label] = risk.drivers_chart(name, rows, measure, f", with {label}")
        blocks += [Text(intro), *tabbed(panels)]
    lacking = (
        "Section 4.5's comparison with structural shocks is not drawn, as the data do not hold "
        "Baumeister and Hamilton's shocks. With them in a file, regress --shocks FILE --history N "
        "--report FILE draws it."
    )
    return Section("Section 4.4's figure: the drivers of risk", [*blocks, Text(lacking, "missing")])


def _exponents(below: int, above: int) -> Preferences:
    return Preferences(exponent_below=below, exponent_above=above)


def _label(ahead: int, below: int, above: int) -> str:
    return f"h = {ahead}, α = " + (f"β = {below}" if below == above else f"{below}, β = {above}")
