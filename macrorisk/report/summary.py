"""A run's results as short tables of text, for the terminal and for the Prefect UI."""

from collections.abc import Iterable

import pandas as pd

from macrorisk.economy.declaration import JOINT, Economy
from macrorisk.economy.reading import US
from macrorisk.evaluation.calibration import calibrated
from macrorisk.evaluation.leader import HORIZON
from macrorisk.report.words import at_risk, name_of, sentence_case, tail_column
from macrorisk.scenarios.conditional.builtin import MARGINAL
from macrorisk.words import listed

#: A table of text. Its first row is the header.
Grid = list[list[str]]

#: Calibration is rejected below this p-value.
SIGNIFICANCE = 0.05


def outlook_grid(
    scenarios: pd.DataFrame, reference: str, correlated: str | None, economy: Economy = US
) -> Grid:
    """The leader's median, range and at-risk figure by target, and the bad scenario's tail."""
    rows = {
        (row["model"], row["variable"], row["scenario"], row["target"]): row
        for row in scenarios.to_dict("records")
    }
    targets = sorted(set(scenarios["target"]))
    grid = [["Percent", *targets]]
    for variable in economy.variables:
        name, risk = variable.name, f"{at_risk(variable.name, economy)} {variable.at_risk:.0%}"
        lines: list[tuple[str, str, str, list[str]]] = [
            (risk, reference, MARGINAL, [tail_column(variable)]),
            ("  median", reference, MARGINAL, ["q50"]),
            ("  10% to 90%", reference, MARGINAL, ["q10", "q90"]),
        ]
        bad = next((one.name for one in economy.scenarios if one.variable == name), None)
        if correlated and bad:
            level = 10 if variable.bad_tail == "low" else 90
            lines.append((f"  {level}% in {bad}", correlated, bad, [f"q{level}"]))
        for label, model, scenario, columns in lines:
            found = (rows.get((model, name, scenario, target)) for target in targets)
            cells = (
                " to ".join(f"{row[c]:z.1f}" for c in columns) if row else "n/a" for row in found
            )
            grid.append([label, *cells])
    return grid


def ranked_on(confidence_set: pd.DataFrame, economy: Economy) -> str:
    """Whose ranking is shown if none is named: the joint's, or else the first variable's."""
    choices, ranked = (*[JOINT] * bool(economy.joint), *economy.names), confidence_set["variable"]
    return next((variable for variable in choices if variable in set(ranked)), choices[0])


def leader_ranking_grid(
    confidence_set: pd.DataFrame, variable: str | None, economy: Economy = US
) -> Grid:
    """The ranking that picks the leader, from one week's confidence set."""
    if confidence_set.empty:
        return []
    variable = variable or (JOINT if economy.joint else economy.main.name)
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


def calibration_sentence(
    calibration: pd.DataFrame, model: str, week: int, economy: Economy = US
) -> str:
    p_values = calibrated(calibration, model, week, HORIZON) if len(calibration) else {}
    if not p_values:
        return "Its record is too short to test its calibration."

    def name(variables: Iterable[str]) -> str:
        return listed(f"{name_of(v, economy)} (p = {p_values[v]:.2f})" for v in variables)

    passed = [v for v in economy.names if p_values.get(v, -1) >= SIGNIFICANCE]
    failed = [v for v in economy.names if p_values.get(v, 1) < SIGNIFICANCE]
    verdicts = [f"holds for {name(passed)}"] * bool(passed)
    verdicts += [f"is rejected for {name(failed)}"] * bool(failed)
    return f"Its calibration (Rossi-Sekhposyan, 5%) {', and '.join(verdicts)}."


def freshness_grid(freshness: pd.DataFrame, economy: Economy = US) -> Grid:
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
        *([_together(titles, economy), *cells[1:]] for cells, titles in groups.items()),
    ]


def _together(titles: list[str], economy: Economy) -> str:
    titles = [title.removeprefix("the ") for title in titles]
    stems, _, names = zip(*(title.rpartition(" ") for title in titles), strict=True)
    if len(titles) == 1 or len(set(stems)) > 1 or not stems[0]:
        return sentence_case(listed(titles))
    whole = set(names) == set(economy.names)
    return sentence_case(stems[0].rpartition(" ")[0] if whole else f"{stems[0]} {listed(names)}")
