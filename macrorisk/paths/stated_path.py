"""One path that somebody states: a value for some variables in some quarters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Self

from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import MacroriskError
from macrorisk.paths.targets import Subject
from macrorisk.words import listed


@dataclass(frozen=True)
class StatedPath:
    name: str
    #: The file's name, for messages.
    source: str
    #: By `Quantity` or `Year`, in our units.
    values: Mapping[Any, float]
    #: What was converted or left out.
    notes: tuple[str, ...] = ()
    #: A published table cannot be expected to fit the forecast, so it is cut to fit.
    published: bool = False
    #: Where in the file each value stands.
    places: Mapping[Subject, str] = field(default_factory=dict, repr=False)
    #: The same with the variables that only some forecasts have.
    fuller: "StatedPath | None" = field(default=None, repr=False)

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(cell.variable for cell in self.values))

    def cut_to(self, variables: Sequence[str], first: int, last: int) -> Self:
        """Only these variables and quarters, with a note of what went."""
        quarters = sorted({cell.first for cell in self.values})
        names = self.variables
        kept = {
            cell: value
            for cell, value in self.values.items()
            if cell.variable in variables and first <= cell.first <= last
        }
        if not kept:
            raise MacroriskError(
                f"{self.source}: it has {listed(names)} in {_range(quarters)}, which is outside"
                f" the forecast of {listed(variables)} in {_range([first, last])}"
            )
        notes = list(self.notes)
        parts = [q for q in quarters if q < first], [q for q in quarters if q > last]
        if outside := [_range(part) for part in parts if part]:
            notes.append(
                f"Quarters left out, as outside {_range([first, last])}: {listed(outside)}."
            )
        if others := [name for name in names if name not in variables]:
            notes.append(f"Also left out: {listed(others)}.")
        return replace(self, values=kept, notes=tuple(notes))


def gap_in(quarters: Sequence[int]) -> tuple[int, str] | None:
    """The position of the first fault in sorted quarters that should follow on, and its cause."""
    for position, (before, after) in enumerate(pairwise(quarters), 1):
        if after == before:
            return position, f"has {quarter_name(after)} twice"
        if after > before + 1:
            return position, f"has a gap: there is no value for {_range([before + 1, after - 1])}"
    return None


def _range(quarters: Sequence[int]) -> str:
    return " to ".join(dict.fromkeys(map(quarter_name, (quarters[0], quarters[-1]))))
