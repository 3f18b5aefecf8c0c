"""Whom a download trusts: the system's authorities, certifi's, and those that the user names."""

import os
import ssl
from pathlib import Path

import certifi
import truststore

from macrorisk.sources.download.failures import Blocked

VARIABLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE")
ADVICE = "set SSL_CERT_FILE to the file of your company's root certificate, as PEM or DER"


def named() -> dict[str, str]:
    """The paths that are set, by variable. Windows keeps the quotes of `set NAME="path"`."""
    paths = {name: os.environ.get(name, "").strip().strip("'\"") for name in VARIABLES}
    return {name: path for name, path in paths.items() if path}


def context() -> ssl.SSLContext:
    """A new one each time: truststore locks it for a handshake, which may never end."""
    trusted = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trusted.load_verify_locations(certifi.where(), os.environ.get("SSL_CERT_DIR") or None)
    for variable, path in named().items():
        try:
            _load(trusted, Path(path).expanduser())
        except (ssl.SSLError, ValueError):
            raise Blocked(f"{variable} names {path}, which holds no certificate", ADVICE) from None
        except (OSError, RuntimeError) as error:
            why = getattr(error, "strerror", error)
            raise Blocked(
                f"{variable} names {path}, which cannot be read: {why}",
                f"correct {variable}, or unset it",
            ) from None
    return trusted


def _load(trusted: ssl.SSLContext, path: Path) -> None:
    if path.is_dir():
        trusted.load_verify_locations(capath=path)
        return
    try:
        trusted.load_verify_locations(path)
    except ssl.SSLError:
        # Windows exports DER, and PowerShell saves text as UTF-16.
        content = path.read_bytes()
        text = content.replace(b"\0", b"").decode("ascii", "ignore")
        trusted.load_verify_locations(cadata=text if "-----BEGIN" in text else content)
