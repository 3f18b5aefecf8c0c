"""A pool's weights and absentees, as its forecasts' `details` hold them: `kind/variable/member`."""

from collections import defaultdict

import orjson
import pandas as pd

from macrorisk.words import listed

WEIGHT = "weight"
NO_FORECAST, SHORT_RECORD, NO_EVIDENCE = "no forecast", "short record", "no marginal likelihood"
ABSENCES = {
    NO_FORECAST: "made no forecast",
    SHORT_RECORD: "has too short a record",
    NO_EVIDENCE: "reports no marginal likelihood",
}
_COLUMNS = ["model", "origin", "horizon", "variable", "member", "weight", "left_out"]


def weights_table(forecasts: pd.DataFrame) -> pd.DataFrame:
    """A row for each member of each pool in rows of the `forecasts` table.

    A member that was left out has no weight, and the reason in `left_out`.
    """
    rows = []
    pooled = forecasts.loc[forecasts["details"].str.contains(f'"{WEIGHT}/', regex=False)]
    for *place, text in pooled[[*_COLUMNS[:4], "details"]].to_numpy().tolist():
        for key, value in orjson.loads(text).items():
            kind, _, member = key.partition(f"/{place[3]}/")
            if member and (kind == WEIGHT or kind in ABSENCES):
                rows.append((*place, member, value if kind == WEIGHT else 0.0, ABSENCES.get(kind)))
    return pd.DataFrame(rows, columns=pd.Index(_COLUMNS))


def absences(forecasts: pd.DataFrame) -> list[str]:
    """A sentence for each member and reason."""
    groups: dict[tuple[str, str, str], list[tuple[str, str]]] = defaultdict(list)
    for row in weights_table(forecasts).dropna(subset="left_out").to_dict("records"):
        groups[row["model"], row["member"], row["left_out"]] += [(row["origin"], row["variable"])]
    sentences = []
    for (model, member, reason), places in groups.items():
        days = sorted({origin for origin, _ in places})
        when = f"at {len(days)} origins, {days[0]} to {days[-1]}" if days[1:] else f"on {days[0]}"
        variables = listed(variable for _, variable in places)
        sentences.append(f"Left out of {model}: {member} for {variables} {when}: it {reason}.")
    return sentences
