import itertools
import math

import numpy as np
import pytest

from solvers.choice import Search, front, solve
from solvers.choice.outline import Outline
from solvers.choice.standard import standardise
from solvers.choice.watch import Watch


def totals_of_front(problem):
    form = standardise(problem)
    if form is None:
        return np.zeros((0, problem.sums.shape[1]))
    return problem.sums[form.origin[front.whole_front(form, Watch(Search()))]].sum(axis=1)


def rounded(points, zero=1e-12):
    return [
        tuple(float(f"{value:.11e}") if abs(value) > zero else 0 for value in p) for p in points
    ]


@pytest.mark.parametrize("worth_sifting", [0, 10**9], ids=["sifted", "sorted"])
def test_the_front_is_that_of_enumeration(make, monkeypatch, worth_sifting):
    monkeypatch.setattr(front, "_WORTH_SIFTING", worth_sifting)
    for seed in range(60):
        random = np.random.default_rng(seed)
        uses = random.uniform(-1, 6, (4, 5, 2)).round((0, 1, 2, 9)[seed % 4])
        losses = random.choice([0, math.inf, *np.arange(1, 12) / 70], (4, 5, 1))
        stages = np.concatenate([uses[..., :1], losses, uses[..., 1:]], axis=2)
        keys = 2 + seed % 3 // 2
        limits = [math.inf, math.inf, 9.005 if seed % 5 else math.inf]
        totals = np.array([sum(design) for design in itertools.product(*stages)])
        points = np.array(sorted(set(rounded(totals[totals[:, 2] <= limits[2], :keys]))))
        expected = points[(points <= points[:, None]).all(axis=2).sum(axis=1) == 1]
        found = totals_of_front(make.problem_of(stages, limits, 0, tuple(range(1, keys))))
        assert rounded(found[:, :keys]) == rounded(expected), seed


def test_the_three_objective_front_is_the_published_one(make, public_data):
    stages = make.mixed_stages(public_data / "three-objective/components.csv", 7)
    found = totals_of_front(make.problem_of(stages, [math.inf] * 3, 1, (2, 0)))
    published = np.loadtxt(public_data / "three-objective/front.csv", delimiter=",", skiprows=1)
    assert len(found) == len(published) == 6112
    assert np.array_equal(found[:, 1:], published[:, :2])
    np.testing.assert_allclose(-np.expm1(-found[:, 0]), published[:, 2], rtol=1e-11)


@pytest.mark.parametrize("limits", [1, 2])
def test_an_outline_holds_both_ends_and_only_points_of_the_front(make, limits):
    given = make.generated(8, limits)
    stages = given.sums.reshape(8, 9, -1)
    problem = make.problem_of(stages, [math.inf, math.inf, *given.limits[2:]], 1, (0,))
    form = standardise(problem)
    outline = Outline(form, Watch(Search()))
    outline.trace(points=20, searches=20)
    found = rounded(problem.sums[form.origin[outline.designs]].sum(axis=1)[:, :2], zero=0)
    whole = rounded(totals_of_front(problem)[:, :2], zero=0)
    assert 15 < len(found) <= 20
    assert not outline.unproved
    assert set(found) < set(whole)
    assert (found[0], found[-1]) == (whole[0], whole[-1])
    assert found[0][1] == pytest.approx(solve(problem, "dp", Search()).bound)
