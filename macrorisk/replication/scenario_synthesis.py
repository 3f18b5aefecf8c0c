"""Tables 3 to 6 and Figures 1 to 5 of Adrian, Giannone, Luciani and West (2025)."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pandas as pd

from macrorisk.densities.families import Normal
from macrorisk.densities.skewt import SkewT
from macrorisk.densities.skewt_fit import fit_skew_t
from macrorisk.densities.statement import SUMMARY_LEVELS, Statement
from macrorisk.economy.reading import US
from macrorisk.replication.page import Replication
from macrorisk.report.blocks import Section
from macrorisk.report.chart import Chart
from macrorisk.report.kinds import Caption, Curve, densities
from macrorisk.report.sections.synthesis import one_set
from macrorisk.report.words import terms
from macrorisk.scenarios.synthesis.concordance import emr, emr_bound, kl_divergence
from macrorisk.scenarios.synthesis.grid import QuadratureGrid
from macrorisk.scenarios.synthesis.results import Synthesis
from macrorisk.scenarios.synthesis.scenario_set import Fitted
from macrorisk.scenarios.synthesis.table import MEMBER_COLUMNS, Labels, to_table
from macrorisk.scenarios.synthesis.weighing import BASELINE, synthesize

#: The paper's Tables 1 and 2: percentiles of growth over the year ahead.
PERCENTILES = {
    "2007 NY Fed reference": {0.10: -1.7, 0.25: 0.2, 0.50: 1.8, 0.75: 3.3, 0.90: 4.8},
    "2007 baseline": {0.15: 0.1, 0.50: 1.3, 0.85: 2.5},
    "2018 NY Fed reference": {0.10: 0.0, 0.25: 1.1, 0.50: 2.1, 0.75: 3.0, 0.90: 4.0},
    "2018 Tealbook reference": {0.05: 0.7, 0.15: 1.3, 0.50: 2.5, 0.85: 3.6, 0.95: 4.3},
    "2018 baseline": {0.15: 1.2, 0.50: 2.4, 0.85: 3.9},
}
#: Table 2: the point forecasts of the December Tealbooks' scenarios, taken as medians.
MEDIANS = {
    2007: {
        "Greater housing correction": 1.0,
        "Credit crunch": -0.4,
        "Stronger domestic demand": 1.7,
        "Better export performance": 1.9,
        "Greater cost pressure": 1.2,
        "Market-based federal funds rate": 1.6,
    },
    2018: {
        "Financial-based recession": -0.7,
        "Stronger supply side": 3.1,
        "Greater interest rate sensitivity": 1.5,
        "Foreign slowdown": 1.6,
    },
}
#: By table and the prefix of its rows: the Tealbook's year, whose reference, and whether the
#: scenarios have the baseline's tails.
CASES = {
    ("4", "2007 "): (2007, "NY Fed", False),
    ("4", "2018 "): (2018, "NY Fed", False),
    ("5", ""): (2018, "Tealbook", False),
    ("6", ""): (2007, "NY Fed", True),
}
#: For each case, the paper's figure that a kind of chart answers.
_FIGURES = (
    {"medians": 1, "tilted": 2, "synthesis": 3, "distributions": 3},
    {"medians": 1, "synthesis": 3, "distributions": 3},
    {"medians": 1},
    {"synthesis": 4, "distributions": 4},
)

Syntheses = dict[tuple[str, str], Synthesis]


def replication() -> Replication:
    found = syntheses()
    return Replication(_beside_the_papers(found), lambda: _figures(found))


def replicate() -> pd.DataFrame:
    """Each published figure beside ours: table, row, column, published and computed."""
    return replication().rows


def _beside_the_papers(found: Syntheses) -> pd.DataFrame:
    computed = {("3", name): _parameters(fitted(name)) for name in PERCENTILES}
    for (table, prefix), synthesis in found.items():
        computed |= {(table, prefix + row): figures for row, figures in _rows(synthesis)}
    printed = pd.read_csv(Path(__file__).with_suffix(".csv"), comment="#", dtype={"table": str})
    rows = [
        (table, row, column, published, computed[table, row][column])
        for table, row, *figures in printed.itertuples(index=False)
        for column, published in zip(printed.columns[2:], figures, strict=True)
        if pd.notna(published)
    ]
    return pd.DataFrame(rows, columns=pd.Index(["table", "row", "column", "published", "computed"]))


def fitted(name: str) -> SkewT:
    return fit_skew_t(list(PERCENTILES[name]), list(PERCENTILES[name].values())).density


def syntheses() -> Syntheses:
    """The four syntheses, by their table and the prefix of their rows."""

    def run(year: int, source: str, tails: bool) -> Synthesis:
        scenarios = {name: Statement({0.5: median}) for name, median in MEDIANS[year].items()}
        reference, baseline = fitted(f"{year} {source} reference"), fitted(f"{year} baseline")
        return synthesize(reference, baseline, scenarios, baseline_tails=tails)

    return {key: run(*case) for key, case in CASES.items()}


def _figures(found: Syntheses) -> dict[str, Section]:
    sections = {}
    for n, (key, (year, source, tails)) in enumerate(CASES.items()):
        synthesis, topic = found[key], f"{year}, {'three percentiles' if tails else source}"
        reference = Fitted(source, synthesis.reference, f"a skew-t on the {source}'s percentiles")
        baseline = Fitted(BASELINE, synthesis.members[0].density, "a skew-t on the Tealbook's")
        name, target = f"December {year} Tealbook", f"{year + 1} q4/q4"
        labels = Labels(name, None, None, "growth", target, "percent")
        rows = to_table(
            synthesis, reference, baseline.lending_tails() if tails else baseline, labels
        )
        blocks = [
            _numbered(block, _FIGURES[n]) if isinstance(block, Chart) else block
            for block in one_set(rows.to_dict("records"), n + 1, US)
        ]
        title = f"Table {key[0]}: an EMR of {synthesis.emr:.2f} against the {source}'s reference"
        sections[topic] = Section(title, blocks, terms("Backstop", "EMR", "Uncovered risk"))
    return sections | {"Concordance": _concordance()}


def _numbered(chart: Chart, figures: Mapping[str, int]) -> Chart:
    number = figures.get(chart.name.partition("-")[0])
    return replace(chart, subtitle=f"Figure {number}. {chart.subtitle}") if number else chart


def _concordance() -> Section:
    """The appendix's example: a normal against the same normal, moved."""
    shifts = np.linspace(0, 2, 41)
    grid = QuadratureGrid(Normal(0, 1), [Normal(shift, 1) for shift in shifts])
    rows = pd.DataFrame(
        {
            "value": shifts,
            "emr": emr(grid.members, grid.reference),
            "bound": [emr_bound(kl_divergence(grid.log_reference, f)) for f in grid.log_members],
            "ess": grid.ess_reference(grid.members) / 100,
        }
    )
    one = rows.iloc[int(np.searchsorted(shifts, 1))]
    caption = Caption(
        "concordance",
        f"A shift of one standard deviation gives an EMR of {one['emr']:.2f}"
        f" and an ESS of {one['ess']:.0%}",
        "Figure 5. A standard normal against the same normal, shifted",
    )
    curves = [Curve("EMR", "emr"), Curve("Its bound from KL", "bound"), Curve("ESS", "ess")]
    chart = densities(caption, rows, "Shift, in standard deviations", curves, up="Share")
    return Section("What an EMR means between two normals", [chart])


def _parameters(density: SkewT) -> dict[str, float]:
    return dict(zip(("location", "scale", "slant", "df"), astuple(density), strict=True))


def _rows(synthesis: Synthesis) -> Iterator[tuple[str, dict[str, float]]]:
    for member in synthesis.members:
        yield member.name, {column: getattr(member, column) for column in MEMBER_COLUMNS}
    for name, blend in (
        ("Synthesis (unregularised)", synthesis.unregularised),
        ("Synthesis", synthesis.regularised),
    ):
        p15, p50, p85 = blend.density.ppf(list(SUMMARY_LEVELS))
        yield (
            name,
            {"p15": p15, "p50": p50, "p85": p85, "ess_reference": blend.ess, "emr": blend.emr},
        )
