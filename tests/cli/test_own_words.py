"""Every output of an economy without vintages: its own words, the notice, and nothing of the US."""

import io
import re
import shlex
import shutil
from datetime import date
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.scenarios.synthesis.defaults import Defaults
from macrorisk.tasks.scope import Scope
from support import inline as stand_ins
from support.commands import contents
from support.economies import one_variable
from support.pages import US_WORDS, words

NAME = "=Ελλάς/<b>Isles</b>"
NOTICE = "The record is pseudo-real-time: it lacks past vintages of goods and pay."
DECLARATION = f"""\
name = "{NAME}"
record_from = "2014Q1"
horizons = [0, 1]
models = ["house", "ar-garch-ccc"]
scenarios.squeeze = {{ variable = "x1", given = "x2 >= q90" }}
scenarios.ease = {{ variable = "x1", given = "x2 <= q10" }}
events.shrinking = "x1 < 0 in 2 consecutive quarters"
series.goods = {{ file = "goods.csv", frequency = "quarterly" }}
series.pay = {{ file = "pay.csv", frequency = "quarterly" }}

[variables.x1]
label = "Exports of goods"
series = "goods"
measure = "log-change"
bad_tail = "low"

[variables.x2]
label = "=Μισθός <b>a/b</b>"
series = "pay"
measure = "level"
bad_tail = "high"
target = 3
"""
FILES = {
    "isles.toml": DECLARATION,
    "stories.csv": "scenario,p15,p50,p85\nslump,-2,0,2\n",
    "path.csv": "quarter,x1\n2020Q1,-1\n",
}
SPAN, PAGE = "--from 2014Q1 --to 2019Q2", "--report page.html"
ANSWERS = [
    "backfill --from 2019Q2 --to 2019Q2 --weeks 6 --horizons 1 --workers 1",
    f"evaluate {SPAN} --horizons 1 --workers 1 {PAGE}",
    f"synthesize stories.csv {PAGE}",
    "synthesize stories.csv --target 2020 --model house",
    "condition x1 --given 'x2 > 3'",
    f"condition --from 2018Q1 --to 2019Q2 --model house --horizons 1 {PAGE}",
    "events --draws 2000",
    f"bands --draws 2000 {PAGE}",
    f"plausibility path.csv --draws 2000 {PAGE}",
    "risk",
    "trace house 2019-11-14",
]
EXPORTS = [
    "export forecasts",
    "synthesize stories.csv --format csv",
    "condition x1 --given 'x2 > 3' --format csv",
    "events --draws 2000 --format csv",
    "risk --format csv",
]


@pytest.fixture(scope="module")
def isles(tmp_path_factory):
    """The command after a weekly run, what that printed, and all that it sent to Prefect."""
    folder, rng, sent = tmp_path_factory.mktemp("isles"), np.random.default_rng(3), []
    quarters = pd.period_range("2000Q1", "2019Q3", freq="Q")
    goods = 100 * np.exp(rng.normal(0.005, 0.005, len(quarters)).cumsum())
    for name, values in ("goods", goods), ("pay", rng.normal(3, 0.5, len(quarters))):
        pd.DataFrame({"period": quarters, "value": values}).to_csv(
            folder / f"{name}.csv", index=False
        )
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    command = stand_ins.Inline.at(folder)
    with patch.object(stand_ins, "announce", lambda *given, **named: sent.append((given, named))):
        printed = command(
            "weekly", "--economy", "isles.toml", "--as-of", "2019-11-14", "--workers", 1
        )
    return command, printed, sent


def own(text):
    # That is how `house` describes itself, everywhere.
    assert not re.findall(f"{US_WORDS}|(?i:flation)", text.replace("a survey or else", ""))
    return text


def test_the_summary_and_the_report_agree_with_their_labels(isles):
    command, printed, _ = isles
    page = words(command.folder / "macrorisk-store-isles/reports/000001.html")
    assert NOTICE in own(printed) and NOTICE in own(page)
    assert "=Μισθός <b>a/b</b>-at-Risk 95%" in printed and "the set 'built-in'" in printed
    for said in "Exports of goods are put at", "goods have a 90%", "</b> is put", "Downside risk":
        assert said in page
    assert "Baseline: an autoregression" in page and "Not available" not in page
    assert not re.search("goods (is|has|fails|passes|falls) ", page)


def test_python_starts_from_the_economys_own_defaults(isles):
    data = mr.load_data(isles[0].folder, economy=isles[0].folder / "isles.toml")
    assert set(mr.forecast(data, as_of="2019-11-14").forecasts["model"]) == {"house"}
    with pytest.raises(mr.MacroriskError, match="regress is for the US"):
        mr.regress(data)


def test_without_a_survey_the_baseline_is_an_autoregression_with_its_own_errors(isles):
    data = mr.load_data(isles[0].folder, economy=isles[0].folder / "isles.toml")
    info = data.known_on(date(2019, 11, 14))
    pay = pd.Series(info.history("x2").values)
    mean, variance = pay.rolling(40, 1).mean(), pay.rolling(40, 1).var(ddof=0)
    slope = (1 - (pay.diff() ** 2).rolling(40, 1).mean() / (2 * variance)).clip(0, 1)
    two_ahead = mean + slope**2 * (pay - mean)
    errors = (pay - two_ahead.shift(2)).iloc[:-1].tail(40)
    subject = mr.Quantity("x2", info.quarter + 1, info.quarter + 1)
    found = Defaults(info, pd.DataFrame(), "", "log").baseline(subject).density
    assert (found.loc, found.scale) == pytest.approx(
        (two_ahead.iloc[-1], (errors**2).mean() ** 0.5)
    )


def test_prefect_gets_keys_of_its_own_and_text_that_stays_text(isles):
    *_, sent = isles
    keys = [named.get("key") or given[1] for given, named in sent]
    scope = Scope(NAME)
    assert keys == [*map(scope.key, ["outlook", "ranking", "data-freshness", "report"])]
    for given, named in sent:
        text = own(named.get("description") or given[0])
        assert NOTICE in text and r"\<b\>Isles" in text and "<b>" not in text


@pytest.mark.parametrize("line", ANSWERS)
def test_each_answer_and_its_page(isles, line):
    command, *_ = isles
    printed = command(*shlex.split(line), "--economy", "isles.toml")
    assert own(printed).count(NOTICE) == 1
    if PAGE in line:
        assert NOTICE in own(words(command.folder / "page.html"))
        assert "<b>a/b" not in (command.folder / "page.html").read_text("utf-8")


@pytest.mark.parametrize("line", EXPORTS)
def test_an_export_has_the_notice_on_standard_error(isles, line):
    done = isles[0].run(*shlex.split(line), "--economy", "isles.toml")
    assert NOTICE in own(done.stderr) and NOTICE not in done.stdout
    rows = pd.read_csv(io.StringIO(done.stdout))
    assert len(rows) and not rows.map(lambda cell: str(cell).startswith("=")).any(axis=None)


@pytest.mark.parametrize(
    "line",
    [*ANSWERS, "export scores", "report", "runs", "verify", "prune --keep 1", "weekly", "serve"],
)
def test_the_store_is_refused_untouched_for_another_economy(isles, inline, line):
    folder, other = isles[0].folder, one_variable(inline.folder / "data")
    for name in FILES:
        shutil.copy(folder / name, inline.folder)
    before = contents(store := folder / "macrorisk-store-isles")
    said = inline.refusal(*shlex.split(line), "--economy", other, "--store", store)
    assert f"holds {NAME!r}" in said and contents(store) == before
