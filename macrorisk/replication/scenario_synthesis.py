"""Tables 3 to 6 of Adrian, Giannone, Luciani and West (2025), from their printed inputs."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple
from pathlib import Path

import pandas as pd

from macrorisk.densities.skewt import SkewT
from macrorisk.densities.skewt_fit import fit_skew_t
from macrorisk.densities.statement import SUMMARY_LEVELS, Statement
from macrorisk.replication.page import Replication
from macrorisk.scenarios.synthesis.results import Synthesis
from macrorisk.scenarios.synthesis.table import MEMBER_COLUMNS
from macrorisk.scenarios.synthesis.weighing import synthesize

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


def replication() -> Replication:
    return Replication(replicate(), dict)


def replicate() -> pd.DataFrame:
    """Each published figure beside ours: table, row, column, published and computed."""
    computed = {("3", name): _parameters(fitted(name)) for name in PERCENTILES}
    for (table, prefix), synthesis in syntheses().items():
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


def syntheses() -> dict[tuple[str, str], Synthesis]:
    """The four syntheses, by their table and the prefix of their rows."""

    def run(year: int, source: str, offsets: Mapping[float, float]) -> Synthesis:
        scenarios = {
            name: Statement({level: median + offset for level, offset in offsets.items()})
            for name, median in MEDIANS[year].items()
        }
        reference, baseline = fitted(f"{year} {source} reference"), fitted(f"{year} baseline")
        return synthesize(reference, baseline, scenarios)

    # In Table 6 each scenario's tails lie as far from its median as the baseline's do.
    baseline = PERCENTILES["2007 baseline"]
    shifted = {level: value - baseline[0.5] for level, value in baseline.items()}
    return {
        ("4", "2007 "): run(2007, "NY Fed", {0.5: 0.0}),
        ("4", "2018 "): run(2018, "NY Fed", {0.5: 0.0}),
        ("5", ""): run(2018, "Tealbook", {0.5: 0.0}),
        ("6", ""): run(2007, "NY Fed", shifted),
    }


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
