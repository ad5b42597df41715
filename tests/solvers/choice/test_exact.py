import csv
import math

import numpy as np
import pytest

from solvers.choice import Search, core, lumps, rounds, solve

EXACT = ["dp", "highs"]


def keys_of(problem, solution):
    return problem.sums[solution.choices].sum(axis=1)[:, [problem.objective, *problem.tie_breaks]]


def assert_ranking_is_enumerated(make, solver, seed, top):
    problem, keys = make.enumerated(seed)
    solution = solve(problem, solver, Search(top))
    assert solution.status == ("optimal" if len(keys) else "infeasible"), seed
    assert not solution.notes, seed
    assert len({design.tobytes() for design in solution.choices}) == len(keys[:top]), seed
    stages = problem.starts.searchsorted(solution.choices, side="right") - 1
    assert (stages == np.arange(stages.shape[1])).all(), seed
    assert (problem.sums[solution.choices].sum(axis=1) <= problem.limits + 1e-12).all(), seed
    cancelling = [1e-12 * (column > 0) for column in (problem.objective, *problem.tie_breaks)]
    assert np.isclose(keys_of(problem, solution), keys[:top], 1e-11, cancelling).all(), seed


def test_dp_ranks_as_enumeration_does(make):
    for seed in range(480):
        assert_ranking_is_enumerated(make, "dp", seed, top=(1, 3, 10, 40)[seed // 60 % 4])


def test_dp_ranks_so_too_when_every_round_starts_too_narrow(make, monkeypatch):
    narrow = {"_FIRST_OPTIONS": 0, "_FIRST_WIDTH": -14, "_WORTH_FILTERING": 0, "_CHUNK": 8}
    for name, value in narrow.items():
        monkeypatch.setattr(rounds, name, value)
    monkeypatch.setattr(core, "_FEWEST_ALIKE", 2)
    monkeypatch.setattr(core, "_MANY_OPTIONS", 1)
    for seed in range(600, 900):
        assert_ranking_is_enumerated(make, "dp", seed, top=(1, 1, 3)[seed // 60 % 3])


def test_dp_ranks_so_too_when_it_branches_on_every_shift(make, monkeypatch):
    monkeypatch.setattr(rounds.Rounds, "widened", property(lambda _: True, lambda *_: None), False)
    monkeypatch.setattr(rounds.Rounds, "effort", property(lambda _: 1, lambda *_: None), False)
    monkeypatch.setattr(lumps, "_LUMP", 0.9)
    monkeypatch.setattr(lumps, "_TURN", 10**9)
    for seed in range(1000, 1240):
        assert_ranking_is_enumerated(make, "dp", seed, top=(1, 3, 10, 40)[seed // 60 % 4])


@pytest.mark.parametrize("kinds", [30, 4])
def test_steps_of_very_different_sizes_are_proved_with_narrow_lists(make, monkeypatch, kinds):
    random = np.random.default_rng(kinds)
    spares, pairs = np.indices([25, 2]).reshape(2, -1)
    prices, rates = random.uniform(100, 3000, (kinds, 1)), 10 ** random.uniform(-6, -5, (kinds, 1))
    losses = rates * (1 + 20 * random.uniform(0.5, 0.7, (kinds, 1)) ** spares) * 1e-3**pairs
    stages = np.stack([losses, prices * (spares + 500 * pairs)], axis=-1)[np.arange(30) % kinds]
    problem = make.problem_of(stages, [stages[:, -2, 0].sum() / 2, math.inf], 1, (0,))
    monkeypatch.setattr(rounds, "_MOST_REMEMBERED", 20_000)
    ours, theirs = (solve(problem, solver, Search(3)) for solver in EXACT)
    assert ours.status == theirs.status == "optimal"
    np.testing.assert_allclose(keys_of(problem, ours), keys_of(problem, theirs), rtol=1e-12)


def test_highs_ranks_as_enumeration_does(make):
    for seed in range(180):
        assert_ranking_is_enumerated(make, "highs", seed, top=(1, 3, 6)[seed // 60])


@pytest.mark.parametrize(("stages", "limits", "kinds"), [(60, 1, 0), (12, 3, 0), (300, 2, 3)])
def test_dp_and_highs_agree_beyond_enumeration(make, stages, limits, kinds):
    problem = make.generated(stages, limits, kinds)
    ours, theirs = (solve(problem, solver, Search(4)) for solver in EXACT)
    assert ours.status == theirs.status == "optimal"
    assert not theirs.notes
    np.testing.assert_allclose(keys_of(problem, ours), keys_of(problem, theirs), rtol=1e-12)


@pytest.mark.parametrize("solver", EXACT)
def test_losses_of_1e_23_still_rank(make, solver):
    stage = [(1e-4**units, units) for units in range(1, 9)]
    problem = make.problem_of([stage] * 14, [math.inf, 84])
    solution = solve(problem, solver, Search(3))
    assert (problem.sums[solution.choices[0], 1] == 6).all()
    # Next comes one stage of five units, which frees a seventh for another.
    expected = [1.4e-23, *[1e-20 + 12e-24 + 1e-28] * 2]
    np.testing.assert_allclose(keys_of(problem, solution)[:, 0], expected, rtol=1e-12)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("solver", [*EXACT, "descent"])
def test_a_limit_near_the_smallest_float_is_kept(make, solver):
    stages = [[(3e-310, 1), (1e-310, 3 + stage)] for stage in range(4)]
    problem = make.problem_of(stages, [9e-310, math.inf], 1, (0,))
    assert (solve(problem, solver, Search()).choices % 2).tolist() == [[1, 1, 0, 0]]


@pytest.mark.parametrize("solver", EXACT)
def test_a_huge_set_of_ties_gives_distinct_designs(make, solver):
    problem = make.problem_of([[(1e-3 / 3, 1.1), (1e-6 / 3, 2.3)]] * 1000, [math.inf, 1700.5])
    solution = solve(problem, solver, Search(10))
    assert solution.status == "optimal"
    assert len({design.tobytes() for design in solution.choices}) == 10
    assert ((solution.choices % 2).sum(axis=1) == 500).all()


@pytest.mark.parametrize("solver", EXACT)
def test_differences_far_below_the_tolerances_of_highs_still_decide(make, solver):
    # The budget cannot mend the first stage, and buys six of twelve gains of about 1e-13.
    slight = [[(1e-13 * (1 + stage / 7), 1), (0, 2)] for stage in range(12)]
    fixed = [[(1e-3 / 3, 1), (1e-6 / 3, 11)]] * 2
    problem = make.problem_of([*fixed, *slight], [math.inf, 30])
    solution = solve(problem, solver, Search(1))
    assert solution.status == "optimal"
    assert (solution.choices[0, 2:] % 2).tolist() == [0] * 6 + [1] * 6


@pytest.mark.parametrize("solver", EXACT)
def test_limits_that_only_a_mixture_of_designs_could_meet_are_infeasible(make, solver):
    problem = make.problem_of([[(0.1, 0, 2), (0.2, 2, 0)]] * 7, [math.inf, 7, 7])
    assert solve(problem, solver, Search(5)).status == "infeasible"


def test_a_stage_without_options_is_infeasible(make):
    problem = make.problem_of([[(0.1, 1)], np.zeros((0, 2))], [math.inf, 5])
    assert solve(problem, "auto", Search()).status == "infeasible"


def test_all_published_fyffe_optima_are_met(make, public_data):
    table = public_data / "fyffe/components.csv"
    stages = {mixing: make.mixed_stages(table, 8, mixing == "true") for mixing in ("true", "false")}
    with (public_data / "fyffe/optima.csv").open(newline="") as file:
        optima = list(csv.DictReader(file))
    assert len(optima) == 66
    for row in optima:
        limits = [math.inf, float(row["cost_limit"]), float(row["weight_limit"])]
        solution = solve(make.problem_of(stages[row["mixing"]], limits), "auto", Search())
        assert solution.status == "optimal"
        assert math.exp(-solution.bound) == pytest.approx(float(row["reliability"]), abs=1e-11)
