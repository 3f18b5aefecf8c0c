import pytest


@pytest.fixture
def write(tmp_path):
    def written(text):
        (tmp_path / "mine.csv").write_text(text)
        return tmp_path / "mine.csv"

    return written
