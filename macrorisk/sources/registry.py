"""Every input that a model can ask for. Another FRED series is one more line."""

from collections.abc import Iterable

from macrorisk.errors import MacroriskError
from macrorisk.sources import fred, fred_qd, gdp, markets, spf
from macrorisk.sources.base import Source
from macrorisk.sources.fred import Series

_UNRATE = Series("UNRATE", "monthly", bounds=(0.5, 100), revised_within=450)
_PAYEMS = Series("PAYEMS", "monthly", bounds=(10_000, 1_000_000), revised_within=90)
_AWHMAN = Series("AWHMAN", "monthly", bounds=(20, 60), revised_within=240)
_FEDFUNDS = Series("FEDFUNDS", "monthly", bounds=(-5, 50))
_CNP16OV = Series("CNP16OV", "monthly", bounds=(10_000, 2_000_000))
_USRECQ = Series("USRECQ", "quarterly", bounds=(0, 1))
# The index for a week comes out on the Wednesday after it.
_NFCI = Series("NFCI", "weekly", delay=5, bounds=(-50, 50), revised_within=60)

SOURCES: dict[str, Source] = {
    source.name: source
    for source in (
        gdp.SOURCE,
        fred.source("unemployment", "the unemployment rate", _UNRATE, required=True),
        spf.MEDIAN_SOURCE,
        spf.RANGE_SOURCE,
        # The pattern `NFCI-*` also finds the Chicago Fed's own nfci-data-series-csv.csv.
        fred.source("nfci", "the NFCI", _NFCI),
        fred.source("payrolls", "payroll employment", _PAYEMS),
        fred.source("hours", "weekly hours in manufacturing", _AWHMAN),
        fred.source("policy_rate", "the federal funds rate", _FEDFUNDS),
        fred.source("population", "the adult civilian population", _CNP16OV),
        fred.source("recessions", "the NBER's recessions", _USRECQ),
        fred_qd.SOURCE,
        *markets.SOURCES,
    )
}


def sources(inputs: Iterable[str] | None = None) -> list[Source]:
    """The sources of these inputs, each once, or of all."""
    names = list(dict.fromkeys(SOURCES if inputs is None else inputs))
    if unknown := [name for name in names if name not in SOURCES]:
        raise MacroriskError(f"there is no input {unknown[0]!r}; choose from {', '.join(SOURCES)}")
    return [SOURCES[name] for name in names]
