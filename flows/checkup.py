"""Could this machine do a weekly run? A line for each thing that one needs.

Each check imports its own libraries and has its own time limit, so that a broken install or a
share that never answers is one failed line among the others.
"""

import os
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from macrorisk.errors import MacroriskError

if TYPE_CHECKING:
    from macrorisk.economy.declaration import Economy
    from macrorisk.models.base import Model
    from macrorisk.sources.probe import Finding

PASS, WARNING, FAIL = "pass", "warning", "FAIL"
#: Seconds for one check. Those of Prefect and the publishers have shorter limits of their own.
DEADLINE = 35.0


class Line(NamedTuple):
    #: A warning is a fault with which a run goes on.
    state: str
    subject: str
    #: What is in use, or the cause and the remedy. It holds no key or password.
    text: str


class Checkup:
    """The arguments are those of the weekly flow."""

    def __init__(
        self, data: str | None, store: str | None, models: str | None, economy: str | None = None
    ) -> None:
        self._data, self._store, self._models, self._named = data, store, models, economy
        self._simulated: bool | None = None
        #: Whether a check was given up, and may be waiting still.
        self.abandoned = False

    def lines(self) -> Iterator[Line]:
        checks = {
            "versions": self._check_versions,
            "settings": self._check_settings,
            "models": self._check_models,
            "data": self._check_data,
            "store": self._check_store,
            "compiler's cache": self._check_cache,
            "Prefect": self._check_prefect,
            "network": self._check_network,
            "publishers": self._check_publishers,
        }
        said = set()
        for subject, check in checks.items():
            for line in self._outcome(subject, check):
                # A bad setting fails every check that reads it, in the same words.
                if line.state == PASS or line.text not in said:
                    yield line._replace(text=_without_secrets(line.text))
                said.add(line.text)

    def _outcome(self, subject: str, check: Callable[[], str | list[Line]]) -> list[Line]:
        result: Future[str | list[Line]] = Future()

        def run() -> None:
            try:
                result.set_result(check())
            except MacroriskError as error:
                result.set_result([Line(FAIL, subject, str(error))])
            except Exception as error:
                cause = f"{type(error).__name__}: {error}; install macrorisk again, or report this"
                result.set_result([Line(FAIL, subject, cause)])

        threading.Thread(target=run, daemon=True).start()
        try:
            found = result.result(DEADLINE)
        except TimeoutError:
            self.abandoned = True
            cause = f"the check of the {subject} had no answer within {DEADLINE:g} s"
            return [Line(FAIL, subject, f"{cause}; see that its drive or server can be reached")]
        return [Line(PASS, subject, found)] if isinstance(found, str) else found

    @property
    def _live(self) -> bool:
        from ..storage.settings import LIVE, setting

        in_files = all(source.file for source in self._economy.live_sources)
        return not in_files and (setting("data", self._data) or LIVE).lower() == LIVE

    @cached_property
    def _chosen(self) -> "list[Model]":
        from .choices import choose_models

        return choose_models(self._models, economy=self._economy)[0]

    @cached_property
    def _economy(self) -> "Economy":
        from ..storage.settings import economy_setting

        return economy_setting(self._named)

    @property
    def _inputs(self) -> list[str]:
        from .choices import report_inputs

        return report_inputs(self._chosen, self._economy)

    def _check_versions(self) -> str:
        from macrorisk.machine.versions import installed_versions

        return installed_versions()

    def _check_settings(self) -> str:
        from ..storage.settings import MAX_WORKERS, number_setting, risk_preferences

        number_setting("workers", None, MAX_WORKERS)
        risk_preferences(None, None, None, economy=self._economy)
        return f"for {self._economy.name}"

    def _check_models(self) -> str:
        from macrorisk.models.attributes import attribute_keys

        for model in self._chosen:
            attribute_keys(model)
        return ", ".join(model.name for model in self._chosen)

    def _check_data(self) -> str | list[Line]:
        from macrorisk.sources import folder

        from ..storage.settings import SAMPLE, data_location

        if self._live:
            self._simulated = False
            return "live"
        if (place := data_location(self._data, self._economy)) == SAMPLE:
            self._simulated = True
            return "the simulated sample"
        self._simulated = folder.is_simulated(Path(place))
        data = folder.load(place, self._inputs, self._economy)
        lines = [Line(PASS, "data", f"{place}, with releases up to {data.newest_release}")]
        for name, why in data.missing.items():
            if name in self._economy.optional_inputs:
                lines.append(Line(PASS, "data", f"{name} is optional, and left out: {why}"))
            else:
                lines.append(Line(WARNING, "data", f"{why}; add it, or go without {name}"))
        return lines

    def _check_store(self) -> str:
        from ..storage.health import store_state
        from ..storage.settings import store_location
        from ..storage.store import Store

        store = Store(store_location(self._store, self._data, self._economy))
        return store_state(store, self._simulated, self._economy)

    def _check_cache(self) -> str | list[Line]:
        from macrorisk.machine.compiling import cache_folder

        slow = "no folder can be written, so each run compiles anew; set NUMBA_CACHE_DIR to one"
        return cache_folder() or [Line(WARNING, "compiler's cache", slow)]

    def _check_prefect(self) -> list[Line]:
        from .runtime.health import prefect_health

        health = prefect_health()
        found = Line(PASS if health.usable else FAIL, "Prefect", health.text)
        return [found, *(Line(WARNING, "Prefect", warning) for warning in health.warnings)]

    def _check_network(self) -> list[Line]:
        from macrorisk.sources.probe import certificates_in_use, proxy_in_use

        from ..storage.settings import download_settings

        proxy = proxy_in_use(download_settings(), self._economy)
        return self._as_lines([proxy, certificates_in_use()])

    def _check_publishers(self) -> str | list[Line]:
        from macrorisk.sources.probe import probe

        from ..storage.settings import download_settings

        if not self._live:
            return "none is asked, and no key is needed, as the data are not live"
        return self._as_lines(probe(self._inputs, download_settings(), economy=self._economy))

    def _as_lines(self, findings: "Iterable[Finding]") -> list[Line]:
        return [
            Line(
                PASS if found.passed else FAIL if found.needed and self._live else WARNING,
                found.subject,
                "; ".join(filter(None, [found.detail, found.remedy])),
            )
            for found in findings
        ]


def _without_secrets(text: str) -> str:
    """Other libraries' errors may quote an address with its login or query, or the key."""
    text = re.sub(r"(?<=://)\S*@", "", " ".join(text.split()))
    text = re.sub(r"(://[^\s?]*)\?\S*", r"\1", text)
    key = os.environ.get("FRED_API_KEY", "").strip().strip("'\"")
    return re.sub(rf"(?<!\w){re.escape(key)}(?!\w)", "[key]", text) if key else text
