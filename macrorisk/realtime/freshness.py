"""When an input is too old to forecast from."""

from datetime import date, timedelta

from macrorisk.errors import Unavailable
from macrorisk.realtime.calendar import quarter_name, quarter_of
from macrorisk.realtime.vintages import Release

GDP_QUARTERS = 3
UNEMPLOYMENT_MONTHS = 4
NFCI_WEEKS = 6
OTHER_QUARTERS = 2
#: A survey looks four quarters ahead, so an older one reaches no horizon.
SURVEY_QUARTERS = 4


def last_period(series: str, release: Release) -> str:
    """The newest period of a release, spelled at the series' own frequency."""
    last: date = release.periods[-1].item()
    if series == "nfci":
        return last.isoformat()
    quarterly = all(period.month % 3 == 1 for period in release.periods[-3:].tolist())
    return quarter_name(quarter_of(last)) if quarterly else f"{last:%Y-%m}"


def require_fresh(series: str, release: Release, origin: date) -> None:
    last: date = release.periods[-1].item()
    quarters = quarter_of(origin) - quarter_of(last)
    months = 12 * (origin.year - last.year) + origin.month - last.month
    match series.split("."):
        case ["gdp", *_]:
            old, limit = quarters > GDP_QUARTERS, f"{GDP_QUARTERS} quarters"
        case ["unemployment"]:
            old, limit = months > UNEMPLOYMENT_MONTHS, f"{UNEMPLOYMENT_MONTHS} months"
        case ["nfci"]:
            old, limit = origin - last > timedelta(weeks=NFCI_WEEKS), f"{NFCI_WEEKS} weeks"
        case ["spf" | "spf_iqr", *_]:
            old, limit = quarters > SURVEY_QUARTERS, f"{SURVEY_QUARTERS} quarters"
        case _:
            old, limit = quarters > OTHER_QUARTERS, f"{OTHER_QUARTERS} quarters"
    if old:
        ends = last_period(series, release)
        raise Unavailable(f"{title(series)} ends at {ends}, more than {limit} back")


def title(series: str) -> str:
    """A series as a sentence would name it."""
    match series.split("."):
        case ["gdp", "real"]:
            return "real GDP"
        case ["gdp", "prices"]:
            return "the GDP price index"
        case ["spf", variable, *_]:
            return f"the survey for {variable}"
        case ["spf_iqr", variable, *_]:
            return f"the survey's disagreement on {variable}"
        case ["nfci"]:
            return "the NFCI"
        case ["policy_rate"]:
            return "the policy rate"
        case ["fred_qd", *_]:
            return "FRED-QD"
        case ["bond_premium"]:
            return "the excess bond premium"
        case ["commodities", index]:
            return f"the {index} price index"
        case ["world_production"]:
            return "world industrial production"
        case _:
            return series
