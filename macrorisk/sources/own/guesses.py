"""What a series probably is, by its header and by its figures."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from macrorisk.economy.declaration import Measure, Tail
from macrorisk.economy.reading import RESERVED
from macrorisk.errors import MacroriskError
from macrorisk.realtime.series import Monthly, Quarterly
from macrorisk.sources.own import checks
from macrorisk.sources.own.finding import Found
from macrorisk.tables.dates import folded

GROWTH, INFLATION, UNEMPLOYMENT, INDEX = "growth", "inflation", "unemployment", "financial index"
CORE = (GROWTH, INFLATION, UNEMPLOYMENT)
#: The first that fits a header, in small letters and without accents, names its kind.
_KINDS = {
    UNEMPLOYMENT: r"unemp|unrate|jobless|arbeitslos|chomage|\bparo\b|desempl|desempreg|disoccup"
    r"|desocupa|werklo|bezrobo|nezamest|безработ|失[业業]",
    INFLATION: r"cpi|hicp|\bipca?\b|vpi|infla|\binfl\b|deflat|consumer price|verbraucherpreis"
    r"|prix a la conso|al consumo|ипц|инфляц|物[价価]",
    INDEX: r"fci\b|\bciss\b|\bfsi\b|stress|financial (cond|index)|spread|\bvix\b",
    "": r"nominal|current pr|\bgap\b|debt|credit|potential|capita\b|(%|of|to) ?gdp",
    GROWTH: r"g[dn]p|\b(bip|pib|pil|bbp|bnp|pkb|hdp|ввп)\b|gross domestic|bruttoinland|output"
    r"|^growth|国内[生総]",
}
_PERCENT = r"%|percent|\bpct\b|growth|infla|\b[yq] ?o? ?[yq]\b"
_FARMING = r"crop|harvest|hectare|\bha\b|acre"
_FALLS_HURT = r"growth|employ|confidence|sentiment|pmi|utili[sz]|balance|\bgap\b|return"


@dataclass(frozen=True)
class Guess:
    found: Found
    kind: str
    measure: Measure
    bad_tail: Tail
    #: Why it has that measure.
    reason: str
    history: Quarterly
    scale: float = 1
    #: The names of its variable and of its series.
    name: str = ""
    series: str = ""

    @property
    def label(self) -> str:
        return self.found.series.label

    @property
    def title(self) -> str:
        """An amount's header does not say that its growth is what is forecast."""
        word = "inflation" if self.kind == INFLATION else "growth"
        return self.label if self.measure == "level" else f"{self.label} {word}"

    @property
    def is_market_price(self) -> bool:
        words = _words(self.label)
        named = bool(re.search(r"spread|\bvix\b|yield", words)) and not re.search(_FARMING, words)
        percent = self.measure == "level" and bool(np.median(self.found.release.values) < 50)
        dated = self.found.has_vintages or "known_from" in dict(self.found.series.columns)
        return named and percent and not dated


def kind_of(header: str) -> str:
    return next((kind for kind, words in _KINDS.items() if re.search(words, _words(header))), "")


def guess(found: Found) -> Guess:
    """Raises `MacroriskError` if no measure suits the series."""
    series, release, words = found.series, found.release, _words(found.series.label)
    kind = kind_of(series.label)
    monthly = series.frequency == "monthly"
    levels = Monthly.of(release).whole_quarters() if monthly else Quarterly.of(release)
    measure, reason = "level", "it looks like a rate, in percent"
    if kind != INDEX and _is_amount(found, kind):
        measure, reason = "log-change", "it looks like an index or an amount"
        if _is_seasonal(levels):
            measure, reason = "year-on-year", f"{reason} that is not seasonally adjusted"
    history = levels.measured(measure)
    cause = checks.shortness(series, release, history.values) or checks.filled_down(series, release)
    if cause := cause or (kind != INDEX and checks.fault(series, measure, release)):
        raise MacroriskError(f"{series.file}: {cause}")
    high = kind in (INFLATION, UNEMPLOYMENT, INDEX) or (
        measure == "level" and kind != GROWTH and not re.search(_FALLS_HURT, words)
    )
    made = Guess(found, kind, measure, "high" if high else "low", reason, history)
    sizes = abs(release.values)
    if measure == "level" and kind not in ("", INDEX) and sizes.max() < 0.35:
        return replace(made, scale=100, reason="it looks like a rate, as a fraction")
    return made


def with_names(made: Guess, others: Collection[Guess]) -> Guess:
    """A series is named for its header. So is its variable, unless it is the first of a kind."""
    spelled = re.sub(r"[^a-z0-9]+", "_", _words(made.label).replace("'", "")).strip("_")[:28]
    stem = re.sub(r"^(?![a-z])", "series_", spelled or made.kind.replace(" ", "_")).rstrip("_")
    taken = {*RESERVED, *(name for one in others for name in (one.name, one.series))}
    names = [stem, *(f"{stem}_{n}" for n in range(2, len(taken) + 2))]
    series = next(name for name in names if name not in taken)
    first = made.kind in CORE and made.kind not in taken
    return replace(made, name=made.kind if first else series, series=series)


def _words(label: str) -> str:
    return re.sub(r"[_/]", " ", folded(label))


def _is_amount(found: Found, kind: str) -> bool:
    values, series = found.release.values, found.series
    if values.min() <= 0 or checks.are_rates(values, series):
        return False
    if checks.are_amounts(values, series):
        return True
    if kind == UNEMPLOYMENT or re.search(_PERCENT, _words(series.label)):
        return False
    return bool(kind or np.median(values) > 70 or np.mean(np.diff(values) > 0) > 0.8)


def _is_seasonal(levels: Quarterly) -> bool:
    """Whether the quarter of the year explains more of its changes than chance would."""
    changes = levels.log_change().values
    known = np.isfinite(changes)
    seasons, changes = np.flatnonzero(known) % 4, changes[known]
    if len(changes) < 12:
        return False
    # The pandemic's quarters would otherwise drown the seasons.
    changes = np.clip(changes, *np.quantile(changes, [0.05, 0.95]))
    means = np.bincount(seasons, changes) / np.maximum(np.bincount(seasons), 1)
    return bool(means[seasons].var() > max(0.25, 12 / len(changes)) * changes.var() + 1e-9)
