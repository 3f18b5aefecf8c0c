import pytest

from macrorisk.models.regimes.views import BUILT_IN
from macrorisk.replication import regime_figures, regime_views
from macrorisk.replication.page import replication_page
from support.browser import charts_of


@pytest.mark.slow
def test_the_page_has_figures_2_to_8_and_the_tables_shares(us, browser, tmp_path, monkeypatch):
    for module in regime_figures, regime_views:
        monkeypatch.setattr(module, "BUILT_IN", (BUILT_IN[0], BUILT_IN[8]))
    monkeypatch.setattr(regime_views, "WINDOW", 4)
    found = regime_views.replication(us, "2016Q3:2016Q4")
    page = replication_page("Views", "Moramarco", found, False)
    (tmp_path / "page.html").write_text(page.html(), encoding="utf-8")
    names = charts_of(browser, tmp_path / "page.html")
    assert [name.split("-")[1] for name in names] == list("2233445567788")

    shares = found.rows.loc[found.rows["table"] == regime_views.SHARES].set_index("row")
    for row, figure, published in ("KS weights", 3, 35), ("KS priors", 5, 27):
        drawn = page.charts[f"figure-{figure}-weights"].data["fed-2018-3"]
        assert shares.loc[row, "computed"] == pytest.approx(100 * drawn.mean())
        assert shares.loc[row, "published"] == published
