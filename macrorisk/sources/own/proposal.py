"""An economy for a table of data: which of its series are forecast, how, and from when."""

import hashlib
import os
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from macrorisk.economy.calendar import parse_quarter, today_in
from macrorisk.economy.reading import MOST_SERIES, MOST_VARIABLES
from macrorisk.errors import MacroriskError
from macrorisk.sources.own import finding, sheets
from macrorisk.sources.own.checks import FEWEST_QUARTERS
from macrorisk.sources.own.guesses import CORE, GROWTH, INDEX, Guess, guess, kind_of, with_names
from macrorisk.sources.own.sheets import Sheet
from macrorisk.tables.files import OWN_EXTENSIONS, RawFile
from macrorisk.tables.read import read_bytes, with_sheet
from macrorisk.words import listed

#: The track record starts once every model has a history, and has no more quarters than this.
_HISTORY, _RECORD = 48, 80
#: A ranking needs 20 outcomes, beside those that are excluded or not yet due.
_RANKED = 28


@dataclass(frozen=True)
class Proposal:
    path: Path
    name: str
    variables: list[Guess]
    index: Guess | None
    #: Series that could be forecast, but are written as comments, each with the reason.
    spare: list[tuple[Guess, str]]
    #: What was passed over, and why.
    warnings: list[str]

    @cached_property
    def joint(self) -> list[Guess]:
        """All of a few. Among many, correlations need more quarters than a sheet has."""
        core = [made for made in self.variables if made.name in CORE]
        chosen = (
            self.variables if len(self.variables) < 5 else core if core[1:] else self.variables[:3]
        )
        return chosen if chosen[1:] else []

    @property
    def models(self) -> list[str]:
        return ["house", "ar-garch-ccc" if self.joint else "ar-garch", *["gar"] * bool(self.index)]

    @property
    def record_from(self) -> int:
        """A short table keeps enough quarters for a ranking, with which only `house` copes."""
        first = max(made.history.first for made in self.joint or self.variables[:1])
        last = self.variables[0].history.last
        return max(
            first + min(_HISTORY, max(FEWEST_QUARTERS, last + 1 - first - _RANKED)),
            last + 1 - _RECORD,
        )

    @property
    def pandemic(self) -> str | None:
        if not any(
            made.history.first <= parse_quarter("2020Q2") <= made.history.last
            for made in self.variables
        ):
            return None
        yearly = any(made.measure == "year-on-year" for made in self.variables)
        return "2020Q1:2021Q2" if yearly else "2020Q1:2020Q4"

    @property
    def grows(self) -> bool:
        """Whether the main variable is like GDP growth, so that its fall is a recession."""
        main = self.variables[0]
        return main.kind == GROWTH or (main.measure != "level" and main.bad_tail == "low")


def propose(path: Path, title: str | None = None) -> Proposal:
    name, title = with_sheet(path, title)
    path = Path(name)
    file = RawFile(path.name, read_bytes(path))
    if not path.name.casefold().endswith(OWN_EXTENSIONS):
        raise MacroriskError(f"{path}: its name must end in one of {', '.join(OWN_EXTENSIONS)}")
    found = sheets.read(file, title, (), None)
    read = [one for one in found if len(one.table) > 8] or found[:1]
    guesses, warnings = _guesses(read, path.name)
    if others := [one.table.sheet for one in found if all(one is not own for own in read)]:
        warnings.append(f"there are too few periods on {listed(others)}")
    newest, spare, named = max(made.history.last for made in guesses), [], list[Guess]()
    guesses.sort(key=lambda made: made.history.last < newest - 2)
    for made in guesses:
        named.append(with_names(made, named))
    named.sort(key=lambda made: (*CORE, made.name).index(made.name))
    recent = [made for made in named if made.history.last >= newest - 2]
    index = next((made for made in recent if made.kind == INDEX and recent[1:]), None)
    variables: list[Guess] = []
    for made in (made for made in named if made is not index):
        if made.history.last < newest - 2:
            spare.append((made, "it ends long before the others"))
        elif len(variables) == MOST_VARIABLES:
            spare.append((made, f"there can be only {MOST_VARIABLES} variables"))
        elif twin := next((one for one in variables if _are_twins(made, one)), None):
            spare.append((made, f"it says the same as {twin.name}"))
        else:
            variables.append(made)
    return Proposal(path, _name(path, file.content), variables, index, spare, warnings)


def _name(path: Path, content: bytes) -> str:
    """A store knows an economy by its name, and many countries' tables are called `data.csv`."""
    folder = path.parent.resolve()
    mark = hashlib.sha256(os.fsencode(folder) + content).hexdigest()[:6]
    place = folder.name.encode(errors="replace").decode()
    return f"{path.stem} ({f'{place} {mark}'.strip()})"


def _guesses(read: list[Sheet], file: str) -> tuple[list[Guess], list[str]]:
    guesses, faults = list[Guess](), []
    candidates = ((sheet, *one) for sheet in read for one in finding.candidates(sheet, file))
    for sheet, series, rows, when in islice(candidates, MOST_SERIES):
        try:
            guesses.append(guess(finding.read(sheet, series, rows, when, today_in(None))))
        except MacroriskError as error:
            faults.append((series.label, str(error)))
    # Without GDP, another series would become the main one.
    for cause in (cause for label, cause in faults if kind_of(label) == GROWTH):
        if all(made.kind != GROWTH for made in guesses):
            raise MacroriskError(cause)
    if not guesses:
        raise (
            MacroriskError(faults[0][1]) if faults else read[0].table.error("no column has numbers")
        )
    warnings = [f"{label} is left out: {cause}" for label, cause in faults]
    if next(candidates, None):
        warnings.append(f"only the first {MOST_SERIES} series were looked at")
    return [_with_sheet(made, guesses) for made in guesses], warnings


def _with_sheet(made: Guess, others: list[Guess]) -> Guess:
    """A header that several sheets have is told apart by the sheet's name."""
    series = made.found.series
    if all(one.found.series.sheet == series.sheet for one in others if one.label == made.label):
        return made
    series = replace(series, label=f"{made.label}, {series.sheet}")
    return replace(made, found=replace(made.found, series=series))


def _are_twins(one: Guess, other: Guess) -> bool:
    """Such as a price index and its rate of inflation, whose joint density would be a line."""
    first, last = (
        max(one.history.first, other.history.first),
        min(one.history.last, other.history.last),
    )
    pair = np.array([made.history.span(first, last) for made in (one, other)])
    pair = pair[:, np.isfinite(pair).all(axis=0)]
    return pair.shape[1] > 8 and pair.std(axis=1).all() and np.abs(np.corrcoef(pair)).min() > 0.995
