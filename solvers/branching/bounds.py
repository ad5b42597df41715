"""Bounds on what a partial design can still achieve with what is left of its limits.

For each level and each amount of a budget, dynamic programming gives the least prospect entry by
entry, as if every entry could have the remaining options to itself.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.branching.budgets import Budget, budget_of, limited_sums
from solvers.branching.evaluators import Evaluator, Expectation
from solvers.branching.prices import Prices
from solvers.branching.problem import CoupledProblem, Nodes

#: The most entries of all tables together: 240 MB.
_MOST_ENTRIES = 30_000_000
#: The share of a budget that a table may lose to rounding before prices are brought in.
_LEAK = 0.01
_HALVINGS = 10


class Bounds:
    """Lower bounds on every measure, valid under `limits` and any tighter ones."""

    def __init__(
        self,
        problem: CoupledProblem,
        limits: Floats,
        cells: int,
        check: Callable[[], None],
        jointly: bool = False,
    ) -> None:
        """With `jointly`, several limits are priced against each other, which takes longer."""
        self._problem = problem
        levels = range(len(problem.options) + 1)
        free = budget_of(problem, {}, limits, 1)
        #: By measure and level, the least prospect where nothing is limited.
        self.unlimited = [_table(problem, m, free, check) for m in problem.measures]
        sums = limited_sums(problem, limits)
        entries = sum(m.size(level) for m in problem.measures for level in levels)
        tables = max(1, len(sums) + (len(sums) > 1))
        cells = max(2, min(cells, _MOST_ENTRIES // (entries * tables)))
        budgets = [budget_of(problem, {place: sums[place]}, limits, cells) for place in sums]
        joint = _prices(problem, budgets, check) if jointly and len(sums) > 1 else {}
        if len(sums) > 1:
            budgets = [*budgets, budget_of(problem, _blend(sums, joint), limits, cells)]
        singly = budgets[-1:] if joint else budgets
        #: Each entry holds prices by the place of a measure.
        self._prices = [joint, *(_prices(problem, [b], check) for b in singly if _is_leaky(b))]
        self._tables = [
            [(b, _table(problem, measure, b, check)) for b in budgets if place not in b.weights]
            for place, measure in enumerate(problem.measures)
        ]

    def prospects(
        self, place: int, nodes: Nodes, limits: list[Floats | float]
    ) -> tuple[Floats, Bools]:
        """One measure's least prospects within the limits on the other sums; who is past those."""
        overspent, prospects = np.zeros(len(nodes), dtype=bool), None
        for budget, table in self._tables[place]:
            left = budget.left(nodes, limits)
            overspent |= left < 0
            rows = table[nodes.level].take(left.astype(np.int64), axis=0)
            prospects = rows if prospects is None else np.maximum(prospects, rows, out=rows)
        if prospects is None:
            return self.unlimited[place][nodes.level], overspent
        for priced in self._prices:
            if (prices := priced.get(place)) and nodes.level < len(self._problem.options):
                left = np.column_stack([budget.left(nodes, limits) for budget in prices.budgets])
                np.maximum(prospects, prices.prospects(nodes.level, left), out=prospects)
        return prospects, overspent

    def lowest(self, place: int, nodes: Nodes, limits: list[Floats | float]) -> Floats:
        """A bound on one measure over the completions that keep the limits on the other sums."""
        prospects, overspent = self.prospects(place, nodes, limits)
        values = self._problem.measures[place].value(nodes.states[place], prospects)
        return np.where(overspent, np.inf, values)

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


def _prices(
    problem: CoupledProblem, budgets: list[Budget], check: Callable[[], None]
) -> dict[int, Prices]:
    """Prices on the budgets for each measure to which they apply, by its place."""
    return {
        place: Prices.of(measure, problem.options, budgets, check)
        for place, measure in enumerate(problem.measures)
        if isinstance(measure, Expectation) and measure.is_product_to_raise
    }


def _blend(sums: dict[int, float], joint: dict[int, Prices]) -> dict[int, float]:
    """Weights by which each sum counts for what its room is worth; with no prices, all alike."""
    for prices in joint.values():
        worths = prices.worths()
        if 0 < worths.sum() < np.inf:
            shares = (len(sums) * (worths / worths.sum())).tolist()
            return {place: sums[place] * share for place, share in zip(sums, shares, strict=True)}
    return sums


def _is_leaky(budget: Budget) -> bool:
    """Whether a table's rounding comes to much."""
    return bool(sum(((use + 1e-9) % 1).mean() for use in budget.uses) > _LEAK * budget.room)


def _table(
    problem: CoupledProblem, measure: Evaluator, budget: Budget, check: Callable[[], None]
) -> list[Floats]:
    """By level, the least prospect for each number of cells left."""
    tables = [np.repeat(measure.end(), budget.cells, axis=0)]
    for level in reversed(range(len(problem.options))):
        check()
        options, shifts = problem.options[level], budget.shifts(level)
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
    return order.compress(np.append(True, (best[1:] < best[:-1]).any(axis=1)))
