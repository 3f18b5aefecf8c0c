"""Schick and Opschoor (2026): Figures 2 to 5 and B.1 to B.9."""

from collections.abc import Sequence

import pandas as pd

from macrorisk.economy.calendar import target_span
from macrorisk.economy.declaration import JOINT
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.evaluation.copulas import copula_history
from macrorisk.evaluation.records import cells
from macrorisk.evaluation.rossi_sekhposyan import rossi_sekhposyan
from macrorisk.evaluation.scores import score
from macrorisk.evaluation.window import Window
from macrorisk.forecasting.running import run_models
from macrorisk.forecasting.schedule import backfill_requests
from macrorisk.models.registry import get_model
from macrorisk.realtime.information import Data
from macrorisk.realtime.outcomes import outcomes
from macrorisk.report.blocks import Block, Section, Text
from macrorisk.report.exhibits import diagnostics
from macrorisk.report.exhibits.scenario_history import against_marginal, side_by_side
from macrorisk.report.run_view import RunView
from macrorisk.scenarios.conditional.history import scenario_history

SAMPLE, PANDEMIC, WHOLE = ("1990Q1", "2019Q4"), ("2020Q1", "2023Q4"), ("1990Q1", "2025Q3")
CCC, AR, T = "spf-garch-ccc", "ar-garch-ccc", "spf-garch-t"
NEAR, FAR = (1, 0), (3, 2)
_BAD = ("stagflation", "inflation-surge", "slump")
_PITS = (
    "Before and after the survey. The paper finds growth and inflation well calibrated, and "
    "unemployment only in its tails. The grey band allows for forecasts that overlap, and the "
    "dashed one takes the PITs as independent."
)


def figures(data: Data, made: pd.DataFrame) -> dict[str, Section]:
    """`made` has the forecasts that the tables needed, which are not made again."""
    paper = _Paper(data, made)
    plans = {
        "2": (
            "Downside scenarios for growth",
            "The paper finds the 10% quantile about 2 points lower one quarter ahead, and 1.5 "
            "lower in the nowcast.",
            lambda name: paper.scenarios(name, _BAD[:1], NEAR),
        ),
        "3": (
            "The correlations behind the scenarios",
            "The paper finds growth and unemployment correlated at about −0.5 one quarter ahead, "
            "and −0.3 in the nowcast.",
            lambda name: paper.copulas(name, CCC, diagnostics.correlations),
        ),
        "4": (
            "Downside scenarios with and without the survey",
            "The paper finds that the survey moves the scenario most in the nowcast, and lets it "
            "recover sooner after 2008.",
            lambda name: paper.two(name, (AR, CCC), NEAR),
        ),
        "5": (
            "Scenarios in the pandemic",
            "The paper finds that the nowcasts kept up with it, and the forecasts did not.",
            lambda name: paper.scenarios(name, _BAD, NEAR, PANDEMIC),
        ),
        "B.1": ("The PITs of spf-garch", _PITS, lambda name: paper.pits(name, NEAR)),
        "B.2": (
            "Upside scenarios for inflation",
            "The paper finds a shift of 0.4 points at both horizons.",
            lambda name: paper.scenarios(name, _BAD[1:2], NEAR),
        ),
        "B.3": (
            "Upside scenarios for unemployment",
            "The paper finds a shift of 0.4 points one quarter ahead, and 0.2 in the nowcast.",
            lambda name: paper.scenarios(name, _BAD[2:], NEAR, week=4),
        ),
        "B.4": (
            "Downside scenarios under normal errors and the t copula",
            "The paper finds the t copula's 10% quantile about 0.7 points lower one quarter "
            "ahead, and nearly the same in the nowcast.",
            lambda name: paper.two(name, (CCC, T), NEAR),
        ),
        "B.5": (
            "Degrees of freedom",
            "One quarter ahead, the paper finds the copula's at about 20, and inflation close to "
            "normal. They can be at most 200.",
            lambda name: paper.copulas(name, T, diagnostics.degrees_of_freedom),
        ),
        "B.6": ("The PITs further ahead", _PITS, lambda name: paper.pits(name, FAR)),
        "B.7": ("Scenarios further ahead", "", lambda name: paper.scenarios(name, _BAD, FAR)),
        "B.8": ("Figure 4, further ahead", "", lambda name: paper.two(name, (AR, CCC), FAR)),
        "B.9": ("Figure B.4, further ahead", "", lambda name: paper.two(name, (CCC, T), FAR)),
    }
    sections = {}
    for figure, (title, words, draw) in plans.items():
        try:
            blocks = draw(f"figure-{figure.replace('.', '').lower()}")
        except MacroriskError as reason:
            blocks = [Text(f"Not available: {reason}.", "missing")]
        sections[f"Figure {figure}"] = Section(title, [Text(words)] * bool(words) + blocks)
    return sections


class _Paper:
    def __init__(self, data: Data, made: pd.DataFrame) -> None:
        known = data.known_on(data.newest_release)
        self.data, self.made = data, made
        self.outcomes, self.run = outcomes(known), RunView(info=known)

    def forecasts(
        self, models: Sequence[str], horizons: Sequence[int], span: tuple[str, str], week: int = 8
    ) -> pd.DataFrame:
        found, until = [get_model(name) for name in models], self.data.newest_release
        requests = backfill_requests(found, target_span(*span), [week], horizons, until)
        wanted = [(model.name, day.isoformat(), h) for model, day, h in requests]

        def keys() -> pd.MultiIndex:
            return pd.MultiIndex.from_frame(self.made.loc[:, ["model", "origin", "horizon"]])

        held = set(keys())
        if more := [one for key, one in zip(wanted, requests, strict=True) if key not in held]:
            self.made = pd.concat([self.made, run_models(self.data, more).forecasts])
        if (rows := self.made.loc[keys().isin(wanted)]).empty:
            raise MacroriskError(f"the data give no forecast of {' to '.join(span)}")
        return rows

    def scenarios(
        self,
        name: str,
        scenarios: Sequence[str],
        horizons: Sequence[int],
        span: tuple[str, str] | None = None,
        week: int = 8,
    ) -> list[Block]:
        span = span or SAMPLE
        whole = self.forecasts([CCC], horizons, span, week).dropna(subset="joint")
        history = scenario_history(whole, scenarios=scenarios, outcomes=self.outcomes)
        drawn = (against_marginal(f"{name}-{one}", history, one, self.run) for one in scenarios)
        return [*(block for blocks in drawn for block in blocks), *_reach(whole, span)]

    def two(self, name: str, models: Sequence[str], horizons: Sequence[int]) -> list[Block]:
        rows = self.forecasts(models, horizons, SAMPLE).dropna(subset="joint")
        history = scenario_history(rows, scenarios=_BAD[:1], outcomes=self.outcomes)
        return [*side_by_side(name, history, _BAD[0], models, self.run), *_reach(rows, SAMPLE)]

    def copulas(self, name: str, model: str, draw: diagnostics.CopulaChart) -> list[Block]:
        rows = copula_history(self.forecasts([model], NEAR, WHOLE))
        return [*diagnostics.copula_tabs(name, rows, draw, self.run), *_reach(rows, WHOLE)]

    def pits(self, name: str, horizons: Sequence[int]) -> list[Block]:
        rows = [self.forecasts(["spf-garch"], horizons, SAMPLE, week) for week in (4, 8)]
        scores, charts = score(pd.concat(rows, ignore_index=True), self.outcomes), []
        found = cells(scores.loc[scores["variable"] != JOINT], Window.parse(*SAMPLE))
        for cell in sorted(found, key=lambda cell: -cell.horizon):
            pits, overlap = cell.values["pit"][:, 0], cell.overlap(0)
            charts.append(
                diagnostics.pit_curve(
                    f"{name}-{cell.variable}-w{cell.week}-h{cell.horizon}",
                    US.variable(cell.variable),
                    pits,
                    overlap,
                    float(rossi_sekhposyan(pits, overlap)["whole"].largest.p_value),
                    across=3,
                    when=f"(horizon {cell.horizon}, week {cell.week})",
                    both_bands=True,
                )
            )
        return charts


def _reach(rows: pd.DataFrame, span: tuple[str, str]) -> list[Text]:
    last = str(rows["target"].max())
    note = f"The paper goes further, but these data give no joint forecast after {last}."
    return [Text(note, "note")] * (last < span[1])
