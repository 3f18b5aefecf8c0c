"""The store: raw files by hash, and tables as immutable parquet artifacts.

store.json                        the format, the economy, and whether the data are simulated
raw/<sha256>                      a publisher's file, byte for byte
artifacts/<table>/<key>.parquet   a step's result, keyed by its inputs, parameters and code
runs/<number>.json                a run's manifest
finished/<number>                 an empty mark, by which a missing manifest is noticed
reports/<number>.html             a run's report, which can be written again from the rest
downloads.json                    which raw files are the newest downloads
"""

import hashlib
import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError

from . import seal
from .files import Files
from .schemas import FORMAT
from .typed import typed

_HEADER = "store.json"


class Damaged(MacroriskError):
    """A file of the store is missing, or does not match its hash."""

    state = "damaged"


@dataclass(frozen=True, order=True)
class Artifact:
    table: str
    key: str

    @property
    def path(self) -> str:
        return f"artifacts/{self.table}/{self.key}.parquet"

    @classmethod
    def at(cls, path: str) -> Self:
        found = re.fullmatch(r"artifacts/([a-z_]+)/([0-9a-f]+)\.parquet", path)
        if not found:
            raise Damaged(f"{path!r} is not the path of an artifact")
        return cls(found[1], found[2])


class _Header(NamedTuple):
    format: int
    simulated: bool
    #: The name of the economy, unless it is the built-in US.
    economy: str | None = None


@dataclass(frozen=True)
class Store:
    """A folder, or a URL that fsspec knows. It holds no state, so it can go to any worker."""

    location: str

    @property
    def files(self) -> Files:
        return Files(self.location)

    @property
    def simulated(self) -> bool:
        return self.require().simulated

    def header(self) -> _Header | None:
        content = self.files.read(_HEADER)
        if content is None:
            if not self.files.names("runs"):
                return None
            raise self._bad_header("missing")
        try:
            fields = json.loads(content)
            version = int(fields["format"])
            if version > FORMAT:
                raise MacroriskError(
                    f"the store {self.location} has format {version}, and this macrorisk reads "
                    f"up to format {FORMAT}; upgrade macrorisk"
                )
            return _Header(
                version, bool(fields["simulated"]), fields["economy"] if version > 1 else None
            )
        except (ValueError, KeyError, TypeError, OverflowError):
            raise self._bad_header("damaged") from None

    def _bad_header(self, state: str) -> Damaged:
        content = json.dumps({"format": 1, "simulated": False})
        return Damaged(
            f"{self.files.address(_HEADER)} is {state}; restore it, or write {content} in it (with "
            'true if the data are simulated; outside the US, with format 2 and "economy": its name)'
        )

    def require(self) -> _Header:
        if header := self.header():
            return header
        raise MacroriskError(
            f"there is no store at {self.location}; run `macrorisk weekly` first, or name one "
            "with --store (for the sample's, add --data sample; for another economy's, --economy)"
        )

    def check_kind(self, simulated: bool, economy: Economy = US) -> None:
        """Simulated and real data never share a store, nor do two economies."""
        header, name = self.header(), None if economy == US else economy.name
        if header and header.economy != name:
            held, given = (repr(one) if one else "the US" for one in (header.economy, name))
            raise MacroriskError(
                f"the store {self.location} holds {held}, and this run is for {given}; "
                "name another with --store"
            )
        if header and header.simulated != simulated:
            held, given = ("real", "simulated") if simulated else ("simulated", "real")
            raise MacroriskError(
                f"the store {self.location} holds {held} data, and these data are {given}; "
                "name another with --store"
            )

    def create(self, simulated: bool, economy: Economy = US) -> None:
        if self.header() is None:
            own = {} if economy == US else {"format": 2, "economy": economy.name}
            content = json.dumps({"format": 1, "simulated": simulated} | own) + "\n"
            self.files.write(_HEADER, content.encode(), overwrite=False)
        self.check_kind(simulated, economy)

    def require_format(self, version: int) -> None:
        """Mark the store as one that only a release which knows this format may read."""
        if (header := self.require()).format < version:
            content = json.dumps(header._replace(format=version)._asdict()) + "\n"
            self.files.write(_HEADER, content.encode())

    def put_raw(self, content: bytes) -> None:
        path = f"raw/{hashlib.sha256(content).hexdigest()}"
        if self.files.read(path) != content:
            self.files.write(path, content)

    def get_raw(self, sha256: str) -> bytes:
        content = self.files.read(f"raw/{sha256}")
        if content is None or hashlib.sha256(content).hexdigest() != sha256:
            raise self._damage(f"raw/{sha256}", content)
        return content

    def sealed(self, path: str) -> bytes:
        """The bytes of an artifact or a manifest, checked against their hash."""
        content = self.files.read(path)
        if content is None or not seal.is_intact(path, content):
            raise self._damage(path, content)
        return content

    def has(self, artifact: Artifact) -> bool:
        """Whether the artifact is there and intact."""
        return self.intact(artifact.path)

    def intact(self, path: str) -> bool:
        try:
            self.sealed(path)
        except Damaged:
            return False
        return True

    def read(self, artifact: Artifact, columns: list[str] | None = None) -> pd.DataFrame:
        file = pq.ParquetFile(pa.BufferReader(self.sealed(artifact.path)))
        return file.read(columns, use_threads=False).to_pandas(use_threads=False)

    def write(self, artifact: Artifact, rows: pd.DataFrame) -> Artifact:
        """Raises `ValueError` if the rows are not as their table is declared."""
        table, sink = typed(artifact.table, rows), io.BytesIO()
        with pq.ParquetWriter(sink, table.schema, compression="zstd", store_schema=False) as writer:
            writer.write_table(table)
            writer.add_key_value_metadata({"macrorisk": seal.BLANK})
        self.files.write(artifact.path, seal.seal(artifact.path, sink.getvalue()))
        return artifact

    def build(self, artifact: Artifact, compute: Callable[[], pd.DataFrame]) -> Artifact:
        """Compute an artifact, unless an intact one is already there."""
        return artifact if self.has(artifact) else self.write(artifact, compute())

    def _damage(self, path: str, content: bytes | None) -> Damaged:
        state = "missing" if content is None else "damaged"
        remedy = "`macrorisk verify` says how to rebuild it"
        damage = Damaged(f"{self.files.address(path)} is {state}; {remedy}")
        damage.state = state
        return damage
