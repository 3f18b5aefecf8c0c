import pytest

from macrorisk.sources.sample.files import write_sample


@pytest.fixture(scope="session")
def sample_data(tmp_path_factory):
    path = tmp_path_factory.mktemp("sample")
    write_sample(path)
    return path
