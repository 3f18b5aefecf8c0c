"""HTTP with a deadline, retries and a rate limit, and errors that never quote an address.

FRED takes its key in the address, and httpx puts addresses into its logs and exceptions.
"""

import logging
import re
import ssl
import threading
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache

import httpx

from macrorisk.errors import MacroriskError
from macrorisk.sources.download.publishers import Publishers
from macrorisk.tables.limits import MAX_BYTES

#: Seconds to wait for a connection. A host that is up answers much sooner than a file arrives.
CONNECT_TIMEOUT = 10.0


class DownloadFailed(MacroriskError):
    """A publisher gave nothing that can be used. The last good copy, if any, stands in."""


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str] = field(repr=False)
    content: bytes = field(repr=False)


def _hide_key(record: logging.LogRecord) -> bool:
    message = record.getMessage()
    if "api_key=" in message:
        record.msg, record.args = re.sub(r"api_key=[^&\s\"']*", "api_key=…", message), None
    return True


@cache
def _certificates() -> ssl.SSLContext:
    """Loading them takes longer than most requests."""
    return httpx.create_ssl_context()


class RateLimit:
    """At most `requests` in any span of `seconds`."""

    def __init__(self, requests: int, seconds: float = 60.0) -> None:
        self._times: deque[float] = deque(maxlen=requests)
        self._seconds = seconds

    def wait(self) -> None:
        if len(self._times) == self._times.maxlen:
            time.sleep(max(0.0, self._times[0] + self._seconds - time.monotonic()))
        self._times.append(time.monotonic())


class Web:
    """The requests of one refresh to one publisher."""

    def __init__(self, publishers: Publishers, follow_redirects: bool) -> None:
        self._settings, self._follow_redirects = publishers, follow_redirects
        self._limit = RateLimit(publishers.requests_per_minute)
        self._down = False
        for name in ("httpx", "httpcore.http11", "httpcore.http2", "httpcore.proxy"):
            logging.getLogger(name).addFilter(_hide_key)

    def get(self, url: str, headers: Mapping[str, str] | None = None) -> Reply:
        """The reply, unless it stays a passing fault. A refusal such as 404 is a reply."""
        # Once a publisher has used up every attempt, each further file gets one.
        attempts, cause = 1 if self._down else self._settings.attempts, ""
        for attempt in range(attempts):
            self._limit.wait()
            reply, pause = self._attempt(url, headers or {}), self._settings.backoff * 2**attempt
            if isinstance(reply, str):
                cause = reply
            elif reply.status in (408, 429) or reply.status >= 500:
                cause = f"the server answered {reply.status}"
                asked = _retry_after(reply)
                if asked > self._settings.longest_wait:
                    cause += f" and asked for a pause of {asked:.0f} s"
                    break
                pause = max(pause, asked)
            else:
                self._down = False
                return reply
            if attempt + 1 < attempts:
                time.sleep(pause)
        self._down = True
        raise DownloadFailed(cause)

    def _attempt(self, url: str, headers: Mapping[str, str]) -> Reply | str:
        """The reply, or why there is none.

        The timeouts of httpx start again with every byte, so the request runs in a thread that
        can be left behind at the deadline.
        """
        timeout = self._settings.timeout
        late, results = f"there was no whole answer within {timeout:g} s", []
        client = httpx.Client(
            timeout=httpx.Timeout(timeout, connect=min(timeout, CONNECT_TIMEOUT)),
            follow_redirects=self._follow_redirects,
            verify=_certificates(),
            # A proxy cannot reach this machine's own ports.
            trust_env=httpx.URL(url).host not in ("127.0.0.1", "localhost", "::1"),
            headers={"User-Agent": "macrorisk", **headers},
        )

        def request() -> None:
            try:
                results.append(_read(client, url))
            except httpx.ConnectTimeout:
                results.append("no connection could be made in time")
            except httpx.TimeoutException:
                results.append(late)
            except httpx.ConnectError as error:
                results.append(f"no connection could be made ({error})")
            except Exception as error:
                results.append(f"the connection broke ({type(error).__name__})")

        with client:
            worker = threading.Thread(target=request, daemon=True)
            worker.start()
            worker.join(timeout)
            return results[0] if results else late


def _read(client: httpx.Client, url: str) -> Reply | str:
    content = bytearray()
    with client.stream("GET", url) as response:
        for chunk in response.iter_bytes():
            content += chunk
            if len(content) > MAX_BYTES:
                return f"the answer is over the limit of {MAX_BYTES >> 20} MB"
        return Reply(response.status_code, response.headers, bytes(content))


def _retry_after(reply: Reply) -> float:
    """The pause that a server asks for, in seconds. It may name a time instead."""
    asked = reply.headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(asked) - datetime.now(UTC)).total_seconds()
    return 0.0
