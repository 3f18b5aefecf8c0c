"""The house model's backfill beside that of `spf-garch-ccc`, in memory."""

from pathlib import Path
from time import perf_counter

from macrorisk.forecasting.backtest import backfill, load_data
from macrorisk.models.house.model import House

ROUNDS = 3


def run(data_folder: Path) -> list[tuple[str, float, float]]:
    """The best of a few alternating rounds, so that neither pays for loading compiled code."""
    data = load_data(data_folder, House.inputs)

    def seconds(model: str) -> float:
        start = perf_counter()
        backfill(data, model, "1990Q1", "2019Q4")
        return perf_counter() - start

    ours, theirs = zip(
        *((seconds("house"), seconds("spf-garch-ccc")) for _ in range(ROUNDS)), strict=True
    )
    return [("house beside spf-garch-ccc, 120 quarters of 12 weeks", min(ours), min(theirs))]
