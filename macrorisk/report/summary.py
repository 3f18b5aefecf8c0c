"""A run's results as short tables of text, for the terminal and for the Prefect UI."""

from collections.abc import Iterable

import pandas as pd

from macrorisk.economy.released import AT_RISK, VARIABLES
from macrorisk.evaluation.calibration import calibrated
from macrorisk.evaluation.leader import HORIZON
from macrorisk.scenarios.conditional.builtin import MARGINAL
from macrorisk.words import listed

#: A table of text. Its first row is the header.
Grid = list[list[str]]

#: Each variable's bad scenario, and the quantile of it that is shown.
_ADVERSE = {
    "growth": ("stagflation", "q10"),
    "inflation": ("inflation-surge", "q90"),
    "unemployment": ("slump", "q90"),
}
#: Calibration is rejected below this p-value.
SIGNIFICANCE = 0.05


def outlook_grid(scenarios: pd.DataFrame, reference: str, correlated: str | None) -> Grid:
    """The leader's median, range and at-risk figure by target, and the bad scenario's tail."""
    rows = {
        (row["model"], row["variable"], row["scenario"], row["target"]): row
        for row in scenarios.to_dict("records")
    }
    targets = sorted(set(scenarios["target"]))
    grid = [["Percent", *targets]]
    for variable in VARIABLES:
        adverse, tail = _ADVERSE[variable]
        level = f"{100 * AT_RISK[variable]:02.0f}"
        lines = [
            (f"{variable.capitalize()}-at-Risk {int(level)}%", reference, MARGINAL, [f"q{level}"]),
            ("  median", reference, MARGINAL, ["q50"]),
            ("  10% to 90%", reference, MARGINAL, ["q10", "q90"]),
            (f"  {tail[1:]}% in {adverse}", correlated, adverse, [tail]),
        ]
        for label, model, scenario, columns in lines[: 4 if correlated else 3]:
            found = (rows.get((model, variable, scenario, target)) for target in targets)
            cells = (
                " to ".join(f"{row[c]:z.1f}" for c in columns) if row else "n/a" for row in found
            )
            grid.append([label, *cells])
    return grid


def leader_ranking_grid(confidence_set: pd.DataFrame, variable: str) -> Grid:
    """The ranking that picks the leader, from one week's confidence set."""
    if confidence_set.empty:
        return []
    cell = (confidence_set["horizon"] == HORIZON) & (confidence_set["variable"] == variable)
    rows = confidence_set.loc[cell].sort_values("mean_score").to_dict("records")
    return [
        ["Model", "Log score", "p-value", "In the 90% set", "Real-time"],
        *(
            [
                *(row["model"], f"{row['mean_score']:.3f}", f"{row['p_value']:.3f}"),
                *("yes" if row[column] else "no" for column in ("included", "real_time")),
            ]
            for row in rows
        ),
    ]


def ranking_grid(confidence_set: pd.DataFrame, variable: str, horizon: int) -> Grid:
    """Mean log scores with a row a model and a column a week, and a star for the confidence set."""
    cell = (confidence_set["horizon"] == horizon) & (confidence_set["variable"] == variable)
    rows = confidence_set.loc[cell]
    weeks = sorted(set(rows["week"]))
    found = {(row["model"], row["week"]): row for row in rows.to_dict("records")}
    grid = [[f"Horizon {horizon}", *(f"week {w}" if len(weeks) <= 6 else f"w{w}" for w in weeks)]]
    for model in rows.groupby("model")["mean_score"].agg("mean").sort_values().index:
        own = [found.get((model, week)) for week in weeks]
        mark = "" if all(row["real_time"] for row in own if row) else " †"
        cells = (
            f"{r['mean_score']:.2f}{'*' if r['included'] else ' '}" if r else "n/a" for r in own
        )
        grid.append([f"{model}{mark}", *cells])
    counts = rows.groupby("week")["observations"].max()
    return [*grid, ["Targets", *(f"{counts[week]} " for week in weeks)]]


def calibration_sentence(calibration: pd.DataFrame, model: str, week: int) -> str:
    p_values = calibrated(calibration, model, week, HORIZON) if len(calibration) else {}
    if not p_values:
        return "Its record is too short to test its calibration."

    def name(variables: Iterable[str]) -> str:
        return listed(f"{variable} (p = {p_values[variable]:.2f})" for variable in variables)

    passed = [v for v in VARIABLES if p_values.get(v, -1) >= SIGNIFICANCE]
    failed = [v for v in VARIABLES if p_values.get(v, 1) < SIGNIFICANCE]
    verdicts = [f"holds for {name(passed)}"] * bool(passed)
    verdicts += [f"is rejected for {name(failed)}"] * bool(failed)
    return f"Its calibration (Rossi-Sekhposyan, 5%) {', and '.join(verdicts)}."


def freshness_grid(freshness: pd.DataFrame) -> Grid:
    """A row for each input, and one for all those that came out together."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for row in freshness.to_dict("records"):
        if pd.isna(row["known_from"]):
            cells = ("none", "", "", "missing")
        else:
            state = row["basis"] if pd.isna(row["problem"]) else "too old"
            cells = (row["last_period"], row["known_from"], f"{row['age_days']:.0f} d", state)
        groups.setdefault((row["series"].partition(".")[0], *cells), []).append(row["title"])
    return [
        ["Input", "Ends", "Released", "Age", "Dating"],
        *([_together(titles), *cells[1:]] for cells, titles in groups.items()),
    ]


def _together(titles: list[str]) -> str:
    stem, _, _ = titles[0].rpartition(" ")
    if stem and all(title.rpartition(" ")[0] == stem for title in titles):
        names = [title.rpartition(" ")[2] for title in titles]
        text = (
            stem.rpartition(" ")[0] if len(names) == len(VARIABLES) else f"{stem} {listed(names)}"
        )
    else:
        text = listed(titles)
    text = text.replace("the ", "")
    return text[:1].upper() + text[1:]
