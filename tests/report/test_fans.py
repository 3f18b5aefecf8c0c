"""Fans with tilts and stated paths, densities, and the page of the paper on joint bands."""

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.densities.paths import Paths
from macrorisk.models.dsge import estimation, parameters
from macrorisk.paths.stated_path import StatedPath
from macrorisk.realtime.series import Quarterly
from macrorisk.replication import joint_bands, joint_figures
from macrorisk.replication.page import replication_page
from macrorisk.report.blocks import charts_in
from macrorisk.report.exhibits.paths import About, PathExhibits
from support.browser import charts_of
from support.paths import FIRST, gaussian_paths

PATHS = gaussian_paths(20_000).select(["growth"])


def exhibits(paths=PATHS, untilted=None, last=FIRST - 1):
    history = last and Quarterly(last - 19, np.full(20, 2.0))
    return PathExhibits(paths, "mine", lambda name: About(name, name, "Percent", history), untilted)


def drawn(chart, name):
    return [trace for trace in chart.spec()["data"] if trace["visible"] and trace["name"] == name]


def test_a_tilted_fan_has_both_bands_and_says_how_they_differ():
    tilted = mr.tilt_paths(PATHS, variance_share=0.25)
    shown = exhibits(tilted, PATHS)
    [chart] = charts_in(shown.bands(shown.band_rows(list(PATHS.cells()), [0.68])).blocks)
    for paths, name in (tilted, "68% joint"), (PATHS, "68% joint, untilted"):
        upper = mr.bands(paths, [0.68])["joint_upper"]
        assert drawn(chart, name)[1]["y"] == pytest.approx([2, *upper], abs=1e-4)
    assert float(chart.title.rpartition("narrows the 68% joint band by ")[2][:-1]) == pytest.approx(
        50, abs=2
    )


@pytest.mark.parametrize(
    ("last", "start"), [(FIRST - 1, "2008-07"), (FIRST - 2, "2008-10"), (None, "2008-10")]
)
def test_a_fan_opens_from_the_last_figure_only_if_no_quarter_lies_between(last, start):
    shown = exhibits(last=last)
    [chart] = charts_in(shown.bands(mr.bands(PATHS, [0.995])).blocks)
    assert drawn(chart, "99.5% joint")[0]["x"][0].startswith(start)


def test_stated_paths_lie_on_the_bands_of_their_verdicts():
    def judged(name, *values):
        cells = dict(zip(PATHS.cells(), values, strict=False))
        return mr.plausibility(PATHS, StatedPath(name, name, cells))

    section = exhibits().stated([judged("median", 1, 1), judged("=far", 1, -4)])
    [chart] = charts_in(section.blocks)
    assert section.title == "Of 2 paths, =far is furthest out, and is unusual"
    assert chart.title == "For growth, =far leaves the 90% joint band"
    assert drawn(chart, "=far")[0]["y"][-3:] == [2, 1, -4]
    assert chart.csv().partition("\n")[0].endswith(",path: median,path: =far")


def test_a_second_peak_is_found_only_where_there_is_one():
    values = np.random.default_rng(0).normal(5, 1, (50_000, 1, 1))
    titles = []
    for at_bound in 0, 20_000:
        values[:at_bound] = 0.14
        paths = Paths(values, ("rate",), FIRST)
        [chart] = exhibits(paths).densities(mr.path_densities(paths)).blocks
        titles.append(chart.title)
    assert titles[0].endswith("is centred on 5.0%") and "has two peaks, near 0.1% and " in titles[1]
    assert "whose chance is 40% in 2008Q4" in chart.note


@pytest.mark.slow
def test_the_replications_page_has_the_five_figures(sample, browser, tmp_path, monkeypatch):
    mode = pd.DataFrame([parameters.published()], columns=list(parameters.NAMES))
    monkeypatch.setattr(estimation, "posterior_draws", lambda *_: mode)
    monkeypatch.setattr(joint_bands, "_estimates", lambda *_: [])
    found = joint_bands.replication(sample, paths=3000)
    assert found.figures()["Figure 4: tilted bands"].title == "The paper's tilt cannot be met"
    monkeypatch.setattr(joint_figures, "VARIANCE_SHARE", {"inflation": 0.8})
    (tmp_path / "page.html").write_text(replication_page("", "", found, True).html(), "utf-8")
    variables = "growth", "inflation", "policy_rate"
    fans = [f"{kind}-{name}" for kind in ("fan", "tilted", "held") for name in variables]
    assert charts_of(browser, tmp_path / "page.html") == ["density-policy_rate", *fans]
