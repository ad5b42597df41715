"""The sets of elements of one feeder that can be part of a top-ranked replacement plan.

A feeder's loss rises with its hazard but is not a sum over its elements, so whole sets are weighed.
They are built an element at a time. A set that `top` others match or beat in both cost and hazard
is dropped: whatever is added to it can be added to those too, and gives `top` plans as good.
"""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from problems.weak_elements.failure import probability
from solvers.arrays import Floats, Ints


@dataclass(frozen=True)
class Subsets:
    """Sets to replace, cheapest first, with the feeder's hazard after each.

    Bit i of a mask is set if element i is replaced. If the sets had to be thinned, each one left
    out has a set no dearer whose failure probability is at most `error` higher.
    """

    masks: NDArray[np.object_]
    cost: Floats
    hazard: Floats
    error: float | None = None

    def members(self, index: int, names: Sequence[int]) -> list[int]:
        """The `names` of the elements in one set."""
        mask = self.masks[index]
        return [name for bit, name in enumerate(names) if mask >> bit & 1]


def best_subsets(
    costs: Floats,
    old: Floats,
    new: Floats,
    rest: float,
    *,
    budget: float,
    top: int,
    most: Callable[[], int],
) -> Subsets:
    """The sets within `budget`; replacing an element takes its hazard from `old` to `new`.

    `rest` is the hazard of the elements that stay. Past `most()` sets, they are thinned.
    """
    masks, cost, hazard = np.zeros(1, dtype=object), np.zeros(1), np.array([rest])
    errors = []
    for element in np.argsort(-costs, kind="stable").tolist():
        fits = cost + costs[element] <= budget
        masks = np.concatenate([masks, masks[fits] + (1 << element)])
        cost = np.concatenate([cost, cost[fits] + costs[element]])
        hazard = np.concatenate([hazard + old[element], hazard[fits] + new[element]])
        kept = np.lexsort((hazard, cost))
        kept = kept[_among_least_so_far(hazard[kept], top)]
        if len(kept) > (room := most()):
            chance = probability(hazard[kept])
            step = float(np.ptp(chance)) / (room // 4) or 1e-300
            kept = kept[np.sort(np.unique((chance - chance.min()) // step, return_index=True)[1])]
            errors.append(step)
        masks, cost, hazard = masks[kept], cost[kept], hazard[kept]
    return Subsets(masks, cost, hazard, sum(errors) if errors else None)


def _among_least_so_far(values: Floats, top: int) -> Ints:
    """The places of the values that fewer than `top` earlier ones match or beat."""
    if top == 1:
        return np.flatnonzero(values < np.minimum.accumulate(np.append(np.inf, values[:-1])))
    negated = (-values).tolist()
    least = sorted(negated[:top])  # a heap, with the greatest value on top
    places = list(range(len(least)))
    for place, value in enumerate(negated[top:], top):
        if value > least[0]:
            heapq.heapreplace(least, value)
            places.append(place)
    return np.array(places)
