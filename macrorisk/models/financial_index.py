"""What models ask of an economy's index of financial conditions."""

from macrorisk.economy.calendar import parse_quarter
from macrorisk.economy.declaration import Economy
from macrorisk.models.base import Model, lacks

_INDEX = "nfci"
#: Where the sample of Adrian, Boyarchenko and Giannone (2019) starts.
_FIRST_ROW = parse_quarter("1973Q1")


def financial_index(model: Model, economy: Economy) -> str:
    """The input that `predictors.financial_conditions` reads, or `Unavailable`."""
    if economy.input_of(_INDEX).frequency != "weekly":
        raise lacks(model, economy, f"a weekly index of financial conditions named {_INDEX}")
    return _INDEX


def first_row_with_index(economy: Economy) -> int:
    return max(economy.history_from, _FIRST_ROW)
