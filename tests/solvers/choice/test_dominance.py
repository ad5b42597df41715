import numpy as np
import pytest

from solvers.choice import dominance
from solvers.choice.dominance import best_first, undominated


@pytest.mark.parametrize("worth_compiling", [np.inf, 0], ids=["numpy", "numba"])
@pytest.mark.parametrize("sums", [0, 1, 2, 4])
@pytest.mark.parametrize("top", [1, 3, 40])
def test_the_filter_agrees_with_comparing_every_pair(monkeypatch, worth_compiling, sums, top):
    monkeypatch.setattr(dominance, "_WORTH_COMPILING", worth_compiling)
    monkeypatch.setattr(dominance, "_BLOCK", 150)
    random = np.random.default_rng(sums)
    points = random.integers(-20, 20, (400, sums)) - np.arange(400)[:, None] // 20.0
    points[random.random(points.shape) < 0.02] = np.inf
    beaten = np.tril((points <= points[:, None]).all(axis=2), -1).sum(axis=1)
    assert np.array_equal(undominated(points, top), beaten < top)


def test_rounding_noise_is_a_tie_and_a_real_difference_is_not():
    keys = np.array([[0.3, 0.1 + 0.2, 0.3 + 1e-11], [2, 1, 0]])
    assert best_first(keys).tolist() == [1, 0, 2]
    assert undominated(np.array([[0.1 + 0.2], [0.3], [0.3 - 1e-11]])).tolist() == [1, 0, 1]
