"""A stand-in for the publishers on loopback: the FRED API and the other publishers' files.

    with StandIn(folder) as server:
        monkeypatch.setenv("FRED_API_KEY", server.key)
        server.fail("UNRATE", "500", times=2)
        refresh(None, [], server.publishers(), date.today())

It serves a data folder, real or sample. With `today` it serves only what was out by that day, and
`today` may be moved on between runs. The monthly files have no vintages, and are served whole.
"""

import hashlib
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from macrorisk.errors import Unavailable
from macrorisk.realtime.calendar import month_end, parse_quarter
from macrorisk.realtime.vintages import BACKDATED, EXACT, Release
from macrorisk.sources import folder, fred, fred_qd, rtdsm, spf, spf_dates
from macrorisk.sources.base import RawFile
from macrorisk.sources.download.publishers import PHILADELPHIA, Publishers
from macrorisk.sources.registry import SOURCES
from macrorisk.sources.sample import formats
from macrorisk.tables.read import read_table

KEY = "0123456789abcdef0123456789abcdef"
MAX_ROWS, MAX_VINTAGE_DATES = 100_000, 2000
PAGE = b"<!DOCTYPE html><html><body><h1>We have moved</h1></body></html>"


@dataclass
class Request:
    path: str
    query: dict[str, str]
    time: float
    status: int | None = None


class StandIn:
    def __init__(self, data: Path, today: date | None = None):
        self.data, self.today, self.key = Path(data), today, KEY
        self.requests: list[Request] = []
        #: Served in place of the folder's: releases by FRED code, and bytes by file name.
        self.series: dict[str, list[Release]] = {}
        self.files: dict[str, bytes] = {}
        self._faults: list[list] = []
        self._loaded: dict[object, object] = {}
        self._closing = threading.Event()

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.standin = self
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{self._server.server_port}"
        self.fred_url, self.philadelphia_url = f"{url}/fred", f"{url}/philadelphia"
        self.file_urls = {d.setting: f"{url}/files/{name}" for name, d in _DOWNLOADS.items()}
        return self

    def __exit__(self, *error):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def publishers(self, **settings) -> Publishers:
        settings = {"backoff": 0.01} | self.file_urls | settings
        return Publishers(self.philadelphia_url, self.fred_url, **settings)

    def fail(self, where: str, fault: str, times: float = float("inf")):
        """Answer the next requests whose address contains `where` with a fault.

        It is a status such as "500", "429:1" for one with Retry-After, "stall", "drip" (a slow
        body), "drip-headers", "cut" (half of the body), "html" (status 200) or "echo" (an error
        that quotes the key).
        """
        self._faults.append([where, fault, times])

    def recover(self):
        self._faults.clear()

    def _fault(self, address):
        for entry in self._faults:
            if entry[0] in address and entry[2] > 0:
                entry[2] -= 1
                return entry[1]
        return ""

    def _once(self, key, compute):
        if key not in self._loaded:
            self._loaded[key] = compute()
        return self._loaded[key]

    def releases(self, code):
        """A file without vintages is served as one, dated when its last period usually came out."""
        today = self.today or date.today()
        found = self.series.get(code) or self._once(code, lambda: self._read(code))
        if found and found[0].basis == BACKDATED:
            days = _SERIES[code][1].usual_days(found[0].periods)
            out = days <= np.datetime64(today)
            return [
                Release(found[0].periods[out], found[0].values[out], days[out][-1].item(), EXACT)
            ]
        return [release for release in found if release.known_from <= today]

    def _read(self, code):
        with suppress(KeyError, Unavailable):
            name, series = _SERIES[code]
            files = folder.read_folder(self.data, [name])[name]
            return fred.releases(series, fred.own_files(series, files))
        return []

    def api(self, path, query):
        if query.get("api_key") != self.key:
            return _error(400, "The value for variable api_key is not registered.")
        releases = self.releases(query.get("series_id"))
        if not releases:
            return _error(400, "The series does not exist.")
        if path == "/fred/series/vintagedates":
            rows = [f"<vintage_date>{r.known_from}</vintage_date>" for r in releases]
            return _page("vintage_dates", rows, query, 10_000)
        if path != "/fred/series/observations":
            return _error(404, "Not Found.")
        today = self.today or date.today()
        start, end = (
            date.fromisoformat(query.get(f"realtime_{side}", str(today)))
            for side in ("start", "end")
        )
        if today < end < date.max or start > today:
            return _error(400, f"Variable realtime_end can not be after today's date ({today}).")
        if sum(start <= release.known_from <= end for release in releases) > MAX_VINTAGE_DATES:
            return _error(400, "This exceeds the maximum number of vintage dates allowed (2000).")
        since = max(sum(release.known_from <= start for release in releases) - 1, 0)
        rows = [
            f'<observation realtime_start="{max(first, start)}" realtime_end="{min(last, end)}" '
            f'date="{period}" value="{value}"/>'
            for period, value, first, last in formats.spells(releases[since:])
            if first <= end and last >= start
        ]
        return _page("observations", rows, query, MAX_ROWS)

    def file(self, name):
        if name == "current.csv" and name not in self.files:
            held = folder.read_folder(self.data, ["fred_qd"])["fred_qd"]
            out = [f for f in held if fred_qd.vintage_day(f) <= (self.today or date.today())]
            return max(out, key=fred_qd.vintage_day).content if out else None
        if name in self.files or not (self.data / name).exists():
            return self.files.get(name)
        file = RawFile(name, (self.data / name).read_bytes())
        if self.today is None or name in (spf_dates.NAME, *_DOWNLOADS):
            return file.content
        return self._once((name, self.today), lambda: self._as_of_today(file))

    def _as_of_today(self, file):
        if variable := rtdsm.VARIABLES.get(file.name):
            every = self._once(file.name, lambda: rtdsm.snapshots(file, variable))
            out = {m: r for m, r in every.items() if month_end(m.year, m.month) <= self.today}
            return formats.snapshots(variable, out, 4)
        calendar = replace(file, content=(self.data / spf_dates.NAME).read_bytes())
        late = {q for q, day in spf_dates.release_days(calendar).items() if day > self.today}
        sheets = [q.sheet for q in (*spf.MEDIANS, *spf.RANGES) if q.workbooks[0] == file.name]
        tables = {sheet: read_table(file.name, file.content, sheet).rows for sheet in sheets}
        return formats.workbook(
            {s: [row for row in rows if _survey(row) not in late] for s, rows in tables.items()}
        )


_SERIES = {s.code: (name, s) for name, source in SOURCES.items() for s in source.fred}
_DOWNLOADS = {s.download.name.partition("/")[2]: s.download for s in SOURCES.values() if s.download}


def _survey(row):
    if isinstance(row[0], float):
        return int(4 * row[0] + row[1] - 1)
    return parse_quarter(row[0]) if row[0][:1].isdigit() else None


def _error(status, message):
    return status, f'<error code="{status}" message="Bad Request.  {message}"/>'.encode()


def _page(tag, rows, query, most):
    offset, limit = int(query.get("offset", 0)), min(int(query.get("limit", most)), most)
    opening = f'<{tag} count="{len(rows)}" offset="{offset}" limit="{limit}">'
    body = "\n".join([opening, *rows[offset : offset + limit], f"</{tag}>"])
    return 200, f'<?xml version="1.0" encoding="utf-8" ?>\n{body}'.encode()


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def do_GET(self):
        standin, address = self.server.standin, urlsplit(self.path)
        request = Request(address.path, dict(parse_qsl(address.query)), time.monotonic())
        standin.requests.append(request)
        fault, _, wait = standin._fault(self.path).partition(":")
        request.status, body, headers = self._answer(standin, request, fault)
        headers |= {"Content-Length": len(body)} | ({"Retry-After": wait} if wait else {})
        lines = [f"HTTP/1.0 {request.status} X", *(f"{k}: {v}" for k, v in headers.items()), "", ""]
        head = "\r\n".join(lines).encode()
        sent = {"stall": 0, "drip-headers": 0, "drip": len(head), "cut": len(head) + len(body) // 2}
        whole = head + body
        with suppress(OSError):
            self.wfile.write(whole[: sent.get(fault)])
            if fault == "stall":
                standin._closing.wait(600)
            for position in range(sent[fault], len(whole)) if fault.startswith("drip") else ():
                if standin._closing.wait(0.05):
                    break
                self.wfile.write(whole[position : position + 1])

    def _answer(self, standin, request, fault):
        if fault.isdigit():
            return *_error(int(fault), "Try again later."), {}
        if fault == "echo":
            return *_error(400, f"No account has {request.query.get('api_key')}."), {}
        if fault == "html":
            return 200, PAGE, {}
        if request.path.startswith("/fred/"):
            return *standin.api(request.path, request.query), {}
        name = request.path.rpartition("/")[2]
        known = request.path == f"/philadelphia/{PHILADELPHIA.get(name)}/{name}"
        known |= name in _DOWNLOADS and request.path == f"/files/{name}"
        if not known or (content := standin.file(name)) is None:
            return 404, PAGE, {}
        tag = f'"{hashlib.sha256(content).hexdigest()[:16]}"'
        unchanged = self.headers.get("If-None-Match") == tag
        return (304, b"", {"ETag": tag}) if unchanged else (200, content, {"ETag": tag})
