"""The models that an economy names."""

import pytest

from macrorisk.economy.reading import parse_economy
from macrorisk.errors import MacroriskError
from macrorisk.models.registry import select_models
from support.economies import ONE


def default_models(line):
    return select_models("default", economy=parse_economy(f"{line}\n{ONE}", "own.toml"))


def test_they_may_be_patterns_and_pools():
    pool = "pool-equal+ar-garch+ar-garch-t"
    chosen = default_models(f'models = ["ar-garch-?cc", "{pool}"]')
    assert chosen == ["ar-garch-ccc", "ar-garch-dcc", pool]


@pytest.mark.parametrize(
    "line", ['models = ["ar-garch", "ar-grach"]', 'default_leader = "ar-grach"']
)
def test_a_misspelt_one_is_named(line):
    with pytest.raises(MacroriskError, match=f"{line.split()[0]}: .*did you mean ar-garch"):
        default_models(line)
