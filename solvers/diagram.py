"""Ordered decision diagrams of monotone Boolean functions, evaluated without subtraction."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from solvers.arrays import Bools, Floats, Ints

#: Every level starts with the two constant functions.
FALSE, TRUE = 0, 1

#: The most nodes that one level may have, and the most in all.
MOST_WIDTH = 2_000
MOST_NODES = 100_000

Residue = TypeVar("Residue", bound=Hashable)


class DiagramTooLargeError(ValueError):
    """The function needs more nodes than `MOST_WIDTH` or `MOST_NODES` allow."""


@dataclass(frozen=True)
class Diagram:
    """Level l tests variable `order[l]`; its node v leads to `low[l][v]` or `high[l][v]`.

    Those are nodes of the next level, and no two nodes of a level are the same function.
    Evaluation starts at node `root` of level 0. Below the last level only the constants are left.
    Probabilities come as `off` and `on`, both given so that each keeps its digits; their first
    axis is the variable and any further axes are separate cases.
    """

    order: tuple[int, ...]
    low: tuple[Ints, ...]
    high: tuple[Ints, ...]
    root: int

    def width(self, level: int) -> int:
        """The number of nodes of a level, constants included."""
        return len(self.low[level]) if level < len(self.order) else 2

    def probability(self, outcome: int, off: Floats, on: Floats) -> Floats:
        """The probability that the function is `outcome`, FALSE or TRUE."""
        values = np.zeros((2, *off.shape[1:]))
        values[outcome] = 1
        for level, variable in reversed(list(enumerate(self.order))):
            values = (
                off[variable] * values[self.low[level]] + on[variable] * values[self.high[level]]
            )
            values[:2] = 0
            values[outcome] = 1
        return np.asarray(values[self.root])

    def pivotal(self, off: Floats, on: Floats) -> Floats:
        """For each variable, the probability that it alone decides the function.

        That is P(true | on) - P(true | off), found without the subtraction: the two cases are
        followed down together as pairs of nodes, until the one is true and the other false.
        """
        pairs, links = self._pairs
        differ = np.zeros((len(pairs[-1]), *off.shape[1:]))
        differ[pairs[-1] == 2 * FALSE + TRUE] = 1
        reach = self._reach(off, on)
        pivotal = np.zeros(off.shape)
        for level, variable in reversed(list(enumerate(self.order))):
            own, low, high = links[level]
            pivotal[variable] = (reach[level] * differ[own]).sum(axis=0)
            differ = off[variable] * differ[low] + on[variable] * differ[high]
        return pivotal

    def relevant(self) -> Bools:
        """Which variables the function depends on."""
        found = np.zeros(len(self.order), dtype=bool)
        found[list(self.order)] = [(a != b).any() for a, b in zip(self.low, self.high, strict=True)]
        return found

    def essential(self) -> Bools:
        """Which variables make the function false on their own."""
        found, node = np.zeros(len(self.order), dtype=bool), self.root
        for level, variable in enumerate(self.order):
            found[variable] = self.low[level][node] == FALSE
            node = self.high[level][node]
        return found

    @cached_property
    def implies(self) -> list[Bools]:
        """For each level, whether node u is true only where node v is, as `[u, v]`."""
        levels = [np.array([[True, True], [False, True]])]
        for low, high in zip(self.low[::-1], self.high[::-1], strict=True):
            levels.append(levels[-1][np.ix_(low, low)] & levels[-1][np.ix_(high, high)])
        return levels[::-1]

    def _reach(self, off: Floats, on: Floats) -> list[Floats]:
        """The probability of passing through each node."""
        levels = [np.zeros((self.width(0), *off.shape[1:]))]
        levels[0][self.root] = 1
        for level, variable in enumerate(self.order):
            below = np.zeros((self.width(level + 1), *off.shape[1:]))
            np.add.at(below, self.low[level], off[variable] * levels[-1])
            np.add.at(below, self.high[level], on[variable] * levels[-1])
            levels.append(below)
        return levels

    @cached_property
    def _pairs(self) -> tuple[list[Ints], list[list[Ints]]]:
        """The pairs of nodes that `pivotal` meets on each level, and where each leads.

        A level's links are to the pair of each node's own children, then to each pair's low and
        high children.
        """
        pairs, links = [np.zeros(0, dtype=np.int64)], []
        for level, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            first, second = np.divmod(pairs[-1], len(low))
            width = self.width(level + 1)
            met = [low * width + high, *(to[first] * width + to[second] for to in (low, high))]
            pairs.append(np.unique(np.concatenate(met)))
            links.append([np.searchsorted(pairs[-1], codes) for codes in met])
        return pairs, links


def conjunction(order: Sequence[int]) -> Diagram:
    """The function that is true when all its variables are."""
    low, high = np.array([FALSE, TRUE, FALSE]), np.array([FALSE, TRUE, 2])
    highs = (*[high] * (len(order) - 1), np.array([FALSE, TRUE, TRUE]))
    return Diagram(tuple(order), (low,) * len(order), highs, 2)


def unfold(
    order: Sequence[int],
    start: Residue,
    step: Callable[[Residue, int], Iterable[Residue | bool]],
) -> Diagram:
    """Build a diagram from what is left to decide.

    `step(residue, variable)` gives what is left with the variable off and with it on: a residue,
    or a bool once the function is decided.
    """
    residues, children, nodes = [start], [], 0
    for variable in order:
        below: dict[Residue, int] = {}
        children.append(
            [
                [
                    int(left) if isinstance(left, bool) else below.setdefault(left, len(below) + 2)
                    for left in step(residue, variable)
                ]
                for residue in residues
            ]
        )
        residues = list(below)
        nodes += len(below)
        if len(below) > MOST_WIDTH or nodes > MOST_NODES:
            raise DiagramTooLargeError
    return _reduced(order, children, undecided=len(residues))


def _reduced(order: Sequence[int], children: list[list[list[int]]], undecided: int) -> Diagram:
    """Merge the nodes that are the same function. What is undecided at the end is false."""
    merged = [FALSE, TRUE, *[FALSE] * undecided]
    lows, highs = [], []
    for level in reversed(children):
        known = {(FALSE, FALSE): FALSE, (TRUE, TRUE): TRUE}
        nodes = [known.setdefault((merged[low], merged[high]), len(known)) for low, high in level]
        merged = [FALSE, TRUE, *nodes]
        lows.append(np.array([low for low, _ in known]))
        highs.append(np.array([high for _, high in known]))
    return Diagram(tuple(order), tuple(lows[::-1]), tuple(highs[::-1]), merged[2])
