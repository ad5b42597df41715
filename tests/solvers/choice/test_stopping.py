import subprocess
import sys
import threading

import numpy as np
import pytest

from solvers.choice import SOLVERS, Search, highs_run, rounds, solve, watch


@pytest.fixture(scope="module")
def problem(make):
    return make.generated(30, limits=3)


@pytest.fixture(scope="module")
def optimum(problem):
    return solve(problem, "dp", Search()).bound


def assert_best_so_far(problem, solution, optimum):
    totals = problem.sums[solution.choices[0]].sum(axis=0)
    assert solution.status == "feasible"
    assert (totals <= problem.limits).all()
    assert solution.bound <= optimum * (1 + 1e-12) <= totals[0] * (1 + 1e-11)
    assert solution.gap == pytest.approx(1 - solution.bound / totals[0], abs=1e-12)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_limit_gives_the_best_design_so_far(problem, optimum, solver, capfd):
    solution = solve(problem, solver, Search(5, time_limit=1e-9))
    assert_best_so_far(problem, solution, optimum)
    assert watch.OUT_OF_TIME in solution.notes
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", SOLVERS)
def test_ctrl_c_gives_the_best_design_so_far(problem, optimum, solver, monkeypatch):
    monkeypatch.setattr(watch, "_SECONDS_BETWEEN_REPORTS", 0)
    monkeypatch.setattr(highs_run, "_SECONDS_BETWEEN_TICKS", 0)
    lines, threads = [], set(threading.enumerate())

    def progress(line):
        lines.append(line)
        if len(lines) == 2:
            raise KeyboardInterrupt

    solution = solve(problem, solver, Search(5, progress=progress))
    assert_best_so_far(problem, solution, optimum)
    assert watch.INTERRUPTED in solution.notes
    assert lines[0].startswith(f"{solution.solver}: ")
    assert set(threading.enumerate()) <= threads


def test_auto_hands_over_to_highs_where_dp_alone_must_stop(make, monkeypatch):
    problem = make.generated(12, limits=2)
    best = solve(problem, "auto", Search(3))
    monkeypatch.setattr(rounds, "_MOST_REMEMBERED", 10)
    alone, handed = (solve(problem, solver, Search(3)) for solver in ("dp", "auto"))
    assert_best_so_far(problem, alone, best.bound)
    assert "memory" in alone.notes[0]
    assert (best.solver, handed.solver, handed.status) == ("dp", "highs", "optimal")
    assert np.array_equal(handed.choices, best.choices)


def test_an_unknown_solver_and_a_sum_that_is_no_number_are_refused(make, problem):
    with pytest.raises(ValueError, match='"simplex" is not one of'):
        solve(problem, "simplex", Search())
    with pytest.raises(ValueError, match="not a number"):
        solve(make.problem_of([[(np.nan, 1)]], [np.inf, 1]), "auto", Search())


def test_a_small_search_and_its_frontier_load_no_slow_library(examples):
    code = """
import sys
import numpy as np
from problems.goal import Goal, Limit
from problems.selection import Menu, select, trade_off
from problems.study import Options
random, units = np.random.default_rng(0), np.arange(1, 5)
cost, weight = (random.uniform(10, 500, (2, 12, 3, 1)).round(2) * units).reshape(2, -1)
losses = (10 ** random.uniform(-5, -2, (12, 3, 1))) ** units
menu = Menu(np.arange(13) * 12, {"cost": cost, "weight": weight, "unavailability": losses.ravel()})
goal = Goal("availability", True, (Limit("cost", False, 6000), Limit("weight", False, 6000)))
assert select(menu, goal, Options()).status == "optimal"
assert len(trade_off(menu, goal, Options()).choices) > 10
print(*{"numba", "pyomo", "scipy", "pygad", "highspy"} & set(sys.modules))
"""
    ran = subprocess.run(
        [sys.executable, "-c", code], cwd=examples.parent, capture_output=True, text=True
    )
    assert (ran.stdout.strip(), ran.stderr) == ("", "")
