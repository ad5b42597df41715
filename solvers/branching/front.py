"""Every design that no other matches or beats in all the ranked measures."""

import time

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.branching.bounds import Bounds
from solvers.branching.growth import children, distinguished, node_size
from solvers.branching.problem import CoupledProblem, Nodes
from solvers.choice.dominance import undominated


def pareto_front(problem: CoupledProblem, most_entries: int, seconds: float) -> Ints | None:
    """The designs in order of the first measure; None if a level outgrows its entries or time."""
    if not all(map(len, problem.options)):
        return np.zeros((0, len(problem.options)), dtype=np.int64)
    deadline = time.perf_counter() + seconds
    problem = problem.narrowed(1)
    most = most_entries // node_size(problem)
    bounds = Bounds(problem, problem.limits, 256, lambda: None)
    nodes = Nodes.of(problem, np.zeros((1, 0), dtype=np.int64))
    for _ in problem.options:
        parts, count = [], 0
        for batch, _ in children(problem, bounds, nodes, problem.limits):
            parts.append(batch.take(bounds.possible(batch, list(problem.limits))))
            count += len(parts[-1])
            if count > 2 * most:
                parts = [distinguished(problem, Nodes.joined(parts), 1, ranking=False)]
                if (count := len(parts[0])) > most:
                    return None
            if time.perf_counter() > deadline:
                return None
        nodes = distinguished(problem, Nodes.joined(parts), 1, ranking=False)
        if not len(nodes):
            return np.zeros((0, len(problem.options)), dtype=np.int64)
        if len(nodes) > most:
            return None
    return nodes.chosen[front_of(problem, nodes.values(problem))]


def front_of(problem: CoupledProblem, values: Floats) -> Ints:
    """The rows that are on the front, in order; those that differ only by noise are one."""
    graded = np.column_stack(problem.graded(values))
    order = np.lexsort(graded.T[::-1])
    return order[undominated(graded[order].astype(np.float64))]
