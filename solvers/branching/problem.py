"""The problem, and partial designs of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.branching.evaluators import Evaluator, Sum
from solvers.choice.dominance import undominated


@dataclass(frozen=True)
class CoupledProblem:
    """Pick one of `options[level]` on every level, keeping each measure within its limit.

    Designs rank by the first `ranked` measures, least first: the objective, then what breaks
    ties. `limits` are inclusive, and +inf where there is none.
    """

    options: tuple[Ints, ...]
    measures: tuple[Evaluator, ...]
    limits: Floats
    ranked: int = 1

    @property
    def sums(self) -> dict[int, Sum]:
        """The measures that add, by their place."""
        return {place: m for place, m in enumerate(self.measures) if isinstance(m, Sum)}

    def graded(self, values: Floats) -> list[Ints]:
        """The grades of designs in each ranked measure."""
        ranked = enumerate(self.measures[: self.ranked])
        return [grades(values[:, place], measure.tolerance) for place, measure in ranked]

    def narrowed(self, top: int) -> Self:
        """Without the options that `top` others of their level match or beat in every measure."""
        demerits = np.hstack([measure.demerits for measure in self.measures])
        levels = []
        for options in self.options:
            if len(options) > top:
                options = options[np.lexsort(demerits[options].T[::-1])]
                options = options[undominated(demerits[options], top)]
            levels.append(options)
        return replace(self, options=tuple(levels))


@dataclass(frozen=True)
class Nodes:
    """Partial designs of one level: the options chosen so far, and each measure's states."""

    chosen: Ints
    states: tuple[Floats, ...]

    def __len__(self) -> int:
        return len(self.chosen)

    @property
    def level(self) -> int:
        """How many options have been chosen."""
        return int(self.chosen.shape[1])

    @classmethod
    def of(cls, problem: CoupledProblem, chosen: Ints) -> Self:
        """The nodes that some choices lead to."""
        rows = np.arange(len(chosen))
        states = [np.repeat(measure.start(), len(chosen), axis=0) for measure in problem.measures]
        for level, options in enumerate(chosen.T):
            states = [
                measure.advance(level, state, rows, options)
                for measure, state in zip(problem.measures, states, strict=True)
            ]
        return cls(chosen, tuple(states))

    @classmethod
    def joined(cls, parts: Sequence["Nodes"]) -> "Nodes":
        """All the nodes of some parts."""
        parts = [part for part in parts if len(part)] or parts[-1:]
        if len(parts) == 1:
            return parts[0]
        states = zip(*(part.states for part in parts), strict=True)
        return cls(np.vstack([part.chosen for part in parts]), tuple(map(np.vstack, states)))

    def take(self, rows: Ints | Bools | slice) -> "Nodes":
        """Some of the nodes."""
        return Nodes(self.chosen[rows], tuple(state[rows] for state in self.states))

    def values(self, problem: CoupledProblem) -> Floats:
        """The measures of complete designs, a row each."""
        pairs = zip(problem.measures, self.states, strict=True)
        return np.column_stack([measure.value(state, measure.end()) for measure, state in pairs])


def grades(values: Floats, tolerance: float) -> Ints:
    """Whole numbers in the order of the values, the same for those that differ only by noise."""
    order = np.argsort(values, kind="stable")
    ascending = values[order]
    graded = np.zeros(len(values), dtype=np.int64)
    graded[order[1:]] = np.cumsum(np.diff(ascending) > tolerance * np.abs(ascending[1:]))
    return graded
