"""The linear relaxation: a price for each limit, a lower bound, and what each option gives away.

With multipliers λ ≥ 0, every design that meets the limits has

    objective = bound + Σ reduced cost of its options + λ·(limits - its sums)

and no term on the right but the bound is ever negative. So an option whose reduced cost exceeds
the gap between the bound and a known design cannot be part of a better one. That holds for any
λ ≥ 0: how well they are chosen decides the speed of a search, never its answer.
"""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.choice.dominance import NOISE
from solvers.choice.standard import Standard

#: The price of breaking a limit by its whole range, in ranges of the objective.
_PENALTY = 1e7
_TOLERANCE = 1e-13
#: A limit near the smallest float would otherwise be priced at infinity.
_MOST_MULTIPLIER = 1e280


@dataclass(frozen=True)
class Relaxation:
    """A multiplier for each limited sum, and the `reduced` cost of each option.

    `bound` is lowered by `noise`, which covers all rounding. `design` has no reduced cost but may
    break limits; `met` holds the designs come across that break none.
    """

    multipliers: Floats
    reduced: Floats
    bound: float
    noise: float
    design: Ints
    met: list[Ints]


def relax(form: Standard) -> Relaxation:
    """Find the best multipliers by column generation, a column being a whole design."""
    objective, usage = form.values[0], form.values[form.limited]
    limits = form.limits[form.limited]
    multipliers, met = _best_multipliers(form)
    prices = objective + multipliers @ usage
    design = form.cheapest(prices)
    size = np.abs(objective[design]).sum() + multipliers @ (
        np.abs(limits) + np.abs(usage[:, design]).sum(axis=1)
    )
    noise = 4 * NOISE * float(size)
    bound = float(prices[design].sum() - multipliers @ limits) - noise
    return Relaxation(multipliers, form.above_least(prices), bound, noise, design, met)


def _best_multipliers(form: Standard) -> tuple[Floats, list[Ints]]:
    rows, count = [0, *form.limited], len(form.limited)
    if not count:
        return np.zeros(0), [form.cheapest(form.values[0])]
    raw = form.values[rows]
    values = form.above_least(raw)
    room = form.limits[form.limited] - form.least(raw[1:]).sum(axis=1)
    scale = np.maximum(room, values[1:].max(axis=1))
    scale[scale <= 0] = 1
    values[1:] /= scale[:, None]
    offset = np.append(0.0, room / scale)
    spread = float(form.most(values[0]).sum()) or 1.0

    master = _Master(count, _PENALTY * spread, most=60 + 60 * count)
    weights = np.append(1.0, np.zeros(count))
    best, best_weights = -np.inf, weights
    met: list[Ints] = []
    least_met = np.inf
    for _ in range(master.most):
        design = form.cheapest(weights @ values)
        column = values.take(design, axis=1).sum(axis=1) - offset
        if column[0] < least_met and column[1:].max() <= 0:
            met, least_met = [design], column[0]
        if (bound := weights @ column) > best:
            best, best_weights = bound, weights
        if best > 2 * spread or not master.improved_by(column):
            break
        weights = master.weights
    return best_weights[1:] / np.maximum(scale, best_weights[1:] / _MOST_MULTIPLIER), met


class _Master:
    """The cheapest mixture of known designs that meets the limits, by the simplex method.

    A design's column is its objective, then its excess over each limit. The first columns are
    the slack of each limit and, at a penalty, the breach of each.
    """

    def __init__(self, limits: int, penalty: float, most: int) -> None:
        self.most = most
        self.weights = np.ones(limits + 1)
        self._size = 2 * limits
        self._costs = np.zeros(self._size + most)
        self._costs[limits : 2 * limits] = penalty
        self._columns = np.zeros((self._size + most, limits + 1))
        self._columns[: self._size, 1:] = np.vstack([np.eye(limits), -np.eye(limits)])
        self._basis = np.zeros(0, dtype=np.int64)
        self._inverse: Floats = np.zeros((0, 0))
        self._duals: Floats = np.zeros(0)

    def improved_by(self, column: Floats) -> bool:
        """Add a design and solve again; say whether that changed anything."""
        new, limits = self._size, len(column) - 1
        self._size += 1
        self._costs[new], self._columns[new] = column[0], column
        self._columns[new, 0] = 1
        changed = not len(self._basis)
        if changed:
            self._basis = np.append(new, np.arange(limits) + limits * (column[1:] > 0))
            self._factorise()
        try:
            for _ in range(10 * len(column)):
                if not self._pivot():
                    break
                changed = True
        except np.linalg.LinAlgError:
            return False
        self.weights = np.maximum(-self._duals, 0)
        self.weights[0] = 1
        return changed

    def _factorise(self) -> None:
        self._inverse = np.asarray(np.linalg.inv(self._columns[self._basis]), dtype=np.float64)
        self._duals = self._inverse @ self._costs[self._basis]

    def _pivot(self) -> bool:
        costs, columns = self._costs[: self._size], self._columns[: self._size]
        gains = columns @ self._duals - costs
        gains -= _TOLERANCE * (costs + np.abs(columns) @ np.abs(self._duals))
        gains[self._basis] = 0
        entering = gains.argmax()
        if gains[entering] <= 0:
            return False
        rates = (columns[entering] @ self._inverse).tolist()
        least = 1e-11 * max(rates)
        steps = [
            max(share, 0) / rate if rate > least > 0 else np.inf
            for share, rate in zip(self._inverse[0].tolist(), rates, strict=True)
        ]
        if min(steps) == np.inf:
            return False
        self._basis[steps.index(min(steps))] = entering
        self._factorise()
        return True
