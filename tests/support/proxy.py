"""A company's proxy on loopback, which inspects TLS with a certificate authority of its own.

    with StandIn(folder) as server, CompanyProxy(server, tmp_path) as proxy:
        monkeypatch.setenv("HTTPS_PROXY", proxy.url())
        monkeypatch.setenv("SSL_CERT_FILE", str(proxy.authority))

It speaks HTTP and SOCKS5 on one port, and leads every request to the stand-in. The stand-in then
gives out addresses at which nothing listens, so only a request through the proxy is answered.
"""

import base64
import os
import socket
import ssl
import threading
from contextlib import suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer

import trustme

#: On loopback, but not one of the names for which a proxy is skipped.
HOST = "127.0.0.2"


def network_variables():
    certificates = ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE")
    return [name for name in os.environ if name.lower().endswith("_proxy") or name in certificates]


class CompanyProxy:
    def __init__(self, standin, folder):
        self.standin, self.authority = standin, folder / "company.pem"
        #: The `user:password` that it asks for, and a status with which it refuses everything.
        self.login, self.status = None, None
        self.connections = 0
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.authority)
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert(HOST).configure_cert(self.tls)

    def __enter__(self):
        self._server = ThreadingTCPServer(("127.0.0.1", 0), _Handler)
        self._server.proxy, self._server.daemon_threads = self, True
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        self.standin.answer_at(f"https://{HOST}:{self.standin.port}")
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    def url(self, scheme="http", login=""):
        return f"{scheme}://{login and login + '@'}127.0.0.1:{self._server.server_address[1]}"


class _Handler(StreamRequestHandler):
    def handle(self):
        proxy = self.server.proxy
        proxy.connections += 1
        with suppress(OSError):
            if self._socks(proxy) if self.rfile.peek(1)[:1] == b"\x05" else self._connect(proxy):
                with (
                    proxy.tls.wrap_socket(self.connection, server_side=True) as client,
                    socket.create_connection(("127.0.0.1", proxy.standin.port)) as publisher,
                ):
                    publisher.sendall(client.recv(65536))
                    while chunk := publisher.recv(65536):
                        client.sendall(chunk)

    def _connect(self, proxy):
        head = b""
        while (line := self.rfile.readline()).strip():
            head += line
        known = not proxy.login or b"Basic %b\r" % base64.b64encode(proxy.login.encode()) in head
        status = proxy.status or (200 if known else 407)
        self.wfile.write(b"HTTP/1.1 %d X\r\n\r\n" % status)
        return status == 200

    def _socks(self, proxy):
        def counted():
            return self.rfile.read(self.rfile.read(1)[0])

        self.rfile.read(1)
        method = 2 if proxy.login else 0
        offered = method in counted()
        self.wfile.write(bytes([5, method if offered else 255]))
        if not offered:
            return False
        if proxy.login:
            self.rfile.read(1)
            known = counted() + b":" + counted() == proxy.login.encode()
            self.wfile.write(bytes([1, not known]))
            if not known:
                return False
        # The command to connect to an IPv4 address, which the reply repeats.
        self.wfile.write(b"\x05\x00" + self.rfile.read(10)[2:])
        return True
