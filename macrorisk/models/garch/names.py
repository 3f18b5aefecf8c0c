"""The grammar of the GARCH models' names: `{ar|spf}-garch[-extra][-joint][-rolling]`."""

from dataclasses import dataclass
from itertools import product

from macrorisk.models.guide import Guide

MEANS = {
    "ar-garch": "the latest value in the mean, and a GARCH(1,1) variance",
    "spf-garch": "the latest value and the SPF median in the mean, and a GARCH(1,1) variance",
}
EXTRAS = {
    "nfci-mean": "financial conditions (NFCI) in the mean",
    "nfci-var": "financial conditions (NFCI) in the variance",
    "iqr-var": "the forecasters' disagreement in the variance (spf-garch only)",
}
JOINTS = {
    "ccc": "normal errors with constant correlations",
    "dcc": "normal errors with dynamic correlations",
    "t": "Student-t errors joined by a t copula",
    "skewt": "Hansen's skew-t errors joined by a t copula",
}
WINDOWS = {"rolling": "estimated on the last 100 quarters"}


@dataclass(frozen=True)
class Parts:
    mean: str
    extra: str | None
    joint: str | None
    window: str | None

    @property
    def name(self) -> str:
        return "-".join(filter(None, (self.mean, self.extra, self.joint, self.window)))

    @property
    def survey(self) -> bool:
        return self.mean == "spf-garch"

    @property
    def rolling(self) -> bool:
        return self.window is not None

    @property
    def description(self) -> str:
        phrases = [
            MEANS[self.mean],
            self.extra and EXTRAS[self.extra].partition(" (spf")[0],
            JOINTS[self.joint] if self.joint else "independent normal errors",
            self.window and WINDOWS[self.window],
        ]
        return "; ".join(filter(None, phrases))


NAMES = {
    parts.name: parts
    for choice in product(MEANS, [None, *EXTRAS], [None, *JOINTS], [None, *WINDOWS])
    if (parts := Parts(*choice)).survey or parts.extra != "iqr-var"
}
_KINDS = {"Mean": MEANS, "Predictor": EXTRAS, "Errors": JOINTS, "Window": WINDOWS}
_GRAMMAR = [
    [kind if place == 0 else "", part if kind == "Mean" else f"-{part}", meaning]
    for kind, parts in _KINDS.items()
    for place, (part, meaning) in enumerate(parts.items())
]
GUIDE = Guide(
    [
        f"The {len(NAMES)} GARCH models of Schick and Opschoor (2026)",
        "A name is a mean, then at most one part of each other kind, in this order.",
        [["Kind", "Part", "Meaning"], *_GRAMMAR],
        "Without those parts, errors are independent normals and the window expands.",
        "For example: spf-garch-ccc, ar-garch-nfci-mean-t, spf-garch-rolling.",
    ],
    {name: parts.description for name, parts in NAMES.items()},
)
