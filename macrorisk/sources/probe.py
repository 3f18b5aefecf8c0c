"""Can this machine reach the publishers? Nothing here raises for a fault, or shows a secret."""

import re
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from urllib.parse import quote, urlsplit

import httpx

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.sources.base import Feed
from macrorisk.sources.download import certificates
from macrorisk.sources.download.alfred import KeyRefused, answer
from macrorisk.sources.download.failures import Blocked, DownloadFailed
from macrorisk.sources.download.links import linked
from macrorisk.sources.download.proxies import proxy_for
from macrorisk.sources.download.publishers import FILES, Publishers, fred_key, setting_of, shown
from macrorisk.sources.download.request import request
from macrorisk.sources.download.web import is_passing
from macrorisk.sources.registry import sources
from macrorisk.tables.read import read_bytes
from macrorisk.tables.workbook import ZIP

#: Seconds for each request. They all go out at once.
DEADLINE = 10.0
_FIRST_BYTES = 1024
_SUBJECTS: dict[str | None, str] = {"ecb_url": "the ECB", "ecb_survey_url": "the ECB's survey"}


@dataclass(frozen=True)
class Finding:
    subject: str
    passed: bool
    #: What is in use, or the cause of the failure.
    detail: str
    remedy: str = ""
    #: Whether a run that has no copies stops on this. Otherwise it leaves some forecasts out.
    needed: bool = True


def proxy_in_use(publishers: Publishers, economy: Economy = US) -> Finding:
    """The way to the economy's feeds, or else to FRED and the Philadelphia Fed. It asks none."""
    feeds = (feed for source in sources(None, economy) for feed in source.feeds)
    own = [url for feed in feeds for url in publishers.redirected(feed.urls)]
    urls = own or [publishers.fred_url, publishers.philadelphia_url]
    try:
        proxies = dict.fromkeys(proxy_for(httpx.URL(url)) for url in urls)
    except Blocked as failure:
        return Finding("proxy", False, str(failure), failure.remedy)
    except httpx.InvalidURL:
        check = "the economy's addresses" if own else "fred_url and philadelphia_url"
        return Finding("proxy", False, "an address is invalid", f"check {check}")
    ways = (f"{p}{', with a login' if p.login else ''}" if p else "none" for p in proxies)
    return Finding("proxy", True, (", or " if own else " for FRED, and otherwise ").join(ways))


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
    hosts: dict[str, tuple[Feed, bool]] = {}
    for source in sorted(wanted, key=lambda source: not source.required):
        for feed in source.feeds:
            hosts.setdefault(urlsplit(feed.urls[0]).netloc, (feed, source.required))
    jobs += [partial(_feed, feed, needed, publishers) for feed, needed in hosts.values()]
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


def _feed(feed: Feed, needed: bool, publishers: Publishers) -> list[Finding]:
    """One feed stands for its publisher. A whole history takes long, so it asks for one value."""
    setting, found = setting_of(feed.urls[0]), list[Finding]()
    subject = _SUBJECTS.get(setting) or str(urlsplit(feed.urls[0]).hostname)
    for url in publishers.redirected(feed.urls):
        small = re.sub("(?i)includeHistory=true", "lastNObservations=1", url)
        ask = partial(_file, small, publishers, feed.accept)
        found += _found(subject, url, setting or "sdmx in the economy's file", needed, ask)
        if found[-1].passed:
            return found[-1:]
    cause = f"another address is a mirror's, and {setting} is not set"
    return found[:1] or [Finding(subject, False, cause, f"set {setting}", needed)]


def _page(url: str, setting: str, publishers: Publishers) -> None:
    page = request(url, {}, publishers, follow_redirects=True)
    if is_passing(page.status):
        _require_success(page.status)
    linked(setting, page)


def _file(place: str, publishers: Publishers, accept: str = "") -> None:
    if "://" not in place:
        try:
            if not read_bytes(Path(place).expanduser()):
                raise MacroriskError("it is empty")
        except MacroriskError as error:
            raise DownloadFailed(
                str(error).removeprefix(f"{place}: "), "correct the path"
            ) from None
        return
    first = {"Range": f"bytes=0-{_FIRST_BYTES - 1}"} | ({"Accept": accept} if accept else {})
    reply = request(place, first, publishers, follow_redirects=True, enough=_FIRST_BYTES)
    _require_success(reply.status)
    if reply.content.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (b"<", b""):
        what = "a web page" if reply.content.strip() else "nothing"
        raise DownloadFailed(f"the server answered {reply.status} with {what}, not the file")
    for ending, kind in (".xlsx", "workbook"), (".zip", "archive"):
        if place.partition("?")[0].lower().endswith(ending) and not reply.content.startswith(ZIP):
            raise DownloadFailed(f"the server answered {reply.status} with text, not the {kind}")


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
