"""Budgets cut into cells. One is a limited sum, or a blend of several that their limits imply."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.branching.problem import CoupledProblem, Nodes

#: The share of a cell by which what is left is rounded up, to cover rounding in the sums.
_MARGIN = 1e-4


@dataclass(frozen=True)
class Budget:
    """Sums weighted so that they count in cells.

    `least[level]` is the least that the levels from there on use. The options' `uses`, by level,
    and the `room` for all of them count from the least of each level.
    """

    weights: dict[int, float]
    least: Floats
    uses: tuple[Floats, ...]
    room: float

    @property
    def cells(self) -> int:
        """How many whole numbers of cells can be left."""
        return int(self.room) + 1

    def shifts(self, level: int) -> Ints:
        """The uses of a level's options in whole cells, rounded down."""
        return np.minimum(self.uses[level] + 1e-9, self.cells).astype(np.int64)

    def left(self, nodes: Nodes, limits: list[Floats | float]) -> Floats:
        """What each node has left to spend; negative where it is overspent."""
        left = np.full(len(nodes), _MARGIN - self.least[nodes.level])
        for place, weight in self.weights.items():
            left += weight * (limits[place] - nodes.states[place][:, 0])
        return left.clip(-1, self.room)


def _extremes(problem: CoupledProblem, amounts: Floats) -> tuple[Floats, Floats]:
    """The least and the most amount on each level."""
    starts = np.cumsum([0, *map(len, problem.options[:-1])])
    listed = amounts[np.concatenate(problem.options)]
    return np.minimum.reduceat(listed, starts), np.maximum.reduceat(listed, starts)


def highest(problem: CoupledProblem, place: int) -> float:
    """The most that a sum can come to, with room for rounding."""
    most = _extremes(problem, problem.sums[place].amounts)[1]
    return float(most.sum() + 1e-12 * np.abs(most).sum())


def limited_sums(problem: CoupledProblem, limits: Floats) -> dict[int, float]:
    """The places of the limited sums, each with the weight that makes its room 1."""
    weights = {}
    for place, measure in problem.sums.items():
        least, most = _extremes(problem, measure.amounts)
        if limits[place] < np.inf and (most > least).any():
            noise = 1e-6 * (np.abs(least).sum() + abs(limits[place]))
            room = max(min(limits[place], most.sum()) - least.sum(), noise)
            weights[place] = 1 / max(room, 1e-290)
    return weights


def budget_of(
    problem: CoupledProblem, blend: dict[int, float], limits: Floats, cells: int
) -> Budget:
    """Cut a blend into cells, rounding every option's use down; exactly, if decimals allow."""
    scale = (cells - 1) / max(1, len(blend))
    if len(blend) == 1:
        ((place, weight),) = blend.items()
        if problem.sums[place].quantum * weight * scale >= 1:
            scale = 1 / (problem.sums[place].quantum * weight)
    weights = {place: weight * scale for place, weight in blend.items()}
    use = np.zeros(len(problem.measures[0].demerits))
    for place, weight in weights.items():
        use += weight * problem.sums[place].amounts
    least, most = _extremes(problem, use)
    room = sum(weight * limits[place] for place, weight in weights.items())
    room = max(0, min(room, most.sum()) - least.sum()) + _MARGIN
    uses = tuple(use[rows] - floor for rows, floor in zip(problem.options, least, strict=True))
    return Budget(weights, np.append(np.cumsum(least[::-1])[::-1], 0), uses, room)
