"""A stand-in for the ECB on loopback, written from the documentation of its data service.

`/service/data/FLOW/KEY` answers with SDMX-CSV if `format=csvdata` or the `Accept` header asks for
it, and otherwise with XML. It knows `includeHistory`, `lastNObservations` and `startPeriod`, gives
404 for a key without data, and 304 to `If-Modified-Since`. The figures are made up.

The real-time database is frozen every twelve weeks, and the current series are up to date. Beside
the faults of `StandIn.fail` there are "short" and "short-row": status 200 and half of the reply.
"""

import io
import zipfile
from datetime import date, timedelta

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import quarter_name, quarter_of
from macrorisk.sources.download.publishers import Publishers
from support.standin import UNLIMITED, StandIn

#: For each input: its key in the real-time database, its current key, its frequency and its lag.
KEYS = {
    "gdp": (
        "RTD/Q.S0.S.G_GDPM_TO_C.E",
        "MNA/Q.Y.I10.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N",
        "Q",
        30,
    ),
    "hicp": ("RTD/M.S0.N.P_C_OV.X", "HICP/M.U2.N.000000.4D0.INX", "M", 18),
    "unemployment": ("RTD/M.S0.S.L_UNETO.F", "LFSI/M.I10.S.UNEHRT.TOTAL0.15_74.T", "M", 32),
}
STRESS = "CISS/D.U2.Z0Z.4F.EC.SS_CIN.IDX"
FIRST_FREEZE = date(2020, 1, 22)
TITLES = (
    "INFLATION EXPECTATIONS; YEAR-ON-YEAR CHANGE IN HICP",
    "GROWTH EXPECTATIONS; YEAR-ON-YEAR CHANGE IN REAL GDP",
    "EXPECTED UNEMPLOYMENT RATE; PERCENTAGE OF LABOUR FORCE",
)


def survey_round(quarter, shift=0.0):
    """Two forecasters, whose means are 2, 1.5 and 8 plus `shift`, and one who gave only bins."""
    year, lines = quarter // 4, []
    month = f"{pd.Period(quarter_name(quarter + 3)).end_time:%Y%b}"
    rolling = month, quarter_name(quarter + 2), month
    for title, mean, ahead in zip(TITLES, (2, 1.5, 8), rolling, strict=True):
        lines += [f"{title},,,,", "TARGET_PERIOD,FCT_SOURCE,POINT,T0_0,F0_0"]
        for target in year, ahead, year + 1:
            points = mean + shift - 0.5, mean + shift + 0.5, ""
            lines += [f"{target},{n},{point},10,90" for n, point in enumerate(points, 1)]
        lines.append(",,,,")
    lines += ["ASSUMPTIONS,,,,", "TARGET_PERIOD,FCT_SOURCE,OIL,IR,USD", f"{year},1,160,2,1.1"]
    return "\r\n".join(lines) + "\r\n"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def observations(name, day):
    """The series as it stood on a day. Its newest value is a tenth of a percent too low."""
    frequency, lag = KEYS[name][2:]
    periods = pd.period_range("2008-01", day - timedelta(lag - 1), freq=frequency)[:-1]
    noise = np.random.default_rng(len(name)).normal(size=len(periods)).cumsum()
    trend = np.exp(0.002 * (np.arange(len(periods)) + noise))
    values = {"gdp": 2e6 * trend, "hicp": 80 * trend, "unemployment": 8 + noise / 10}[name]
    values[-1] *= 0.999
    spelled = periods.strftime("%Y-Q%q" if frequency == "Q" else "%Y-%m")
    return dict(zip(spelled, values.round(3), strict=True))


class Ecb(StandIn):
    def __init__(self, today=None):
        super().__init__(".", today or date.today())
        #: Served in place of a key's own reply.
        self.replies: dict[str, bytes] = {}

    @property
    def addresses(self):
        survey = f"{self.url}/files/SPF_individual_forecasts.zip"
        return {"ecb_url": f"{self.url}/service/data", "ecb_survey_url": survey}

    @property
    def environment(self):
        return {f"MACRORISK_{name.upper()}": url for name, url in self.addresses.items()}

    def publishers(self, **settings):
        return Publishers(**{"backoff": 0.01} | UNLIMITED | self.addresses | settings)

    @property
    def freezes(self):
        return pd.date_range(FIRST_FREEZE, self.today, freq="84D").date.tolist()

    def file(self, name):
        """A round comes out on the 25th day of its quarter."""
        quarters = range(4 * 2009, quarter_of(self.today - timedelta(24)) + 1)
        own = {f"{quarter_name(quarter)}.csv": survey_round(quarter) for quarter in quarters}
        return self.files.get(name) or zipped(own)

    def service(self, request, fault):
        if not request.path.startswith("/service/data/"):
            return None
        key, query = request.path.removeprefix("/service/data/"), request.query
        if query.get("format") != "csvdata" and "csv" not in request.headers.get("Accept", ""):
            return 200, b'<?xml version="1.0"?><message:GenericData/>', {}
        asked = key, self.today, *query.items()
        body = self.replies.get(key) or self._once(asked, lambda: self._table(key, query))
        if not body:
            return 404, b"No results found.", {}
        changed = self.freezes[-1] if key.startswith("RTD") else self.today
        stamp = f"{changed:%a, %d %b %Y} 14:30:00 GMT"
        if request.headers.get("If-Modified-Since") == stamp and key not in self.replies:
            return 304, b"", {}
        half = len(body) // 2
        end = {"short": half, "short-row": body.index(b"\n", half) + 1} if fault else {}
        return 200, body[: end.get(fault)], {"Last-Modified": stamp}

    def _table(self, key, query):
        history, rows = query.get("includeHistory") == "true", []
        if key == STRESS:
            days = pd.bdate_range("2008-01-01", self.today - timedelta(1))
            values = (0.3 + 0.2 * np.sin(np.arange(len(days)) / 90)).round(4)
            rows = list(zip(days.strftime("%Y-%m-%d"), values, strict=True))
        for name, (frozen, current, *_) in KEYS.items():
            if key == frozen and history:
                before = {}
                for day in self.freezes:
                    now, since = observations(name, day), f"{day}T15:30:00.000+01:00"
                    changed = (row for row in now.items() if row not in before.items())
                    rows += [(*row, "Replace", since, "") for row in changed]
                    before = now
                rows.sort()
            elif key in (frozen, current):
                day = self.freezes[-1] if key == frozen else self.today
                rows = list(observations(name, day).items())
        rows = [row for row in rows if row[0] >= query.get("startPeriod", "")]
        rows = rows[-int(query.get("lastNObservations", 0)) :]
        lines = ["KEY,FREQ,TIME_PERIOD,OBS_VALUE" + ",ACTION,VALID_FROM,VALID_TO" * history]
        series = key.replace("/", "."), key.partition("/")[2][:1]
        lines += [",".join(map(str, (*series, *row))) for row in rows]
        return "".join(f"{line}\r\n" for line in lines).encode() * bool(rows)
