"""What `macrorisk models` says of a family of models whose names follow a grammar."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Guide(NamedTuple):
    #: Lines of text and tables. If the family has `descriptions`, the first line is its heading.
    blocks: Sequence[str | list[list[str]]]
    #: Each model that the guide explains, and that so needs no line of its own in the list.
    descriptions: Mapping[str, str] = {}
