"""Can this machine reach the publishers? Nothing here raises for a fault, or shows a secret."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

import httpx

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.sources.download import certificates
from macrorisk.sources.download.alfred import KeyRefused, answer
from macrorisk.sources.download.failures import Blocked, DownloadFailed
from macrorisk.sources.download.links import linked
from macrorisk.sources.download.proxies import proxy_for
from macrorisk.sources.download.publishers import FILES, Publishers, fred_key, shown
from macrorisk.sources.download.request import request
from macrorisk.sources.download.web import is_passing
from macrorisk.sources.registry import sources
from macrorisk.tables.read import read_bytes
from macrorisk.tables.workbook import ZIP

#: Seconds for each request. They all go out at once.
DEADLINE = 10.0
_FIRST_BYTES = 1024


@dataclass(frozen=True)
class Finding:
    subject: str
    passed: bool
    #: What is in use, or the cause of the failure.
    detail: str
    remedy: str = ""
    #: Whether a run that has no copies stops on this. Otherwise it leaves some forecasts out.
    needed: bool = True


def proxy_in_use(publishers: Publishers) -> Finding:
    """The way to FRED and to the Philadelphia Fed. It asks neither."""
    urls = (publishers.fred_url, publishers.philadelphia_url)
    try:
        proxies = dict.fromkeys(proxy_for(httpx.URL(url)) for url in urls)
    except Blocked as failure:
        return Finding("proxy", False, str(failure), failure.remedy)
    except httpx.InvalidURL:
        return Finding(
            "proxy", False, "an address is invalid", "check fred_url and philadelphia_url"
        )
    ways = (f"{p}{', with a login' if p.login else ''}" if p else "none" for p in proxies)
    return Finding("proxy", True, " for FRED, and otherwise ".join(ways))


def certificates_in_use() -> Finding:
    try:
        certificates.context()
    except Blocked as failure:
        return Finding("certificates", False, str(failure), failure.remedy)
    named = (f"{path} (from {variable})" for variable, path in certificates.named().items())
    return Finding("certificates", True, ", ".join(["the system's", "certifi's", *named]))


def probe(
    inputs: Iterable[str] | None,
    publishers: Publishers,
    deadline: float = DEADLINE,
    economy: Economy = US,
) -> list[Finding]:
    """The key, and each publisher that a run with these inputs would ask, by one small request."""
    wanted = sources(inputs, economy)
    publishers = replace(publishers, timeout=min(deadline, publishers.timeout))
    jobs: list[Callable[[], list[Finding]]] = []
    if codes := [series.code for source in wanted for series in source.fred]:
        jobs.append(partial(_fred, codes[0], publishers))
    if names := [name for source in wanted for name in source.philadelphia]:
        url, needed = (
            publishers.address(names[0]),
            any(s.required for s in wanted if s.philadelphia),
        )
        ask = partial(_file, url, publishers)
        jobs.append(partial(_found, "the Philadelphia Fed", url, "philadelphia_url", needed, ask))
    for source in wanted:
        setting = source.download.setting if source.download else ""
        if setting and (page := publishers.page_of(setting)):
            ask = partial(_page, page, setting, publishers)
            jobs.append(partial(_found, source.title, page, setting, source.required, ask))
        elif setting and (place := publishers.place_of(setting)):
            ask = partial(_file, place, publishers)
            jobs.append(partial(_found, source.title, place, setting, source.required, ask))
        elif FILES.get(setting):
            cause = f"fred_url is set, and {setting} is not"
            finding = Finding(source.title, False, cause, f"set {setting}", source.required)
            jobs.append(partial(list, [finding]))
    with ThreadPoolExecutor(len(jobs) or 1) as pool:
        return [finding for found in pool.map(lambda job: job(), jobs) for finding in found]


def _fred(code: str, publishers: Publishers) -> list[Finding]:
    """Only FRED can say whether the key is good, so if it gives no answer the key has no line."""
    root = publishers.fred_url.rstrip("/")

    def ask() -> None:
        key = fred_key()
        url = f"{root}/series/vintagedates?series_id={code}&limit=1&api_key={quote(key, safe='')}"
        reply = request(url, {}, publishers, follow_redirects=False)
        if is_passing(reply.status):
            _require_success(reply.status)
        answer(reply, key)

    try:
        [reached] = _found("FRED", root, "fred_url", True, ask)
    except MacroriskError as error:
        cause, _, remedy = str(error).partition(": ")
        asked = [Finding("FRED", True, shown(root))] if isinstance(error, KeyRefused) else []
        return [*asked, Finding("FRED key", False, cause, remedy)]
    return [reached, Finding("FRED key", True, "accepted")] if reached.passed else [reached]


def _page(url: str, setting: str, publishers: Publishers) -> None:
    page = request(url, {}, publishers, follow_redirects=True)
    if is_passing(page.status):
        _require_success(page.status)
    linked(setting, page)


def _file(place: str, publishers: Publishers) -> None:
    if "://" not in place:
        try:
            if not read_bytes(Path(place).expanduser()):
                raise MacroriskError("it is empty")
        except MacroriskError as error:
            raise DownloadFailed(
                str(error).removeprefix(f"{place}: "), "correct the path"
            ) from None
        return
    first = {"Range": f"bytes=0-{_FIRST_BYTES - 1}"}
    reply = request(place, first, publishers, follow_redirects=True, enough=_FIRST_BYTES)
    _require_success(reply.status)
    if reply.content.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (b"<", b""):
        what = "a web page" if reply.content.strip() else "nothing"
        raise DownloadFailed(f"the server answered {reply.status} with {what}, not the file")
    if place.partition("?")[0].lower().endswith(".xlsx") and not reply.content.startswith(ZIP):
        raise DownloadFailed(f"the server answered {reply.status} with text, not the workbook")


def _require_success(status: int) -> None:
    if status not in (200, 206):
        remedy = "try again later" if is_passing(status) else ""
        raise DownloadFailed(f"the server answered {status}", remedy)


def _found(
    subject: str, place: str, setting: str, needed: bool, ask: Callable[[], None]
) -> list[Finding]:
    try:
        ask()
    except DownloadFailed as failure:
        remedy = failure.remedy or _remedy(str(failure), setting)
        return [Finding(subject, False, f"{shown(place)}: {failure}", remedy, needed)]
    return [Finding(subject, True, shown(place), needed=needed)]


def _remedy(cause: str, setting: str) -> str:
    if "connection" in cause:
        return f"check the network, the proxy (HTTPS_PROXY) and the setting {setting}"
    if "no whole answer" in cause:
        return "try again later, and if it stays so, with another user_agent, such as curl/8.5.0"
    return f"check that your network allows this address, and if it has moved, set {setting}"
