"""Branch and bound for choices of one option per stage whose measures do not all add."""

from solvers.branching.evaluators import Evaluator, Expectation, Sum
from solvers.branching.front import pareto_front
from solvers.branching.problem import CoupledProblem
from solvers.branching.search import SOLVER, solve

__all__ = ["SOLVER", "CoupledProblem", "Evaluator", "Expectation", "Sum", "pareto_front", "solve"]
