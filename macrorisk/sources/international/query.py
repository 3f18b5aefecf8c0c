"""What an SDMX address asks for, and which of a table's rows answer it."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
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
        stop = table.require("TIME_PERIOD")
        heads = [tuple(row[column:stop]) for row in table.rows]
        own = {head for head in set(heads) if head and self._covers(*map(cells.text, head))}
        return [row for row, head in enumerate(heads) if head in own]

    def _covers(self, flow: str, *dimensions: str) -> bool:
        """The codes stand in the key's order, with labels between them or after a colon."""
        codes: Iterable[str] = (cell.partition(":")[0].upper() for cell in dimensions)
        named = flow.partition("(")[0].rpartition(":")[2].upper() == self.flow.upper()
        return named and all(any(_fits(part, code) for code in codes) for part in self.key)


def _fits(part: str, code: str) -> bool:
    return part in ("", "*") or code in re.split("[+,]", part.upper())
