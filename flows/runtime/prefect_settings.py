"""What the user has told Prefect, and where. This is read before Prefect is imported.

Prefect takes a setting from the environment, `.env`, `prefect.toml`, `pyproject.toml` or a
profile, in that order, and fails with a traceback on a file that it cannot read.
"""

import io
import logging
import os
import stat
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dotenv import dotenv_values

from macrorisk.errors import MacroriskError
from macrorisk.machine.disk import if_present

ENVIRONMENT = "the environment"
MAX_BYTES = 1 << 20


@dataclass(frozen=True)
class Setting:
    value: str = field(repr=False)
    source: str


def given_settings() -> dict[str, Setting]:
    """Those of the environment and of this folder's files, by their variables' names."""
    return (
        _named_in(Path("pyproject.toml"), lambda text: tomllib.loads(text).get("tool", {}))
        | _named_in(Path("prefect.toml"), lambda text: {"prefect": tomllib.loads(text)})
        | _named_in(Path(".env"), _dotenv)
        | _flat(os.environ, ENVIRONMENT)
    )


def profile_settings(given: Mapping[str, Setting]) -> dict[str, Setting]:
    """Those of the profile that the `prefect` command would use here."""

    def active(text: str) -> Mapping[str, Any]:
        content = tomllib.loads(text)
        name = os.environ.get("PREFECT_PROFILE") or content.get("active")
        return content.get("profiles", {}).get(name, {})

    path = Path(os.environ.get("PREFECT_HOME") or "~/.prefect", "profiles.toml")
    if (named := given.get("PREFECT_PROFILES_PATH")) and named.value:
        path = Path(named.value)
    return _named_in(Path(os.path.expanduser(path)), active)  # noqa: PTH111  It needs no home.


def _dotenv(text: str) -> Mapping[str, Any]:
    # Prefect would complain of another program's line some hundred times.
    logging.getLogger("dotenv.main").setLevel(logging.ERROR)
    return dotenv_values(stream=io.StringIO(text))


def _named_in(path: Path, parse: Callable[[str], Mapping[str, Any]]) -> dict[str, Setting]:
    path = path.absolute()
    try:
        # `.env` is also a usual name for a virtual environment.
        if not (found := if_present(os.stat, path)) or stat.S_ISDIR(found.st_mode):
            return {}
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        text = content.decode("utf-8", "replace")
        if len(content) > MAX_BYTES:
            cause = f"it is over the limit of {MAX_BYTES >> 20} MB"
        elif text.encode() != content or "\0" in text:
            cause = "it is not UTF-8; save it as UTF-8"
        elif path.suffix == ".toml" and text.startswith("\ufeff"):
            cause = "it starts with a byte order mark; save it as UTF-8 without one"
        else:
            return _flat(parse(text.removeprefix("\ufeff")), str(path))
    except NotADirectoryError:
        return {}
    except OSError as error:
        cause = error.strerror
    except tomllib.TOMLDecodeError as error:
        cause = str(error)
    except (AttributeError, TypeError):
        cause = "its tables are not laid out as Prefect's are"
    raise MacroriskError(f"Prefect reads {path}, and cannot: {cause}")


def _flat(table: Mapping[str, Any], source: str, prefix: str = "") -> dict[str, Setting]:
    found = {}
    for key, value in table.items():
        name = prefix + key.upper()
        if isinstance(value, Mapping):
            found |= _flat(value, source, f"{name}_")
        elif name.startswith("PREFECT_") and value is not None:
            found[name] = Setting(str(value), source)
    return found
