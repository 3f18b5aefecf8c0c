"""Downloads on a company's network, and the probe that says what is wrong with it."""

import logging
import ssl
import urllib.request
from datetime import date
from urllib.parse import quote

import httpx
import pytest
import truststore

from macrorisk.sources import probe
from macrorisk.sources.download.proxies import proxy_for
from macrorisk.sources.live import CHECKS, refresh
from support.proxy import HOST, CompanyProxy, network_variables
from support.standin import KEY, StandIn

DAY = date(2025, 11, 28)
#: One request each to FRED and to another publisher, once there are copies.
INPUTS = ["recessions", "bond_premium"]
PASSWORD = "s3#cr/et@x"
LOGIN = f"BANK\\ada:{PASSWORD}"


@pytest.fixture(autouse=True)
def env(monkeypatch):
    for name in network_variables():
        monkeypatch.delenv(name)
    monkeypatch.setenv("FRED_API_KEY", KEY)
    return lambda **values: [monkeypatch.setenv(name, str(v)) for name, v in values.items()]


@pytest.fixture(scope="module")
def held(sample_folder):
    """What a refresh gives with no proxy in the way."""
    with pytest.MonkeyPatch.context() as patch, StandIn(sample_folder) as server:
        patch.setenv("FRED_API_KEY", KEY)
        return data(refresh(INPUTS, [], server.publishers(), DAY))


@pytest.fixture
def server(sample_folder):
    with StandIn(sample_folder) as standin:
        yield standin


@pytest.fixture
def proxy(server, tmp_path, env):
    with CompanyProxy(server, tmp_path) as company:
        env(HTTPS_PROXY=company.url(), SSL_CERT_FILE=company.authority)
        yield company


def data(refreshed):
    return [file for file in refreshed.files if file.name != CHECKS]


@pytest.fixture
def works(server, proxy, held):
    def check():
        fetched = refresh(INPUTS, [], server.publishers(), DAY)
        assert fetched.warnings == [] and data(fetched) == held
        assert proxy.connections == len(server.requests) == 3

    return check


@pytest.fixture
def fails(server, proxy, held, caplog):
    """The copies stand in, and both the warnings and the probe give the cause and no secret."""
    caplog.set_level(logging.DEBUG)

    def check(cause, remedy):
        publishers = server.publishers()
        fetched = refresh(INPUTS, held, publishers, DAY)
        assert data(fetched) == held and len(fetched.warnings) == 2
        for warning in fetched.warnings:
            assert cause in warning and warning.endswith("the copy of 2025-11-28, 0 days old")
        found = probe.probe(INPUTS, publishers)
        assert [(f.passed, cause in f.detail, remedy in f.remedy) for f in found] == [
            (False, True, True)
        ] * 2
        said = f"{fetched}{found}{probe.proxy_in_use(publishers)}{caplog.text}"
        assert "s3#" not in said and "et@x" not in said and KEY not in said

    return check


@pytest.mark.parametrize("form", ["pem", "der", "utf-16", "utf-8-sig"])
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_the_companys_certificate_as_it_is_exported(proxy, works, monkeypatch, variable, form):
    text, path = proxy.authority.read_text(), proxy.authority.with_name("my root.cer")
    forms = {"pem": text.encode(), "der": ssl.PEM_cert_to_DER_cert(text)}
    path.write_bytes(forms.get(form) or text.replace("\n", "\r\n").encode(form))
    monkeypatch.delenv("SSL_CERT_FILE")
    monkeypatch.setenv(variable, f'"{path}"')
    works()
    assert f"{path} (from {variable})" in probe.certificates_in_use().detail


def test_the_systems_certificates_are_trusted(proxy, works, monkeypatch):
    class System(truststore.SSLContext):
        def __init__(self, protocol):
            super().__init__(protocol)
            self.load_verify_locations(proxy.authority)

    monkeypatch.delenv("SSL_CERT_FILE")
    monkeypatch.setattr(truststore, "SSLContext", System)
    works()


def test_an_unknown_authority_is_not_trusted_or_retried(server, proxy, fails, monkeypatch):
    monkeypatch.delenv("SSL_CERT_FILE")
    fails(f"the certificate shown for {HOST} is not trusted", "set SSL_CERT_FILE")
    assert proxy.connections == 4 and server.requests == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "cannot be read: No such file"), (b"", "holds no"), (b"<html>", "holds no")],
)
def test_a_wrong_certificate_file(fails, env, tmp_path, content, cause):
    path = tmp_path / "root.crt"
    if content is not None:
        path.write_bytes(content)
    env(REQUESTS_CA_BUNDLE=path)
    fails(f"REQUESTS_CA_BUNDLE names {path}, which {cause}", "set")
    assert not probe.certificates_in_use().passed


@pytest.mark.parametrize(
    ("scheme", "login"),
    [
        ("http", LOGIN),
        ("http", quote(LOGIN, safe=":")),
        ("socks5", ""),
        ("socks5h", LOGIN),
        ("socks", ""),
    ],
)
def test_a_login_and_socks(server, proxy, works, monkeypatch, scheme, login):
    proxy.login = login and LOGIN
    monkeypatch.delenv("HTTPS_PROXY")
    monkeypatch.setenv("ALL_PROXY", proxy.url(scheme, login))
    works()
    found = probe.proxy_in_use(server.publishers())
    assert found.passed and "(from ALL_PROXY)" in found.detail and "s3" not in found.detail


@pytest.mark.parametrize(
    ("scheme", "login", "cause"),
    [
        ("http", "", "answered 407: it asks for a login"),
        ("http", LOGIN, "answered 407: it refuses the login"),
        ("socks5", LOGIN, "it refuses the login"),
    ],
)
def test_a_login_that_is_missing_or_wrong(proxy, fails, env, scheme, login, cause):
    proxy.login = "ada:another"
    env(HTTPS_PROXY=proxy.url(scheme, login))
    fails(cause, "USER:PASSWORD@127.0.0.1")


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_publisher_is_tried_with_a_wrong_login_only_once(server, proxy, env, scheme):
    proxy.login = LOGIN
    env(HTTP_PROXY=proxy.url())
    server.answer_at(f"{scheme}://{HOST}:{server.port}")
    warnings = refresh(["spf"], [], server.publishers(), DAY).warnings
    assert ["407" in warning for warning in warnings] == [True] * 3 and proxy.connections == 1


def test_a_proxy_that_forbids_the_publisher(proxy, fails):
    proxy.status = 403
    fails("answered 403", f"allow {HOST}")


def test_a_proxy_that_is_down(proxy, fails, env):
    proxy.__exit__()
    env(HTTPS_PROXY=proxy.url(login=LOGIN))
    fails(f"no connection could be made through the proxy {proxy.url()}", "HTTPS_PROXY")


@pytest.mark.parametrize("text", [f"socks4://{LOGIN}@127.0.0.1:9", f"http://{LOGIN}@127.0.0.1:x"])
def test_a_proxy_that_cannot_be_used(fails, env, text):
    env(HTTPS_PROXY=text)
    fails("the proxy from HTTPS_PROXY is not an HTTP or SOCKS5 address", "HOST:PORT")


def test_exceptions_that_httpx_cannot_parse(works, env):
    env(NO_PROXY="[::1],10.0.0.0/8,fd00::/8, *.bank.example;<local>")
    works()


@pytest.mark.parametrize(
    ("entry", "direct", "proxied"),
    [
        ("bank.example", "a.bank.example", "mybank.example"),
        ("*.Bank.example", "a.bank.example", "bank.example.test"),
        (".bank.example:8443", "bank.example:8443", "bank.example"),
        ("127.1.0.0/16", "127.1.2.3", "127.2.0.1"),
        ("127.1.*", "127.1.2.3", "127.10.0.1"),
        ("[2001:db8::1]:443", "[2001:db8::1]", "[2001:db8::2]"),
        ("2001:db8::/64", "[2001:db8::1]", "[2001:db8:1::1]"),
        ("", "localhost", "bank.example"),
    ],
)
def test_which_hosts_an_exception_covers(env, entry, direct, proxied):
    env(https_proxy="127.0.0.1:9", NO_PROXY=entry, no_proxy="other.example")
    assert proxy_for(httpx.URL(f"https://{direct}")) is None
    assert proxy_for(httpx.URL(f"https://{proxied}")).address == "http://127.0.0.1:9"


@pytest.mark.parametrize("system", ["registry", "macosx_sysconf"])
def test_the_systems_proxy_outlives_no_proxy(proxy, works, monkeypatch, system):
    calls = {"getproxies": lambda: {"https": proxy.url()}, "proxy_bypass": "intranet".__eq__}
    for name, call in calls.items():
        monkeypatch.setattr(urllib.request, f"{name}_{system}", call, raising=False)
    monkeypatch.delenv("HTTPS_PROXY")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    works()
    assert proxy_for(httpx.URL("https://intranet")) is None


@pytest.mark.parametrize("fault", ["slow", "429", "423"])
def test_publishers_that_are_slow_or_limiting_behind_the_proxy(server, proxy, held, fault):
    for where in ("vintagedates", "observations", "ebp_csv"):
        server.fail(where, fault, times=1)
    fetched = refresh(INPUTS, [], server.publishers(), DAY)
    assert fetched.warnings == [] and data(fetched) == held


@pytest.mark.parametrize(("fault", "remedy"), [("503", "later"), ("html", "has moved")])
def test_publishers_that_are_down_or_moved_behind_the_proxy(server, fails, fault, remedy):
    server.fail("", fault)
    fails(f"answered {fault.replace('html', '200')}" if fault == "503" else "web page", remedy)


def test_the_probe_asks_each_publisher_once(server):
    found = probe.probe(None, server.publishers(commodities_url=None))
    assert all(finding.passed for finding in found)
    assert [f.subject for f in found if f.needed] == ["FRED", "FRED key", "the Philadelphia Fed"]
    assert sorted(request.path.rpartition("/")[2] for request in server.requests) == [
        "OECD_plus6_industrial_production.xlsx",
        "commodities_page_url",
        "current.csv",
        "ebp_csv.csv",
        "routputMvQd.xlsx",
        "vintagedates",
    ]


@pytest.mark.parametrize("fault", ["stall", "drip", "drip-headers"])
def test_the_probe_never_hangs(server, fault):
    server.fail("", fault)
    found = probe.probe(["gdp", "commodities"], server.by_pages(), deadline=0.2)
    assert [finding.detail.endswith("within 0.2 s") for finding in found] == [True] * 3


def test_the_probe_tells_a_wrong_key_from_none(server, monkeypatch):
    server.key = "another"
    reached, key = probe.probe(["nfci"], server.publishers())
    assert reached.passed and not key.passed and "400" in key.detail and "free key" in key.remedy
    monkeypatch.delenv("FRED_API_KEY")
    [key] = probe.probe(["nfci"], server.publishers())
    assert not key.passed and len(server.requests) == 1


def test_the_probe_shows_no_login_of_a_mirror_and_reads_a_local_file(server, tmp_path):
    mirror = server.file_urls["bond_premium_url"].replace("://", "://ada:s3cret@") + "?sig=s3cret"
    settings = {"bond_premium_url": mirror, "world_production_url": str(tmp_path / "gone.csv")}
    found = probe.probe(["bond_premium", "world_production"], server.publishers(**settings))
    assert [finding.passed for finding in found] == [True, False] and "s3cret" not in str(found)
