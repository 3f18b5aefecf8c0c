"""A model's costly estimates, kept for other origins and later runs."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from .keys import code_key, key_of
from .store import Artifact, Store


def stored_estimate(
    store: Store, function: Callable[..., pd.DataFrame], *arguments: Any
) -> pd.DataFrame:
    """`InformationSet.estimate` for a pipeline: compute only what the store lacks."""
    key = key_of(code_key(function.__module__), function.__qualname__, arguments)
    # Read back even when just made, so that the first use and later ones see the same table.
    return store.read(store.build(Artifact("estimates", key), lambda: function(*arguments)))
