"""What models ask of an economy's index of financial conditions."""

from macrorisk.economy.calendar import parse_quarter
from macrorisk.economy.declaration import Economy
from macrorisk.models.base import Model, lacks

#: Where the sample of Adrian, Boyarchenko and Giannone (2019) starts, for the NFCI.
_FIRST_ROW = parse_quarter("1973Q1")


def financial_index(model: Model, economy: Economy) -> str:
    """The input that `predictors.financial_conditions` reads, or `Unavailable`."""
    if economy.financial_index is None:
        raise lacks(model, economy, "an index of financial conditions (the key financial_index)")
    return economy.financial_index


def is_nfci(economy: Economy) -> bool:
    return economy.input_of(economy.financial_index or "").fred == "NFCI"


def first_row_with_index(economy: Economy) -> int:
    return max(economy.history_from, _FIRST_ROW) if is_nfci(economy) else economy.history_from
