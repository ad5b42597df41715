"""Pick one option per stage: the problem, and the table of methods that solve it."""

import time

import numpy as np

from solvers.arrays import Ints
from solvers.choice.dominance import undominated
from solvers.choice.problem import ChoiceProblem, Search, Solution, Status

__all__ = ["SOLVERS", "ChoiceProblem", "Search", "Solution", "Status", "solve"]

SOLVERS = ("auto", "dp")


def pareto_lists(problem: ChoiceProblem, compared: list[int], top: int) -> Ints:
    """The designs that fewer than `top` better ones match or beat in the columns compared."""
    starts, sums = problem.starts, problem.sums
    order = [problem.objective, *problem.tie_breaks]
    designs, totals = np.zeros((1, 0), dtype=np.int64), np.zeros((1, sums.shape[1]))
    if (np.diff(starts) == 0).any():
        return np.zeros((0, len(starts) - 1), dtype=np.int64)
    least = np.minimum.reduceat(sums, starts[:-1])
    for stage in range(len(starts) - 1):
        options = np.arange(starts[stage], starts[stage + 1])
        parent, option = np.divmod(np.arange(len(designs) * len(options)), len(options))
        totals = totals[parent] + sums[options[option]]
        rows = np.flatnonzero(~(totals + least[stage + 1 :].sum(axis=0) > problem.limits).any(1))
        rounded = (totals[rows].view(np.int64) + 256 >> 9 << 9).view(np.float64)
        ranks = np.lexsort(rounded[:, order[::-1]].T)
        rows = rows[ranks[undominated(rounded[ranks][:, compared], top)]]
        designs = np.column_stack([designs[parent[rows]], options[option[rows]]])
        totals = totals[rows]
    return designs


def solve(problem: ChoiceProblem, solver: str, search: Search) -> Solution:
    """The best designs."""
    began = time.perf_counter()
    limited = np.flatnonzero(problem.limits < np.inf).tolist()
    designs = pareto_lists(problem, limited, search.top)[: search.top]
    seconds = time.perf_counter() - began
    if not len(designs):
        return Solution(designs, "infeasible", None, None, seconds, "dp")
    best = float(problem.sums[designs[0], problem.objective].sum())
    return Solution(designs, "optimal", best, 0.0, seconds, "dp")
