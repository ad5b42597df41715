import numpy as np
import pytest

from solvers.evolution import evolve


def valley(genes):
    """Least, at 1, where both genes are 2; a hundred times steeper across than along."""
    return 1 + 100 * np.abs(genes[:, 0] - genes[:, 1]) + np.abs(genes.sum(axis=1) - 4)


def search(high, seed=0, deadline=np.inf):
    random = np.random.default_rng(seed)
    bounds = (np.full(2, -np.inf), np.full(2, high))
    return evolve(valley, random.uniform(-5, 5, (40, 2)), bounds, random, deadline)


def test_it_follows_a_narrow_diagonal_valley():
    assert search(np.inf) == pytest.approx([2, 2], abs=1e-2)


def test_it_keeps_within_bounds():
    best = search(1.0)
    assert best.max() <= 1
    assert best == pytest.approx([1, 1], abs=1e-2)


def test_a_seed_repeats_and_a_deadline_cuts_short():
    assert (search(np.inf, 3) == search(np.inf, 3)).all()
    assert valley(search(np.inf, 3, deadline=0)[None]) > valley(search(np.inf, 3)[None])
