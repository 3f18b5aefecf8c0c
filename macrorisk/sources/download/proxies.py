"""Which proxy a request goes through.

httpx is not left to choose: it cannot parse every `NO_PROXY`, and like Python it forgets the
system's proxy as soon as that variable is set.
"""

import os
import re
import urllib.request
from contextlib import suppress
from dataclasses import dataclass, field
from ipaddress import ip_address, ip_network
from urllib.parse import unquote

import httpx

from macrorisk.sources.download.failures import Blocked, DownloadFailed, LoginRefused

#: A proxy cannot reach this machine's own ports.
_OWN = ("127.0.0.1", "localhost", "::1")
#: Python has these functions on Windows and on macOS.
_SYSTEMS = ("registry", "macosx_sysconf")


@dataclass(frozen=True)
class Proxy:
    #: Without the login, so it is safe to show.
    address: str
    #: The variable that names it, or "the system's settings".
    source: str
    login: tuple[str, str] | None = field(repr=False)

    def __str__(self) -> str:
        return f"the proxy {self.address} (from {self.source})"

    def refusal(self, answer: str, host: str) -> DownloadFailed:
        """What it means that the proxy gave a status, or a SOCKS error, instead of a connection."""
        status = answer[:3] if answer[:3].isdecimal() else ""
        cause = f"{self} answered {status}" if status else f"{self} gave no connection"
        if status == "407" or re.search("password|auth", "" if status else answer, re.IGNORECASE):
            return LoginRefused(
                f"{cause}: it {'refuses the' if self.login else 'asks for a'} login",
                f"set HTTPS_PROXY to {self.address.replace('://', '://USER:PASSWORD@')}, "
                "or to a local relay such as Px if the proxy takes only Windows logins",
            )
        if status.startswith("4") and status not in ("408", "429"):
            return Blocked(cause, f"ask your network's administrators to allow {host}")
        return DownloadFailed(cause)


def proxy_for(url: httpx.URL) -> Proxy | None:
    """The variables' proxy or, if they name none, the system's."""
    if url.host in _OWN or any(_covers(entry, url) for entry in exceptions()):
        return None
    named = urllib.request.getproxies_environment()
    if named.keys() & {"http", "https", "all"}:
        scheme = url.scheme if url.scheme in named else "all"
        if scheme not in named:
            return None
        variable = f"{scheme}_proxy"
        return _parse(named[scheme], variable if variable in os.environ else variable.upper())
    for system in _SYSTEMS:
        text = getattr(urllib.request, f"getproxies_{system}", dict)().get(url.scheme)
        if text and not getattr(urllib.request, f"proxy_bypass_{system}")(url.host):
            return _parse(text, "the system's settings")
    return None


def exceptions() -> list[str]:
    """The hosts to reach directly. Neither spelling of the variable hides the other."""
    both = ",".join(os.environ.get(name, "") for name in ("no_proxy", "NO_PROXY"))
    return list(dict.fromkeys(re.findall(r"[^\s,;'\"]+", both.lower())))


def _covers(entry: str, url: httpx.URL) -> bool:
    """An entry is `*`, a domain, an address or a range, and may have a port."""
    entry = entry.rpartition("://")[2]
    if with_port := re.fullmatch(r"(\[.*\]|[^:]*):(\d+)", entry):
        entry, port = with_port[1], int(with_port[2])
        if port != (url.port or (443 if url.scheme == "https" else 80)):
            return False
    with suppress(ValueError):
        return ip_address(url.host) in ip_network(re.sub(r"[\[\]]", "", entry), strict=False)
    if entry.endswith("*"):
        return url.host.startswith(entry[:-1])
    return f".{url.host}".endswith("." + entry.lstrip("*."))


def _parse(text: str, source: str) -> Proxy:
    """The login is cut off first, as people do not escape the `#`, `/` or `@` in a password."""
    text = text.strip().strip("'\"")
    opening = re.match(r"(\w+)://", text)
    scheme = opening[1].lower() if opening else "http"
    login, _, place = text[opening.end() if opening else 0 :].rpartition("@")
    scheme = "socks5" if scheme == "socks" else scheme
    host = re.fullmatch(r"(\[[\da-fA-F:.]+\]|[\w.-]+)(?::(\d{1,5}))?/?", place)
    if scheme not in ("http", "https", "socks5", "socks5h") or not host:
        raise Blocked(
            f"the proxy from {source} is not an HTTP or SOCKS5 address",
            "write it as http://HOST:PORT or socks5://HOST:PORT",
        )
    user, _, password = login.partition(":")
    address = f"{scheme}://{place.rstrip('/')}"
    return Proxy(address, source, (unquote(user), unquote(password)) if login else None)
