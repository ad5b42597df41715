"""Bounds on what a partial design can still achieve with what is left of its limits.

For each level and each amount of a budget, dynamic programming gives the least prospect entry by
entry, as if every entry could have the remaining options to itself. A budget is one limited sum,
or a blend of several that any design within their limits also keeps.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.branching.evaluators import Evaluator
from solvers.branching.problem import CoupledProblem, Nodes

#: The most entries of all tables together: 240 MB.
_MOST_ENTRIES = 30_000_000
#: The share of a cell by which what is left is rounded up, to cover rounding in the sums.
_MARGIN = 1e-4
_HALVINGS = 10


@dataclass(frozen=True)
class _Budget:
    """Sums weighted into cells; `least[level]` is the least blend that the later levels add."""

    weights: dict[int, float]
    least: Floats
    shifts: tuple[Ints, ...]
    cells: int

    def cell(self, nodes: Nodes, limits: list[Floats | float]) -> Ints:
        """What each node has left to spend; negative where it is overspent."""
        left = np.full(len(nodes), _MARGIN - self.least[nodes.level])
        for place, weight in self.weights.items():
            left += weight * (limits[place] - nodes.states[place][:, 0])
        return np.floor(left.clip(-1, self.cells - 1)).astype(np.int64)


class Bounds:
    """Lower bounds on every measure, valid under `limits` and any tighter ones."""

    def __init__(
        self, problem: CoupledProblem, limits: Floats, cells: int, check: Callable[[], None]
    ) -> None:
        self._problem = problem
        levels = range(len(problem.options) + 1)
        free = _budget(problem, {}, limits, 1)
        #: By measure and level, the least prospect where nothing is limited.
        self.unlimited = [_table(problem, m, free, check) for m in problem.measures]
        blends = list(_blends(problem, limits))
        entries = sum(m.size(level) for m in problem.measures for level in levels)
        cells = max(2, min(cells, _MOST_ENTRIES // (entries * max(1, len(blends)))))
        budgets = [_budget(problem, blend, limits, cells) for blend in blends]
        self._tables = [
            [(b, _table(problem, measure, b, check)) for b in budgets if place not in b.weights]
            for place, measure in enumerate(problem.measures)
        ]

    def lowest(self, place: int, nodes: Nodes, limits: list[Floats | float]) -> Floats:
        """A bound on one measure over the completions that keep the limits on the other sums."""
        measure, states = self._problem.measures[place], nodes.states[place]
        if not self._tables[place]:
            return measure.value(states, self.unlimited[place][nodes.level])
        overspent, prospects = np.zeros(len(nodes), dtype=bool), None
        for budget, table in self._tables[place]:
            cell = budget.cell(nodes, limits)
            overspent |= cell < 0
            rows = table[nodes.level].take(cell, axis=0)
            prospects = rows if prospects is None else np.maximum(prospects, rows, out=rows)
        assert prospects is not None
        return np.where(overspent, np.inf, measure.value(states, prospects))

    def possible(self, nodes: Nodes, limits: list[Floats | float]) -> Bools:
        """Whether each node might be completed within the limits."""
        possible = np.ones(len(nodes), dtype=bool)
        for place, limit in enumerate(limits):
            if np.min(limit, initial=np.inf) < np.inf:
                possible &= self.lowest(place, nodes, limits) <= limit
        return possible

    def objective(self, nodes: Nodes, limits: list[Floats | float]) -> Floats:
        """A bound on the objective; for a sum, the least budget that lets the rest be met."""
        low = self.lowest(0, nodes, limits)
        if 0 not in self._problem.sums:
            return low
        high = np.broadcast_to(limits[0], low.shape)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            enough = self.possible(nodes, [middle, *limits[1:]])
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return low


def _extremes(problem: CoupledProblem, amounts: Floats) -> tuple[Floats, Floats]:
    """The least and the most amount on each level."""
    starts = np.cumsum([0, *map(len, problem.options[:-1])])
    listed = amounts[np.concatenate(problem.options)]
    return np.minimum.reduceat(listed, starts), np.maximum.reduceat(listed, starts)


def highest(problem: CoupledProblem, place: int) -> float:
    """The most that a sum can come to, with room for rounding."""
    most = _extremes(problem, problem.sums[place].amounts)[1]
    return float(most.sum() + 1e-12 * np.abs(most).sum())


def _blends(problem: CoupledProblem, limits: Floats) -> Iterator[dict[int, float]]:
    """Each limited sum alone, then all together in proportion to the room that each has."""
    weights = {}
    for place, measure in problem.sums.items():
        least, most = _extremes(problem, measure.amounts)
        if limits[place] < np.inf and (most > least).any():
            noise = 1e-6 * (np.abs(least).sum() + abs(limits[place]))
            room = max(min(limits[place], most.sum()) - least.sum(), noise)
            weights[place] = 1 / max(room, 1e-290)
            yield {place: weights[place]}
    if len(weights) > 1:
        yield weights


def _budget(
    problem: CoupledProblem, blend: dict[int, float], limits: Floats, cells: int
) -> _Budget:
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
    cells = int(max(0, min(room, most.sum()) - least.sum()) + _MARGIN) + 1
    shifts = tuple(
        np.minimum(use[options] - floor + 1e-9, cells).astype(np.int64)
        for options, floor in zip(problem.options, least, strict=True)
    )
    return _Budget(weights, np.append(np.cumsum(least[::-1])[::-1], 0), shifts, cells)


def _table(
    problem: CoupledProblem, measure: Evaluator, budget: _Budget, check: Callable[[], None]
) -> list[Floats]:
    """By level, the least prospect for each number of cells left."""
    tables = [np.repeat(measure.end(), budget.cells, axis=0)]
    for level in reversed(range(len(problem.options))):
        check()
        options, shifts = problem.options[level], budget.shifts[level]
        prospects = measure.retreat(level, tables[-1])
        table = np.full((budget.cells, measure.size(level)), np.inf)
        for index in _worth_trying(measure.demerits[options], shifts):
            if (shift := shifts[index]) < budget.cells:
                rest = table[shift:]
                np.minimum(rest, prospects(options[index], len(rest)), out=rest)
        tables.append(table)
    return tables[::-1]


def _worth_trying(demerits: Floats, shifts: Ints) -> Ints:
    """The options that, in some column, beat all those that use less."""
    order = np.lexsort((demerits[:, 0], shifts))
    best = np.minimum.accumulate(demerits[order], axis=0)
    return order[np.append(True, (best[1:] < best[:-1]).any(axis=1))]
