import numpy as np
import pytest
from scipy.signal import lfilter

from macrorisk.models.mcmc import effective_size, split_rhat


@pytest.mark.parametrize("persistence", [-0.3, 0.0, 0.5, 0.9])
def test_effective_size_of_an_autoregression_is_its_closed_form(persistence):
    shocks = np.random.default_rng(1).standard_normal((4, 20_000, 2))
    draws = lfilter([1], [1, -persistence], shocks, axis=1)
    expected = 80_000 * (1 - persistence) / (1 + persistence)
    assert effective_size(draws) == pytest.approx([expected] * 2, rel=0.1)
    assert split_rhat(draws) == pytest.approx([1, 1], abs=0.005)


def test_a_chain_that_moves_half_way_is_caught():
    draws = np.random.default_rng(2).standard_normal(4000) + np.repeat([0, 2], 2000)
    # The halves' means have a variance of 2, and each half a variance of 1.
    assert split_rhat(draws[None]) == pytest.approx(np.sqrt(3), rel=0.03)
    assert effective_size(draws[None]) < 10


def test_a_constant_has_converged_and_a_bare_chain_is_refused():
    assert split_rhat(np.full((1, 100), 0.1)) == 1
    assert effective_size(np.full((1, 100), 0.1)) == 100
    with pytest.raises(ValueError, match="chains, draws"):
        split_rhat(np.zeros(100))
