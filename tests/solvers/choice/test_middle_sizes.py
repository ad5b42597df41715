"""Problems too large to enumerate, against a table of the best losses for every whole cost."""

import math

import numpy as np
import pytest

from solvers.choice import Search, rounds, solve
from solvers.choice.outline import Outline
from solvers.choice.standard import standardise
from solvers.choice.watch import Watch


def least_losses(stages, top):
    """Row c holds the `top` least losses of the designs that cost exactly c."""
    table = np.array([[0] + [math.inf] * (top - 1)])
    for stage in stages:
        grown = np.full((len(table) + int(stage[:, 1].max()), 2 * top), math.inf)
        for loss, cost in stage:
            rows = grown[int(cost) : int(cost) + len(table)]
            rows[:, top:] = table + loss
            rows.sort()
        table = grown[:, :top]
    return table


def from_catalogue(seed, stages, kinds):
    """Each stage lists three of so many kinds of component in any order, with 1 to 3 units."""
    random, units = np.random.default_rng(seed), np.arange(1, 4)
    losses, prices = 10 ** random.uniform(-4, -2, (kinds, 1)), random.integers(1, 10, (kinds, 1))
    options = np.stack([losses**units, prices * units], axis=-1)
    return [options[random.choice(kinds, 3, replace=False)].reshape(-1, 2) for _ in range(stages)]


def assert_ranking_is_tabled(make, stages, solver, top, objective):
    table = least_losses(stages, top)
    costs, places = np.nonzero(table < math.inf)
    designs = np.column_stack([table[costs, places], costs])
    budget = int(1.7 * costs[0])
    limits = [math.inf, budget] if objective == 0 else [1.001 * table[:budget].min(), math.inf]
    met = designs[(designs <= limits).all(axis=1)]
    best = met[np.lexsort((met[:, 1 - objective], met[:, objective]))[:top]]
    problem = make.problem_of(stages, limits, objective, (1 - objective,))
    solution = solve(problem, solver, Search(top))
    assert solution.status == "optimal"
    assert len({design.tobytes() for design in solution.choices}) == top
    np.testing.assert_allclose(problem.sums[solution.choices].sum(axis=1), best, rtol=1e-11)


@pytest.mark.parametrize("objective", [0, 1])
@pytest.mark.parametrize("narrow", [False, True])
def test_dp_ranks_as_the_table_does(make, monkeypatch, objective, narrow):
    if narrow:
        monkeypatch.setattr(rounds, "_FIRST_OPTIONS", 0)
        monkeypatch.setattr(rounds, "_FIRST_WIDTH", -14)
        monkeypatch.setattr(rounds, "_WORTH_FILTERING", 0)
    for seed in range(24):
        stages = from_catalogue(seed, 40, kinds=(4, 6, 12, 100)[seed % 4])
        assert_ranking_is_tabled(make, stages, "dp", (1, 4, 12)[seed % 3], objective)


@pytest.mark.parametrize("objective", [0, 1])
def test_highs_ranks_as_the_table_does(make, objective):
    assert_ranking_is_tabled(make, from_catalogue(0, 40, kinds=12), "highs", 3, objective)


def test_the_ties_of_a_short_catalogue_take_only_short_lists(make, monkeypatch):
    stages = np.array(from_catalogue(1, 2000, kinds=8))
    stages[..., 1] *= 1 + 0.01 * stages[:, ::3, 1].repeat(3, axis=1)
    budget = 0.9 * sum(stage[stage[:, 0].argsort()[4], 1] for stage in stages)
    monkeypatch.setattr(rounds, "_MOST_REMEMBERED", 2_000)
    assert solve(make.problem_of(stages, [math.inf, budget]), "dp", Search(10)).status == "optimal"


def test_the_ties_of_whole_prices_take_only_short_lists(make, monkeypatch):
    problem = make.problem_of(from_catalogue(1, 2000, kinds=5000), [0.1, math.inf], 1, (0,))
    monkeypatch.setattr(rounds, "_MOST_REMEMBERED", 20_000)
    assert solve(problem, "dp", Search(10)).status == "optimal"


@pytest.mark.parametrize("unit", [1, 1 / 3, 123_456_789.01])
def test_no_point_of_an_outline_is_dominated_however_its_cost_is_rounded(make, unit):
    for seed in range(4):
        random = np.random.default_rng(seed)
        costs = random.integers(0, 9, (6, 3))
        stages = np.stack([(9 - costs + random.uniform(0, 0.1, (6, 3))) / 700, costs], axis=-1)
        least = np.minimum.accumulate(least_losses(stages, 1)[:, 0])
        form = standardise(make.problem_of(stages * [1, unit], [math.inf] * 2, 1, (0,)))
        outline = Outline(form, Watch(Search()))
        outline.trace(points=100, searches=30)
        losses, costs = stages.reshape(-1, 2)[form.origin[outline.designs]].sum(axis=1).T
        assert len(costs) > 10
        np.testing.assert_allclose(losses, least[costs.astype(int)], rtol=1e-12)
