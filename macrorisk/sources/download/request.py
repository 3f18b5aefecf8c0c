"""One request with a hard deadline, and errors and logs that never quote a key or a password.

FRED takes its key in the address, and httpx puts addresses into its logs and exceptions.
"""

import logging
import re
import ssl
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field

import httpx

from macrorisk.sources.download import certificates
from macrorisk.sources.download.failures import Blocked, DownloadFailed
from macrorisk.sources.download.proxies import Proxy, proxy_for
from macrorisk.sources.download.publishers import Publishers
from macrorisk.tables.limits import MAX_BYTES

#: Seconds to wait for a connection. A host that is up answers much sooner than a file arrives.
CONNECT_TIMEOUT = 10.0

_LOGS = ("httpx", "httpcore.http11", "httpcore.http2", "httpcore.proxy", "httpcore.socks")
_SECRETS = re.compile(r"(?<=api_key=)[^&\s\"']*|(?<=auth=)\(.*|(?<=://)[^/\s]*(?=@)")


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str] = field(repr=False)
    content: bytes = field(repr=False)
    #: Where it came from, after any redirects.
    url: str = field(default="", repr=False)


def request(
    url: str,
    headers: Mapping[str, str],
    publishers: Publishers,
    follow_redirects: bool,
    enough: int | None = None,
) -> Reply:
    """The reply, of any status, or its beginning once that has `enough` bytes.

    The timeouts of httpx start again with every byte, so the request runs in a thread that can be
    left behind at the deadline.
    """
    for name in _LOGS:
        logging.getLogger(name).addFilter(_hide_secrets)
    timeout, route = publishers.timeout, _Route()
    late = DownloadFailed(f"there was no whole answer within {timeout:g} s")
    results: list[Reply | DownloadFailed] = []
    client = httpx.Client(
        transport=route,
        trust_env=False,
        timeout=httpx.Timeout(timeout, connect=min(timeout, CONNECT_TIMEOUT)),
        follow_redirects=follow_redirects,
        headers={"User-Agent": publishers.user_agent} if publishers.user_agent else None,
    )

    def work() -> None:
        try:
            results.append(_read(client, url, headers, enough))
        except DownloadFailed as failure:
            results.append(failure)
        except (httpx.ReadTimeout, httpx.WriteTimeout):
            results.append(late)
        except Exception as error:
            results.append(route.explain(error))

    with client:
        worker = threading.Thread(target=work, daemon=True)
        worker.start()
        worker.join(timeout)
        result = results[0] if results else late
    if isinstance(result, DownloadFailed):
        raise result from None
    return result


def _read(client: httpx.Client, url: str, headers: Mapping[str, str], enough: int | None) -> Reply:
    content = bytearray()
    with client.stream("GET", url, headers=headers) as response:
        for chunk in response.iter_bytes():
            content += chunk
            if len(content) > MAX_BYTES:
                raise DownloadFailed(f"the answer is over the limit of {MAX_BYTES >> 20} MB")
            if enough and len(content) >= enough:
                break
        return Reply(response.status_code, response.headers, bytes(content), str(response.url))


class _Route(httpx.BaseTransport):
    """Chooses the proxy anew for each redirect, and knows which one a failure came through."""

    def __init__(self) -> None:
        self._opened: list[httpx.HTTPTransport] = []
        self._proxy: Proxy | None = None
        self._host = ""

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        self._host, self._proxy = request.url.host, (proxy := proxy_for(request.url))
        secure_proxy = proxy and proxy.address.startswith("https:")
        needed = secure_proxy or request.url.scheme == "https"
        trusted = certificates.context() if needed else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        own = trusted if secure_proxy else None
        through = httpx.Proxy(proxy.address, auth=proxy.login, ssl_context=own) if proxy else None
        self._opened.append(transport := httpx.HTTPTransport(verify=trusted, proxy=through))
        response = transport.handle_request(request)
        if proxy and response.status_code == 407:
            raise httpx.ProxyError("407")
        return response

    def close(self) -> None:
        for transport in self._opened:
            transport.close()

    def explain(self, error: Exception) -> DownloadFailed:
        if self._proxy and isinstance(error, httpx.ProxyError):
            return self._proxy.refusal(str(error), self._host)
        cause: BaseException | None = error
        while cause and not isinstance(cause, ssl.SSLCertVerificationError):
            cause = cause.__cause__ or cause.__context__
        if cause:
            why = str(getattr(cause, "verify_message", cause)).rstrip(".")
            untrusted = f"the certificate shown for {self._host} is not trusted: {why}"
            return Blocked(untrusted, certificates.ADVICE)
        way = f" through {self._proxy}" if self._proxy else ""
        if isinstance(error, httpx.ConnectTimeout):
            return DownloadFailed(f"no connection could be made in time{way}")
        if isinstance(error, httpx.ConnectError):
            return DownloadFailed(f"no connection could be made{way} ({error})")
        return DownloadFailed(f"the connection{way} broke ({type(error).__name__})")


def _hide_secrets(record: logging.LogRecord) -> bool:
    record.msg, record.args = _SECRETS.sub("…", record.getMessage()), None
    return True
