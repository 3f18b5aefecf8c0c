"""The page of Schick and Opschoor's figures, on a few quarters."""

import pytest

from macrorisk.replication import spf_garch, spf_garch_figures
from macrorisk.replication.page import replication_page
from support.browser import charts_of


@pytest.mark.slow
def test_every_figure_is_drawn_or_says_why_not(sample, browser, monkeypatch, tmp_path):
    spans = dict.fromkeys(["SAMPLE", "WHOLE"], ("1996Q1", "1996Q3"))
    for name, value in (spans | {"PANDEMIC": ("2090Q1", "2090Q2")}).items():
        monkeypatch.setattr(spf_garch_figures, name, value)
    monkeypatch.setattr(spf_garch_figures, "NEAR", (1,))
    monkeypatch.setattr(spf_garch_figures, "FAR", (3,))
    report = replication_page("SPF-GARCH", "", spf_garch.replication(sample, ["A.6"]), True)
    (page := tmp_path / "page.html").write_text(report.html(), "utf-8")
    drawn = {name.split("-")[1] for name in charts_of(browser, page)}
    assert drawn == {"2", "3", "4", *(f"b{n}" for n in range(1, 10))}
    assert "Not available: the data give no forecast of 2090Q1" in report.html()
    rows = report.charts["figure-2-stagflation-w8-h1"].data
    assert list(rows["target"]) == ["1996Q1", "1996Q2", "1996Q3"]
    assert (rows["stagflation q10"] < rows["marginal q10"]).all()
