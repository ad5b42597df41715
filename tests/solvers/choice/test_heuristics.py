import math
import random

import numpy as np
import pytest

from solvers.choice import Search, genetic, solve


@pytest.fixture
def short_runs(monkeypatch):
    monkeypatch.setattr(genetic, "_GENERATIONS", 3)


@pytest.mark.parametrize(("solver", "seeds"), [("descent", 240), ("ga", 30)])
def test_bounds_are_true_and_only_a_proved_ranking_is_optimal(make, short_runs, solver, seeds):
    statuses = set()
    for seed in range(seeds):
        problem, keys = make.enumerated(seed)
        top = 1 + seed % 7 // 4
        solution = solve(problem, solver, Search(top))
        statuses.add(solution.status)
        totals = problem.sums[solution.choices].sum(axis=1)
        assert (totals <= problem.limits + 1e-12).all(), seed
        if not len(keys):
            assert solution.status in ("infeasible", "unknown"), seed
            continue
        assert solution.status != "infeasible", seed
        cancelling = [1e-12 * (column > 0) for column in (problem.objective, *problem.tie_breaks)]
        assert solution.bound <= keys[0, 0] + 1e-11 * abs(keys[0, 0]) + cancelling[0], seed
        if solution.status == "optimal":
            found = totals[:, [problem.objective, *problem.tie_breaks]]
            assert np.isclose(found, keys[:top], 1e-11, cancelling).all(), seed
    assert {"optimal", "feasible"} <= statuses


@pytest.mark.parametrize(("solver", "within"), [("ga", 0.05), ("descent", 0.15)])
def test_fyffe_is_solved_nearly(make, public_data, solver, within):
    stages = make.mixed_stages(public_data / "fyffe/components.csv", 8)
    problem = make.problem_of(stages, [math.inf, 130, 191])
    solution = solve(problem, solver, Search())
    loss, optimum = problem.sums[solution.choices[0], 0].sum(), -math.log(0.986811015873)
    assert solution.status == "feasible"
    assert loss <= (1 + within) * optimum
    assert solution.gap >= 1 - optimum / loss


def test_the_bound_is_that_of_the_linear_relaxation(make):
    from scipy.optimize import linprog

    problem = make.generated(25, limits=3)
    bound = solve(problem, "descent", Search()).bound
    relaxed = linprog(
        np.minimum(problem.sums[:, 0] / bound, 1e6),
        A_ub=problem.sums[:, 1:].T,
        b_ub=problem.limits[1:],
        A_eq=np.kron(np.eye(25), np.ones(9)),
        b_eq=np.ones(25),
    )
    assert relaxed.fun == pytest.approx(1, rel=1e-6)


def test_the_ga_repeats_by_its_seed_and_leaves_global_generators_alone(make, short_runs):
    problem = make.generated(20, limits=2)
    plain, numeric = random.getstate(), np.random.get_state()[1].copy()
    first, again, other = (solve(problem, "ga", Search(30, seed=seed)) for seed in (4, 4, 5))
    assert np.array_equal(first.choices, again.choices)
    assert not np.array_equal(first.choices, other.choices)
    assert random.getstate() == plain
    assert (np.random.get_state()[1] == numeric).all()
