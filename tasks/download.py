"""Bring the store's copies of the publishers' files up to date."""

from collections.abc import Sequence

from macrorisk.sources.base import RawFile

from ..storage.runs import Run
from ..storage.store import Store


def download(store: Store, base: Run, names: Sequence[str]) -> tuple[list[RawFile], list[str]]:
    raise NotImplementedError
