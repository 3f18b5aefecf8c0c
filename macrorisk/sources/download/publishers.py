"""Where the publishers are, and how patiently they are asked."""

import os
from dataclasses import dataclass
from urllib.parse import urlsplit

from macrorisk.errors import MacroriskError

_SNAPSHOTS = "real-time-data/data-files/xlsx"
_SURVEY = "survey-of-professional-forecasters"

#: The folder of each of the Philadelphia Fed's files, below `Publishers.philadelphia_url`.
PHILADELPHIA = {
    "routputMvQd.xlsx": _SNAPSHOTS,
    "pMvQd.xlsx": _SNAPSHOTS,
    "medianGrowth.xlsx": f"{_SURVEY}/historical-data",
    "medianLevel.xlsx": f"{_SURVEY}/historical-data",
    "Dispersion_1.xlsx": f"{_SURVEY}/historical-data",
    "Dispersion_2.xlsx": f"{_SURVEY}/historical-data",
    "spf-release-dates.txt": _SURVEY,
}

#: The files with an address each, by its setting. World production has no stable one.
FILES = {
    "fred_qd_url": "https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research"
    "/fred-md/quarterly/current.csv",
    "bond_premium_url": "https://www.federalreserve.gov/econres/notes/feds-notes/ebp_csv.csv",
    "commodities_url": "https://thedocs.worldbank.org/en/doc/74e8be41ceb20fa0da750cda2f6b9e4e"
    "-0050012026/related/CMO-Historical-Data-Monthly.xlsx",
    "world_production_url": None,
}

KEY_ADVICE = (
    "get a free key at https://fredaccount.stlouisfed.org/apikeys and set FRED_API_KEY, "
    "or try the simulated economy with --data sample"
)
FRED_NOTICE = (
    "This product uses the FRED® API but is not endorsed or certified by the "
    "Federal Reserve Bank of St. Louis."
)


@dataclass(frozen=True)
class Publishers:
    """The settings of a live run. The key is not among them, so they are safe to show and store."""

    philadelphia_url: str = "https://www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data"
    fred_url: str = "https://api.stlouisfed.org/fred"
    #: Seconds that one request may take from start to end, however steadily its bytes trickle in.
    timeout: float = 120.0
    attempts: int = 4
    #: Seconds before the second attempt. The wait doubles each time.
    backoff: float = 2.0
    #: The longest `Retry-After` that is worth waiting for, in seconds.
    longest_wait: float = 120.0
    requests_per_minute: int = 120
    #: For each of `FILES`, a URL or the path of a file, in place of the publisher's address.
    fred_qd_url: str | None = None
    bond_premium_url: str | None = None
    commodities_url: str | None = None
    world_production_url: str | None = None

    def __post_init__(self) -> None:
        given = (url for name in FILES if "://" in (url := getattr(self, name) or ""))
        for url in (self.philadelphia_url, self.fred_url, *given):
            try:
                parts = urlsplit(url)
                valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
            except ValueError:
                valid = False
            if not valid:
                raise MacroriskError(
                    f"{url!r} is not a publisher's address; start it with https://"
                )
        if not (self.timeout > 0 and self.backoff >= 0):
            raise MacroriskError(
                "the download timeout must be positive, and the backoff not negative"
            )
        if min(self.attempts, self.requests_per_minute) < 1:
            raise MacroriskError("downloads need at least one attempt, and one request a minute")

    def address(self, name: str) -> str:
        return f"{self.philadelphia_url.rstrip('/')}/{PHILADELPHIA[name]}/{name}"

    def place_of(self, setting: str) -> str | None:
        """Where one of `FILES` is. Whoever reads FRED from a mirror is not sent to a publisher."""
        public = self.fred_url == Publishers.fred_url
        return getattr(self, setting) or (FILES[setting] if public else None)


def fred_key() -> str:
    """The user's key. It asks no publisher, so call it early to fail at once."""
    key = os.environ.get("FRED_API_KEY", "").strip().strip("'\"")
    if not key:
        raise MacroriskError(f"live data need a FRED API key: {KEY_ADVICE}")
    return key
