"""How Prefect's clients reach their server: as a download would, and on loopback directly.

Prefect has no setting for this. Its clients read the proxy variables, and changing those would
change the downloads too: on Windows and macOS, any one of them switches off the system's proxy.
So each client is told its route as it is made.
"""

import ssl
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib import import_module
from ipaddress import ip_address
from typing import Any
from urllib.parse import quote

import httpx
from prefect.client.orchestration import PrefectClient, SyncPrefectClient
from prefect.settings import get_current_settings

from macrorisk.sources.download import certificates
from macrorisk.sources.download.proxies import proxy_for


@cache
def route_clients() -> None:
    """From now on, in this process."""
    for client in (PrefectClient, SyncPrefectClient):
        client.__init__ = _routed(client.__init__)
    websockets: Any = import_module("prefect._internal.websockets")
    events: Any = import_module("prefect.events.clients")
    connect, prefects_trust = websockets.connect, websockets.create_ssl_context_for_websocket

    def routed_connect(uri: str, **options: Any) -> Any:
        proxy = _proxy(uri.replace("ws", "http", 1))
        # websockets cannot speak SOCKS without a further package, so then it chooses for itself.
        return connect(uri, **options, proxy=(proxy or "").startswith("socks") or proxy)

    def trust(uri: str) -> ssl.SSLContext | None:
        return (uri.startswith("wss") and _trust("https")) or prefects_trust(uri)

    async def checked_already(*args: Any, **options: Any) -> None:
        """Prefect would make one more client, to ask what its HTTP client has asked."""

    websockets.connect, websockets.create_ssl_context_for_websocket = routed_connect, trust
    events.check_server_version = checked_already


def http_options(url: str) -> dict[str, Any]:
    """For an httpx client of the Prefect server at `url`."""
    trusted = _trust(httpx.URL(url).scheme)
    return {"trust_env": False, "proxy": _proxy(url)} | ({"verify": trusted} if trusted else {})


def _routed(init: Callable[..., None]) -> Callable[..., None]:
    @wraps(init)
    def routed(self: object, api: object, **options: Any) -> None:
        if isinstance(api, str):
            options["httpx_settings"] = http_options(api) | (options.get("httpx_settings") or {})
        init(self, api, **options)

    return routed


def _proxy(url: str) -> str | None:
    address = httpx.URL(url)
    with suppress(ValueError):
        # People copy 0.0.0.0 from the line that a server prints as it starts.
        if (host := ip_address(address.host)).is_loopback or host.is_unspecified:
            return None
    proxy = proxy_for(address)
    if proxy and proxy.login:
        login = ":".join(quote(part, safe="") for part in proxy.login)
        return proxy.address.replace("://", f"://{login}@")
    return proxy.address if proxy else None


def _trust(scheme: str) -> ssl.SSLContext | None:
    """None where Prefect's own settings say whom to trust."""
    if scheme != "https":
        return _without_users_files()
    api = get_current_settings().api
    if api.tls_insecure_skip_verify or "ssl_cert_file" in api.model_fields_set:
        return None
    return certificates.context()


#: Plain HTTP needs certificates only if it is redirected, so a faulty file must not stop it.
_without_users_files = cache(ssl.create_default_context)
