"""Requests with retries and a rate limit."""

import time
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from macrorisk.sources.download.failures import Blocked, DownloadFailed, LoginRefused
from macrorisk.sources.download.publishers import Publishers
from macrorisk.sources.download.request import Reply, request


class RateLimit:
    """At most `requests` in any span of `seconds`."""

    def __init__(self, requests: int, seconds: float = 60.0) -> None:
        self._times: deque[float] = deque(maxlen=requests)
        self._seconds = seconds

    def wait(self) -> None:
        if len(self._times) == self._times.maxlen:
            time.sleep(max(0.0, self._times[0] + self._seconds - time.monotonic()))
        self._times.append(time.monotonic())

    def answered(self) -> None:
        """Count the last request from now. The server counts from its arrival, which we miss."""
        self._times[-1] = time.monotonic()


class Web:
    """The requests of one refresh to one publisher."""

    def __init__(
        self, publishers: Publishers, follow_redirects: bool, limits: Sequence[RateLimit] = ()
    ) -> None:
        self._settings, self._follow_redirects = publishers, follow_redirects
        self._limits = limits or [RateLimit(publishers.requests_per_minute)]
        self._failure: DownloadFailed | None = None

    def get(self, url: str, headers: Mapping[str, str] | None = None) -> Reply:
        """The reply, unless it stays a passing fault. A refusal such as 404 is a reply."""
        if isinstance(self._failure, LoginRefused):
            raise self._failure
        # Once a publisher has used up every attempt, each further file gets one.
        attempts, attempt = 1 if self._failure else self._settings.attempts, 0
        while True:
            asked = 0.0
            try:
                reply = self._attempt(url, headers or {})
                if not is_passing(reply.status):
                    self._failure = None
                    return reply
                asked, cause = _retry_after(reply), f"the server answered {reply.status}"
                if asked > self._settings.longest_wait:
                    cause += f" and asked for a pause of {asked:.0f} s"
                raise DownloadFailed(cause)
            except DownloadFailed as failure:
                hopeless = isinstance(failure, Blocked) or asked > self._settings.longest_wait
                if hopeless or attempt + 1 == attempts:
                    self._failure = failure
                    raise
            time.sleep(max(self._settings.backoff * 2**attempt, asked))
            attempt += 1

    def _attempt(self, url: str, headers: Mapping[str, str]) -> Reply:
        for limit in self._limits:
            limit.wait()
        try:
            return request(url, headers, self._settings, self._follow_redirects)
        finally:
            for limit in self._limits:
                limit.answered()


def is_passing(status: int) -> bool:
    return status in (408, 423, 429) or status >= 500


def _retry_after(reply: Reply) -> float:
    """The pause that a server asks for, in seconds. It may name a time instead."""
    asked = reply.headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(asked) - datetime.now(UTC)).total_seconds()
    return 0.0
