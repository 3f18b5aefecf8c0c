"""What was left out or failed, in a few sentences."""

import re

import pandas as pd

from macrorisk.forecasting.running import FAILED, LEFT_OUT
from macrorisk.words import listed


def omissions(attempts: pd.DataFrame) -> list[str]:
    """A sentence for each cause among rows of the `attempts` table, failures first."""
    rows = attempts.loc[attempts["status"].isin([FAILED, LEFT_OUT])].sort_values(
        ["status", "origin"], kind="stable"
    )
    # Reasons that differ only in their dates have one cause.
    causes = [re.sub(r"\d+", "#", reason) for reason in rows["reason"]]
    sentences = []
    for _, group in rows.assign(cause=causes).groupby(["status", "cause"], sort=False):
        last, origins = group.iloc[-1], sorted(set(group["origin"]))
        what = f"{listed(group['variable'])} from {listed(group['model'])}"
        horizons = sorted(set(group["horizon"]))
        if len(origins) > 1:
            what += f" at {len(origins)} origins, {origins[0]} to {origins[-1]}"
        else:
            what += f" on {origins[0]}, horizon{'s' * (len(horizons) > 1)} {listed(horizons)}"
        verb = "Failed" if last["status"] == FAILED else "Left out"
        sentences.append(f"{verb}: {what}: {last['reason']}.")
    return sentences
