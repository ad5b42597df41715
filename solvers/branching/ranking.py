"""The best complete designs so far, and which partial ones could still join them."""

import numpy as np

from solvers.arrays import Floats
from solvers.branching.bounds import Bounds
from solvers.branching.budgets import highest
from solvers.branching.evaluators import Sum
from solvers.branching.problem import CoupledProblem, Nodes


class Ranking:
    """The `top` best designs offered, best first."""

    def __init__(self, problem: CoupledProblem, top: int) -> None:
        self._problem, self._top = problem, top
        self._limits = problem.limits.copy()
        if 0 in problem.sums:
            self._limits[0] = min(self._limits[0], highest(problem, 0))
        #: The options and the measures of the designs; one pair, so an interrupt cannot part them.
        self.best = (
            np.zeros((0, len(problem.options)), dtype=np.int64),
            np.zeros((0, len(problem.measures))),
        )

    def offer(self, designs: Nodes) -> None:
        """Take in complete designs that keep the limits."""
        problem = self._problem
        chosen = np.vstack([self.best[0], designs.chosen])
        values = np.vstack([self.best[1], designs.values(problem)])
        keys = problem.graded(values)
        # A design is offered at most once more, so twice the places hold enough distinct ones.
        order = np.lexsort(keys[::-1])[: 2 * self._top]
        firsts = {chosen[row].tobytes(): row for row in order[::-1]}
        order = order[np.isin(order, list(firsts.values()))][: self._top]
        self.best = chosen[order], values[order]

    @property
    def limits(self) -> Floats:
        """The problem's limits, with the objective no worse than that of the last place."""
        limits = self._limits.copy()
        if len(self.best[0]) == self._top:
            limits[0] = min(limits[0], self._level_with_last(0)[1])
        return limits

    def promising(self, bounds: Bounds, nodes: Nodes) -> Nodes:
        """The nodes that might be completed to a design that takes a place."""
        limits: list[Floats | float] = list(self.limits)
        nodes = nodes.take(bounds.possible(nodes, limits))
        if len(self.best[0]) < self._top:
            return nodes
        keep, tied = np.zeros(len(nodes), dtype=bool), np.ones(len(nodes), dtype=bool)
        for place in range(self._problem.ranked):
            rows = np.flatnonzero(tied)
            if not len(rows):
                break
            rivals = nodes if len(rows) == len(nodes) else nodes.take(rows)
            ahead, level = (min(v, self._limits[place]) for v in self._level_with_last(place))
            limits[place] = ahead
            keep[rows] = bounds.possible(rivals, limits)
            limits[place] = level
            tied[rows] = ~keep[rows] & (bounds.possible(rivals, limits) if place else True)
        return nodes if keep.all() else nodes.take(keep)

    def _level_with_last(self, place: int) -> tuple[float, float]:
        """The highest value of a measure that beats the last place, and the highest that ties."""
        measure, last = self._problem.measures[place], float(self.best[1][-1, place])
        noise = measure.tolerance * abs(last) + 1e-300
        step = measure.quantum * 0.999 if isinstance(measure, Sum) else 0.0
        return last - max(noise, step), last + noise
