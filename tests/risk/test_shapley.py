from itertools import permutations

import numpy as np
import pytest

from macrorisk.errors import MacroriskError
from macrorisk.risk.shapley import shapley

EFFECTS = {"a": 0.3, "b": -1.2, "c": 0.8, "d": 0.5, "idle": 0.0}
PLAYERS = list(EFFECTS)


def curved(coalition):
    total = sum(EFFECTS[player] for player in PLAYERS if player in coalition)
    return [np.exp(total), np.tanh(total)]


def test_exact_parts_are_the_average_over_every_order():
    orders = list(permutations(PLAYERS))
    split = shapley(PLAYERS, curved)
    for player in PLAYERS:
        earlier = [set(order[: order.index(player)]) for order in orders]
        gains = [np.subtract(curved(each | {player}), curved(each)) for each in earlier]
        assert split.parts[player] == pytest.approx(np.mean(gains, axis=0), abs=1e-12)


@pytest.mark.parametrize("exact_up_to", [8, 0])
def test_parts_add_up_and_an_idle_player_gets_nothing(exact_up_to):
    split = shapley(PLAYERS, curved, exact_up_to=exact_up_to, orders=6)
    assert split.exact == (exact_up_to == 8)
    assert sum(split.parts.values()) == pytest.approx(split.after - split.before, abs=1e-12)
    assert not split.parts["idle"].any()


def test_sampled_parts_are_within_their_errors_and_follow_the_seed():
    exact = shapley(PLAYERS, curved)
    sampled, again, other = (shapley(PLAYERS, curved, exact_up_to=0, seed=s) for s in (1, 1, 2))
    for player in "abcd":
        miss = np.abs(sampled.parts[player] - exact.parts[player])
        assert (miss < 4 * sampled.standard_errors[player]).all()
        assert (sampled.standard_errors[player] < 0.03).all()
    assert (sampled.parts["a"] == again.parts["a"]).all()
    assert (sampled.parts["a"] != other.parts["a"]).all()


def test_each_coalition_is_valued_once():
    seen = []
    shapley(PLAYERS, lambda coalition: seen.append(coalition) or len(coalition))
    assert len(seen) == len(set(seen)) == 32


def test_a_value_that_is_not_finite_names_its_coalition():
    with pytest.raises(MacroriskError, match="not finite with b"):
        shapley(["a", "b"], lambda coalition: np.nan if coalition == {"b"} else 1.0)
