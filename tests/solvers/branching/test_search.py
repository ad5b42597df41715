"""Branch and bound against enumeration, on problems that know nothing of reliability."""

import itertools

import numpy as np
import pytest

from solvers.branching import (
    CoupledProblem,
    Expectation,
    Sum,
    bounds,
    growth,
    pareto_front,
    search,
    solve,
)
from solvers.branching.problem import Nodes
from solvers.choice import Search
from solvers.choice.watch import INTERRUPTED, OUT_OF_TIME
from solvers.connection import from_paths
from solvers.diagram import FALSE, TRUE, conjunction


@pytest.fixture(params=["roomy", "cramped"])
def memory(request, monkeypatch):
    """Cramped, small problems go through every round, the dominance scan and the setting aside."""
    if request.param == "cramped":
        monkeypatch.setattr(search, "_FIRST_WIDTH", 2)
        monkeypatch.setattr(search, "_FIRST_CELLS", 2)
        monkeypatch.setattr(bounds, "_LEAK", -1)
        monkeypatch.setattr(search, "_MOST_ENTRIES", 1)
        monkeypatch.setattr(growth, "_FEW_NODES", 2)
        monkeypatch.setattr(growth, "_BATCH", 100)


def random_problem(seed, count=None):
    """A problem, and the measures of all its designs found by listing the states of each."""
    rng = np.random.default_rng(seed)
    count = count or int(rng.integers(1, 6))
    paths = [rng.permutation(count)[: rng.integers(1, 4)].tolist() for _ in range(4)]
    paths = [list(range(count))] if rng.random() < 0.4 else paths
    diagram = from_paths(count, paths)
    starts = np.cumsum([0, *rng.integers(2, 5, count)])
    options = tuple(np.arange(starts[s], starts[s + 1]) for s in diagram.order)
    designs = np.array(list(itertools.product(*options)))
    states = np.array(list(itertools.product([False, True], repeat=count)))
    works = np.array([any(state[path].all() for path in paths) for state in states])

    def a_sum():
        amounts = rng.choice([0, 0.1, 0.2, 0.3, 0.7, 1.1], starts[-1]) * rng.choice([1, 1, 1, -1])
        amounts *= rng.choice([1, np.pi])
        return Sum(amounts), amounts[designs].sum(axis=1)

    def an_expectation():
        cases, outcome = rng.choice([1, 4]), rng.choice([FALSE, TRUE])
        pool = rng.exponential(0.3, (5, cases)).cumsum(axis=1)
        pool[0] *= rng.random() < 0.5
        pool[1, -1] = np.inf if rng.random() < 0.2 else pool[1, -1]
        losses = pool[rng.integers(0, 5, starts[-1])]
        weights = (0.1 + rng.random(cases)) * rng.choice([1, -1])
        on = np.exp(-losses[np.sort(designs)])[:, None]
        chances = np.where(states[works == outcome][:, :, None], on, 1 - on).prod(axis=2)
        return Expectation(diagram, starts, outcome, losses, weights), chances.sum(axis=1) @ weights

    made = [rng.choice([a_sum, an_expectation])() for _ in range(rng.integers(1, 5))]
    values = np.column_stack([column for _, column in made])
    limits = np.array([rng.choice([*rng.choice(column, 2), np.inf]) for column in values.T])
    limits += 1e-12 * np.abs(limits)
    ranked = int(rng.integers(1, len(made) + 1))
    problem = CoupledProblem(options, tuple(measure for measure, _ in made), limits, ranked)
    feasible = (values <= limits).all(axis=1)
    keys = values[feasible, :ranked].round(11).tolist()
    return problem, dict(zip(map(tuple, designs[feasible].tolist()), keys, strict=True))


def test_the_ranking_is_that_of_enumeration(memory):
    for seed in range(120):
        problem, keys = random_problem(seed)
        top = (1, 3, 10)[seed % 3]
        solution = solve(problem, Search(top))
        found = list(map(tuple, solution.choices.tolist()))
        assert solution.status == ("optimal" if keys else "infeasible"), seed
        assert len(set(found)) == len(found), seed
        assert [keys[design] for design in found] == sorted(keys.values())[:top], seed


def test_the_front_is_that_of_enumeration(memory):
    for seed in range(60):
        problem, keys = random_problem(seed)
        points = np.unique(np.reshape(list(keys.values()), (-1, problem.ranked)), axis=0)
        front = points[(points[None] <= points[:, None]).all(axis=2).sum(axis=1) == 1]
        found = pareto_front(problem, 10**6, 60).tolist()
        assert [keys[tuple(design)] for design in found] == front.tolist(), seed


def test_limits_that_pull_apart_are_priced_together():
    """Each stage can be mended with one resource or the other, and there is enough for seven."""
    count, times = 12, np.array([1.0, 2.0])
    starts = np.arange(0, 3 * count + 1, 3)
    losses = np.tile([1.0, 0, 0], count)[:, None] * times
    life = Expectation(conjunction(range(count)), starts, TRUE, losses, -np.ones(2))
    sums = [Sum(np.tile(uses, count) * np.pi) for uses in ([0, 1, 0], [0, 0, 1])]
    limits = np.array([np.inf, np.pi, 6 * np.pi]) * (1 + 1e-12)
    problem = CoupledProblem(tuple(np.arange(3 * count).reshape(-1, 3)), (life, *sums), limits)
    root = Nodes.of(problem, np.zeros((1, 0), dtype=np.int64))
    tight = bounds.Bounds(problem, limits, 128, lambda: None, jointly=True)
    best = -np.exp(-5 * times).sum()
    assert best * 1.001 <= tight.lowest(0, root, list(limits))[0] <= best * (1 - 1e-12)


def test_a_loss_that_falls_from_case_to_case_leaves_the_standing_true():
    losses = np.array([[1, 700, np.inf, 0], [0.5, 600, np.inf, np.inf]] * 3)
    weights = -np.array([1, 1, 1, 1e200])
    life = Expectation(conjunction(range(3)), np.arange(0, 7, 2), TRUE, losses, weights)
    with np.errstate(over="raise", invalid="raise"):
        lasting, ending = life.standing(1, np.exp(-losses[:2]))
    assert (lasting < ending).any() and (ending < lasting).any()


def test_a_front_that_outgrows_its_room_is_given_up():
    amounts = np.array([0, 1, 0, 2, 0, 4, 0, 8.0])
    options = tuple(np.arange(8).reshape(4, 2))
    problem = CoupledProblem(options, (Sum(amounts), Sum(-amounts)), np.full(2, np.inf), 2)
    assert len(pareto_front(problem, 1000, 60)) == 16
    assert pareto_front(problem, 50, 60) is None


@pytest.mark.parametrize("memory", ["cramped"], indirect=True)
def test_an_interrupt_at_any_moment_leaves_a_true_bound(memory, monkeypatch):
    gaps = 0
    for seed, moment in itertools.product(range(20), (5, 25, 60, 120)):
        problem, keys = random_problem(seed, count=5)
        calls = itertools.count()

        def check(self, calls=calls, moment=moment):
            if next(calls) == moment:
                raise KeyboardInterrupt

        monkeypatch.setattr(search._Run, "_check", check)
        solution = solve(problem, Search(1))
        if solution.notes:
            assert solution.notes == (INTERRUPTED,)
            assert solution.status == ("feasible" if len(solution.choices) else "unknown")
        if keys and solution.bound is not None:
            assert solution.bound <= min(keys.values())[0] + 1e-10
        if solution.gap:
            gaps += 1
            found = keys[tuple(solution.choices[0].tolist())][0]
            assert found - solution.gap * abs(found) == pytest.approx(solution.bound, abs=1e-9)
    assert gaps


def test_a_time_limit_stops_the_search(monkeypatch):
    monkeypatch.setattr(search, "_GRACE", 0.0)
    solution = solve(random_problem(0)[0], Search(time_limit=0))
    assert (solution.status, solution.notes) == ("unknown", (OUT_OF_TIME,))
