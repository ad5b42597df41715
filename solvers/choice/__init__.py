"""Pick one option per stage: the problem, and the methods that solve it."""

from solvers.choice.methods import SOLVERS, solve
from solvers.choice.problem import ChoiceProblem, Search, Solution, Status

__all__ = ["SOLVERS", "ChoiceProblem", "Search", "Solution", "Status", "solve"]
