"""The downloads' settings, and settings that cannot be read."""

import pytest

from macrorisk.errors import MacroriskError
from macrorisk.storage import settings


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_settings_reach_the_downloads(tmp_path, monkeypatch):
    (tmp_path / settings.FILE).write_text('user-agent = "curl/8.5.0"\nrequests_per_second = 1')
    monkeypatch.setenv("MACRORISK_FRED_QD_PAGE_URL", "http://127.0.0.1:9/page")
    found = settings.download_settings()
    assert (found.user_agent, found.requests_per_second) == ("curl/8.5.0", 1)
    assert found.page_of("fred_qd_url") == "http://127.0.0.1:9/page"
    monkeypatch.setenv("MACRORISK_USER_AGENT", "Zürich")
    with pytest.raises(MacroriskError, match="one line of ASCII"):
        settings.download_settings()


@pytest.mark.parametrize("target", [".", "share/away.toml", settings.FILE])
def test_a_settings_file_that_cannot_be_read_is_not_absent(tmp_path, target):
    (tmp_path / settings.FILE).symlink_to(target)
    with pytest.raises(MacroriskError, match=r"macrorisk\.toml: it cannot be read"):
        settings.store_location()


def test_a_data_folder_that_cannot_be_read_is_not_absent(tmp_path):
    with pytest.raises(MacroriskError, match="no such data folder"):
        settings.data_location("loop")
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(MacroriskError, match="loop: the data folder cannot be read"):
        settings.data_location("loop")
