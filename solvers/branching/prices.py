"""A bound on products from putting a price on the budget, for which no use is rounded.

Whatever the price p ≥ 0, the loss of the remaining levels is at least
    Σ_levels min_option (loss + p·use) - p·(budget left).
Each case gets the price that makes this highest for the whole budget. A table loses half a cell a
level to rounding, so this is the better bound where the levels are many.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.branching.evaluators import Expectation

#: The logarithms of the prices searched between, and how often that range is halved.
_LOG_PRICES, _HALVINGS = (-80.0, 20.0), 20
_SAFETY = 1 - 1e-12


@dataclass(frozen=True)
class Prices:
    """A price per case, and by level and case the least of loss plus priced use from there on."""

    weights: Floats
    prices: Floats
    least: Floats

    @classmethod
    def of(
        cls,
        product: Expectation,
        options: tuple[Ints, ...],
        uses: tuple[Floats, ...],
        room: float,
        check: Callable[[], None],
    ) -> Self:
        """`uses` and `room` count from the least that each level can use."""
        counts = np.array(list(map(len, options)))
        starts = np.cumsum(counts) - counts
        losses, use = product.demerits[np.concatenate(options)].T.copy(), np.concatenate(uses)
        low, high = (np.full(len(losses), end) for end in _LOG_PRICES)
        for _ in range(_HALVINGS):
            check()
            middle = (low + high) / 2
            priced = losses + np.exp(middle)[:, None] * use
            is_least = priced == np.minimum.reduceat(priced, starts, axis=1).repeat(counts, axis=1)
            spent = np.minimum.reduceat(np.where(is_least, use, np.inf), starts, axis=1).sum(axis=1)
            low, high = np.where(spent > room, middle, low), np.where(spent > room, high, middle)
        prices = np.exp(high)
        least = np.minimum.reduceat(losses + prices[:, None] * use, starts, axis=1).T
        return cls(product.end()[0], prices, np.cumsum(least[::-1], axis=0)[::-1] * _SAFETY)

    def prospects(self, level: int, left: Floats) -> Floats:
        """The least prospects with each amount `left` of the budget."""
        gain = np.multiply.outer(left, self.prices)
        gain -= self.least[level]
        # Rounding a product of next to nothing up keeps the bound, and exp off its slow path.
        np.exp(gain.clip(-700, 0, out=gain), out=gain)
        gain *= self.weights
        return gain
