"""A bound on products from putting prices on budgets, for which no use is rounded.

Whatever the prices p ≥ 0, the loss of the remaining levels is at least
    Σ_levels min_option (loss + p·uses) - p·(budgets left).
Each case gets the prices that make this highest for the whole budgets. A table loses half a cell a
level to rounding, so this is the better bound where the levels are many. It is also the only one
in which each case weighs several budgets against each other in its own way.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.branching.budgets import Budget
from solvers.branching.evaluators import Expectation
from solvers.choice.relaxation import relax
from solvers.choice.standard import Standard

#: The logarithms of the prices searched between, and how often that range is halved.
_LOG_PRICES, _HALVINGS = (-80.0, 20.0), 20
_SAFETY = 1 - 1e-12


@dataclass(frozen=True)
class Prices:
    """Prices by budget and case; by level and case, the least loss plus priced use from there."""

    budgets: Sequence[Budget]
    weights: Floats
    prices: Floats
    least: Floats

    @classmethod
    def of(
        cls,
        product: Expectation,
        options: tuple[Ints, ...],
        budgets: Sequence[Budget],
        check: Callable[[], None],
    ) -> Self:
        """The best prices for keeping all the budgets at once."""
        starts = np.cumsum([0, *map(len, options)])
        losses = product.demerits[np.concatenate(options)].T.copy()
        uses = np.array([np.concatenate(budget.uses) for budget in budgets])
        rooms = np.array([budget.room for budget in budgets])
        find = _by_halving if len(budgets) == 1 else _by_relaxation
        prices = find(starts, losses, uses, rooms, check)
        least = np.minimum.reduceat(losses + prices.T @ uses, starts[:-1], axis=1).T
        least = np.cumsum(least[::-1], axis=0)[::-1] * _SAFETY
        return cls(budgets, product.end()[0], prices, least)

    def prospects(self, level: int, left: Floats) -> Floats:
        """The least prospects with what is `left`, by node and budget."""
        gain = left @ self.prices
        gain -= self.least[level]
        # Rounding a product of next to nothing up keeps the bound, and exp off its slow path.
        np.exp(gain.clip(-700, 0, out=gain), out=gain)
        gain *= self.weights
        return gain

    def worths(self) -> Floats:
        """What each budget's room is worth at its prices, over the cases as far as they count."""
        rooms = np.array([budget.room for budget in self.budgets])
        return np.asarray(rooms * (self.prices @ -self.prospects(0, rooms[None])[0]))


def _by_halving(
    starts: Ints, losses: Floats, uses: Floats, rooms: Floats, check: Callable[[], None]
) -> Floats:
    """The price of one budget, for all cases at once."""
    firsts, counts = starts[:-1], np.diff(starts)
    low, high = (np.full(len(losses), end) for end in _LOG_PRICES)
    for _ in range(_HALVINGS):
        check()
        middle = (low + high) / 2
        priced = losses + np.exp(middle)[:, None] * uses
        is_least = priced == np.minimum.reduceat(priced, firsts, axis=1).repeat(counts, axis=1)
        spent = np.minimum.reduceat(np.where(is_least, uses, np.inf), firsts, axis=1).sum(axis=1)
        low, high = np.where(spent > rooms, middle, low), np.where(spent > rooms, high, middle)
    return np.asarray(np.exp(high))[None]


def _by_relaxation(
    starts: Ints, losses: Floats, uses: Floats, rooms: Floats, check: Callable[[], None]
) -> Floats:
    """The prices of several budgets: the multipliers of a linear programme for each case."""
    limits, ones, origin = np.append(np.inf, rooms), np.ones(1 + len(rooms)), np.arange(starts[-1])
    prices = []
    for loss in losses:
        check()
        form = Standard(starts, np.vstack([loss, uses]), 1, limits, ones, ones < 0, origin)
        prices.append(relax(form).multipliers)
    return np.array(prices).T
