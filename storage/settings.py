"""Where the data and the store are: from a flag, a `MACRORISK_*` variable, or `macrorisk.toml`."""

import os
import tomllib
from collections.abc import Mapping
from datetime import date, datetime
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from macrorisk.errors import MacroriskError
from macrorisk.sources.download.publishers import FILES, Publishers, fred_key

if TYPE_CHECKING:
    from macrorisk.scenarios.risk import Preferences

FILE = "macrorisk.toml"
LIVE, SAMPLE = "live", "sample"
MAX_WORKERS = 256
#: The publishers' clock, on which a day begins and ends.
NEW_YORK = ZoneInfo("America/New_York")

_ADDRESSES = ("philadelphia_url", "fred_url", *FILES)
_RISK = ("target_band", "risk_exponents", "risk_weight")
NAMES = ("data", "store", "models", "views", "workers", "cluster", "timeout", *_ADDRESSES, *_RISK)


def setting(name: str, given: object = None) -> str | None:
    """The first of: what was given, the environment's value, and the settings file's."""
    for value in (given, os.environ.get(f"MACRORISK_{name.upper()}"), _from_file().get(name)):
        if value is not None and value != "":
            return ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return None


def number_setting(name: str, given: object, most: int) -> int | None:
    text = setting(name, given)
    if text is not None and not (text.isdecimal() and 1 <= int(text) <= most):
        raise MacroriskError(f"{name} must be a whole number from 1 to {most}, not {text!r}")
    return None if text is None else int(text)


def data_location(given: str | None = None) -> str:
    """`live`, `sample`, or a folder's absolute path."""
    text = setting("data", given) or LIVE
    if text.lower() == LIVE:
        publishers()
    if text.lower() in (LIVE, SAMPLE):
        return text.lower()
    if not Path(text).expanduser().is_dir():
        raise MacroriskError(f"{text}: there is no such data folder; use live, sample or a folder")
    return str(Path(text).expanduser().resolve())


def store_location(given: str | None = None, data: str | None = None) -> str:
    """A URL or an absolute path. By default the sample has a store of its own."""
    sample = (setting("data", data) or "").lower() == SAMPLE
    text = setting("store", given) or ("macrorisk-store-sample" if sample else "macrorisk-store")
    # As a plain folder, it gets the atomic writes that fsspec's local files lack.
    text = text.removeprefix("file://")
    if "://" not in text:
        return str(Path(text).expanduser().resolve())
    if "@" in text.partition("://")[2].partition("/")[0]:
        raise MacroriskError("a store's URL is recorded with each run, so it must hold no password")
    return text


def publishers() -> Publishers:
    """Where live data come from. It stops at once if there is no key to fetch them with."""
    fred_key()
    given: dict[str, Any] = {name: setting(name) for name in _ADDRESSES}
    given["timeout"] = number_setting("timeout", None, 3600)
    return Publishers(**{name: value for name, value in given.items() if value})


def risk_settings(*given: str | None) -> dict[str, str | None]:
    """The target band, the exponents and the weight, as they are written, by name."""
    return {name: setting(name, value) for name, value in zip(_RISK, given, strict=True)}


def risk_preferences(
    *given: str | None, otherwise: Mapping[str, Any] | None = None
) -> "Preferences":
    """What `risk_settings` state. `otherwise` has those of an earlier run."""
    from macrorisk.scenarios.risk import Preferences

    texts = risk_settings(*given).items()
    return Preferences.parse(*(text or (otherwise or {}).get(name) for name, text in texts))


def today() -> date:
    return datetime.now(NEW_YORK).date()


def _from_file() -> dict[str, object]:
    path = Path(FILE)
    if not path.is_file():
        return {}
    try:
        content = path.read_bytes()
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        fields = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except (OSError, ValueError) as error:
        raise MacroriskError(f"{path.absolute()}: {error}") from None
    settings = {name.lower().replace("-", "_"): value for name, value in fields.items()}
    for name in settings.keys() - set(NAMES):
        hint = ", ".join(get_close_matches(name, NAMES, n=1) or NAMES)
        raise MacroriskError(f"{path.absolute()}: there is no setting {name!r}; try {hint}")
    return settings
