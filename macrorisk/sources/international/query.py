"""What an SDMX address asks for, and which of a table's rows answer it."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Self
from urllib.parse import parse_qsl, unquote, urlsplit

from macrorisk.tables import cells
from macrorisk.tables.table import Table


@dataclass(frozen=True)
class Query:
    url: str
    flow: str
    #: A code for each dimension. `+` sets codes side by side, and none or `*` stands for any.
    key: tuple[str, ...]

    @classmethod
    def of(cls, url: str) -> Self:
        """It ends in `data/[AGENCY,]FLOW[,VERSION]/KEY` or `data/dataflow/AGENCY/FLOW/VERSION/KEY`.

        Any other address is a file's, whose name stands for the flow.
        """
        steps = [unquote(step) for step in urlsplit(url).path.split("/") if step]
        if "data" not in steps[:-1]:
            return cls(url, "".join(steps[-1:]).partition(".")[0] or "data", ())
        flow, *rest = steps[len(steps) - steps[:-1][::-1].index("data") - 1 :]
        if flow == "dataflow" and rest[1:]:
            flow, rest = rest[1], rest[3:]
        key = rest[0].split(".") if rest and rest[0] != "all" else []
        return cls(url, flow.split(",")[:2][-1], tuple(key))

    def __str__(self) -> str:
        return ".".join([self.flow, *self.key])

    @property
    def stem(self) -> str:
        """The start of its downloads' names. The host is left out, as a mirror serves the same."""
        asked = f"{self}?{urlsplit(self.url).query}"
        spelled = re.sub(r"[^\w.+-]", "-", str(self), flags=re.ASCII)[:70]
        return f"sdmx/{spelled}-{hashlib.sha256(asked.encode()).hexdigest()[:6]}"

    @property
    def options(self) -> dict[str, str]:
        return dict(parse_qsl(urlsplit(self.url).query.lower()))

    @property
    def is_open(self) -> bool:
        """Whether its key has a wildcard."""
        return not self.key or any(code in ("", "*") for code in self.key)

    def names(self, key: str) -> bool:
        """Whether it covers a series' key, which the ECB spells `FLOW.CODE.CODE`."""
        flow, *codes = key.upper().split(".")
        fits = len(codes) == len(self.key) and all(map(_fits, self.key, codes))
        return flow == self.flow.upper() and (fits or not self.key)

    def rows(self, table: Table) -> list[int]:
        """The rows of its flow and key. A table that names neither is taken whole."""
        if (column := table.column("KEY")) is not None:
            keys = table.texts(column)
            own = set(filter(self.names, set(keys)))
            return [row for row, key in enumerate(keys) if key in own]
        if (column := table.column("DATAFLOW", "STRUCTURE_ID")) is None:
            return list(range(len(table)))
        others = {table.require("TIME_PERIOD"), table.require("OBS_VALUE")}
        # As it is served, the flow comes first and the key's codes follow in their order.
        ordered = column < 2 and column < min(others)
        kept = [n for n in range(min(others) if ordered else len(table.header)) if n not in others]
        heads = list(map(itemgetter(column, *kept), table.rows))
        own = {head for head in set(heads) if self._covers(head, ordered)}
        return [row for row, head in enumerate(heads) if head in own]

    def _covers(self, head: Sequence[cells.Cell], ordered: bool) -> bool:
        """Labels may stand between the codes, or after a colon."""
        flow, *dimensions = (cells.plain(cell).upper() for cell in head)
        found = [cell.partition(":")[0].removesuffix(".") for cell in dimensions]
        codes = iter(found) if ordered else found
        named = flow.partition("(")[0].rpartition(":")[2] == self.flow.upper()
        return named and all(any(_fits(part, code) for code in codes) for part in self.key)


def _fits(part: str, code: str) -> bool:
    return part in ("", "*") or code in re.split("[+,]", part.upper())
