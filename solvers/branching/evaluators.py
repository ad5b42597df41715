"""Measures that are worked out stage by stage, each monotone in what every option brings."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Protocol

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.choice.dominance import NOISE
from solvers.diagram import FALSE, TRUE, Diagram

#: A loss so great that exp(-loss) is 0 in floating point; it stands for an infinite one.
CERTAIN_LOSS = 800.0


class Evaluator(Protocol):
    """A measure to keep low.

    A row of `states` sums up the options chosen before some level. A row of `prospects` does the
    same for the levels from there on, and `value` joins the two. The value never falls as an entry
    of the prospect rises, so the entrywise least of many prospects bounds them all.
    """

    @property
    def tolerance(self) -> float:
        """The relative difference within which two values are equal."""

    @property
    def demerits(self) -> Floats:
        """By option: one that is no higher in any column never gives a higher value."""

    def size(self, level: int) -> int:
        """The length of a state or a prospect."""

    def start(self) -> Floats:
        """The one state before any choice."""

    def end(self) -> Floats:
        """The one prospect after the last choice."""

    def advance(self, level: int, states: Floats, parents: Ints, options: Ints) -> Floats:
        """The states on the next level that follow from each parent with its option."""

    def retreat(self, level: int, prospects: Floats) -> Callable[[int, int], Floats]:
        """From the next level's prospects: (option, n) -> this level's for the first n of them."""

    def value(self, states: Floats, prospects: Floats) -> Floats:
        """The measure of each state with its prospect."""

    def standing(self, level: int, states: Floats) -> Floats:
        """By state: one that is no higher in any column ends no higher, whatever follows."""


@dataclass(frozen=True)
class Sum:
    """The total of one finite amount per option."""

    amounts: Floats
    tolerance: float = NOISE

    @property
    def demerits(self) -> Floats:
        return self.amounts[:, None]

    @cached_property
    def quantum(self) -> float:
        """The largest decimal of which every amount is a multiple, or 0 if there is none."""
        scaled = self.amounts * 1e6
        whole = np.rint(scaled)
        if np.abs(whole).max() > 1e17 or (np.abs(scaled - whole) > 1e-15 * np.abs(whole)).any():
            return 0.0
        return float(np.gcd.reduce(whole.astype(np.int64))) / 1e6

    def size(self, level: int) -> int:
        return 1

    def start(self) -> Floats:
        return np.zeros((1, 1))

    def end(self) -> Floats:
        return np.zeros((1, 1))

    def advance(self, level: int, states: Floats, parents: Ints, options: Ints) -> Floats:
        return (states[:, 0][parents] + self.amounts[options])[:, None]

    def retreat(self, level: int, prospects: Floats) -> Callable[[int, int], Floats]:
        return lambda option, count: prospects[:count] + self.amounts[option]

    def value(self, states: Floats, prospects: Floats) -> Floats:
        return states[:, 0] + prospects[:, 0]

    def standing(self, level: int, states: Floats) -> Floats:
        return states


class Expectation:
    """Σ_k weights[k]·P_k(the diagram is `outcome`), with weights that share one sign.

    In case k, the variable of a stage is on with probability exp(-losses[option, k]). A state is
    the probability of having come to each node in each case, and a prospect the weighted
    probability of the outcome from there; nodes that cannot contribute are left out of both.
    """

    def __init__(
        self,
        diagram: Diagram,
        starts: Ints,
        outcome: int,
        losses: Floats,
        weights: Floats,
        tolerance: float = NOISE,
    ) -> None:
        self.tolerance = tolerance
        self._diagram, self._starts = diagram, starts
        self._outcome, self._weights = outcome, weights
        self._sign = 1.0 if weights.max() > 0 else -1.0
        losses = losses.clip(max=CERTAIN_LOSS)
        self.demerits = losses if (self._sign > 0) == (outcome == FALSE) else -losses
        self._off, self._on = -np.expm1(-losses), np.exp(-losses)
        self._nodes = [np.array([diagram.root])]
        self._links: list[list[Floats]] = []
        for low, high in zip(diagram.low, diagram.high, strict=True):
            children = low[self._nodes[-1]], high[self._nodes[-1]]
            met = np.array(sorted(set(np.concatenate(children).tolist()) - {TRUE - outcome}))
            self._links.append([(child[:, None] == met).astype(np.float64) for child in children])
            self._nodes.append(met)
        self._is_product = all(not low.any() and len(low) == 1 for low, _ in self._links)
        #: Whether each case is a product over the stages, and is wanted high.
        self.is_product_to_raise = self._is_product and self._sign < 0
        self._families: dict[int, Floats] = {}

    def size(self, level: int) -> int:
        return len(self._nodes[level]) * len(self._weights)

    def start(self) -> Floats:
        return np.ones((1, len(self._weights)))

    def end(self) -> Floats:
        return self._weights[None]

    def advance(self, level: int, states: Floats, parents: Ints, options: Ints) -> Floats:
        if self._is_product:
            return states[parents] * self._on[options]
        low, high = (self._mixed(states, link)[parents] for link in self._links[level])
        low *= self._off[options, None]
        high *= self._on[options, None]
        low += high
        return low.reshape(len(parents), self.size(level + 1))

    def retreat(self, level: int, prospects: Floats) -> Callable[[int, int], Floats]:
        if self._is_product:
            return lambda option, count: prospects[:count] * self._on[option]
        low, high = (self._mixed(prospects, link.T) for link in self._links[level])
        return lambda option, count: (
            low[:count] * self._off[option] + high[:count] * self._on[option]
        ).reshape(count, -1)

    def value(self, states: Floats, prospects: Floats) -> Floats:
        return np.asarray(np.einsum("...d,...d->...", states, prospects))

    def standing(self, level: int, states: Floats) -> Floats:
        if level == len(self._links):
            return self.value(states, self.end())[:, None]
        if self._is_product:
            # Whatever follows is the slowest decay times a factor that never rises from case to
            # case, so running totals decide (summation by parts).
            runs = [states[:, run] * decay[level] for run, decay in self._slowest_decays]
            return np.hstack([np.cumsum(terms, axis=1)[:, ::-1] for terms in runs])
        return self._sign * self._mixed(states, self._family(level)).reshape(len(states), -1)

    def _mixed(self, rows: Floats, matrix: Floats) -> Floats:
        """Apply a matrix to the nodes of each row; the result is by row, node and case."""
        if len(self._weights) == 1:
            return (rows @ matrix)[:, :, None]
        return matrix.T @ rows.reshape(len(rows), len(matrix), len(self._weights))

    @cached_property
    def _slowest_decays(self) -> list[tuple[slice, Floats]]:
        """Runs of cases in which no loss falls by more than noise, each with its weights by level.

        The weights fall from case to case no faster than any prospect does.
        """
        losses = np.abs(self.demerits)
        growth = np.where(self._on[:, 1:] == 0, np.inf, np.diff(losses, axis=1))
        least = np.minimum.reduceat(growth, self._starts[:-1])[list(self._diagram.order)]
        ahead = np.cumsum(least[::-1], axis=0)[::-1]
        breaks = 1 + np.flatnonzero(least.min(axis=0) < -1e-6)
        decays = []
        for start, stop in pairwise([0, *breaks, len(self._weights)]):
            total = np.pad(np.cumsum(ahead[:, start : stop - 1], axis=1), ((0, 0), (1, 0)))
            decays.append((slice(start, stop), self._weights[start:stop] * np.exp(-total)))
        return decays

    def _family(self, level: int) -> Floats:
        """Whether node u is node v or descends from it, as `[u, v]`.

        A node's parent is one whose chance of the outcome is never higher. The measure is then the
        sum over nodes of the rise from the parent times the probability of the node's family.
        """
        if level not in self._families:
            nodes = self._nodes[level]
            implies = self._diagram.implies[level][np.ix_(nodes, nodes)]
            below = implies if self._outcome == FALSE else implies.T
            depth = below.sum(axis=1)
            family = np.eye(len(nodes))
            for node in np.argsort(depth):
                if depth[node] > 1:
                    family[node] += family[np.argmax(below[node] * depth * (depth < depth[node]))]
            self._families[level] = family[:, np.argsort(family.sum(axis=0), kind="stable")]
        return self._families[level]
