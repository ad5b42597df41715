"""Ways to build stages: which components, how many units of each, and how the reserves wait."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from problems.redundancy.plant import Plant
from solvers.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Builds:
    """Build i puts `units[i, j]` of component row `parts[i, j]` into stage `stage[i]`.

    The slots j are in service order. Spare slots come last, with 0 units of the first component.
    A build with no reserve is never `cold`.
    """

    plant: Plant
    stage: Ints
    parts: Ints
    units: Ints
    cold: Bools

    def __len__(self) -> int:
        return len(self.stage)

    def take(self, rows: Ints | Bools | slice) -> Self:
        """Some of the builds."""
        chosen = (self.stage[rows], self.parts[rows], self.units[rows], self.cold[rows])
        return type(self)(self.plant, *chosen)

    @classmethod
    def joined(cls, pieces: Sequence["Builds"]) -> Self:
        """The builds of all pieces, one after another."""
        width = max(piece.units.shape[1] for piece in pieces)
        stage = np.concatenate([piece.stage for piece in pieces])
        parts = np.empty((len(stage), width), dtype=np.int64)
        units = np.zeros_like(parts)
        start = 0
        for piece in pieces:
            rows, own = slice(start, start + len(piece)), piece.units.shape[1]
            parts[rows, :own], parts[rows, own:] = piece.parts, piece.parts[:, :1]
            units[rows, :own] = piece.units
            start += len(piece)
        return cls(pieces[0].plant, stage, parts, units, np.concatenate([p.cold for p in pieces]))

    def without_reserves(self) -> Self:
        """Only the units that are in service at the start."""
        units = first_units(self.units, self.need)
        parts = np.where(units > 0, self.parts, self.parts[:, :1])
        return type(self)(self.plant, self.stage, parts, units, np.zeros_like(self.cold))

    def total(self, per_unit: Floats) -> Floats:
        """The sum over each build's units of a figure given by component row."""
        return np.asarray(np.einsum("ij,ij->i", per_unit[self.parts], self.units))

    def has(self, flag: Bools) -> Bools:
        """Whether each build holds a component whose row is flagged."""
        if np.count_nonzero(flag) in (0, len(flag)):
            return np.full(len(self), flag[0])
        return np.asarray(flag[self.parts].any(axis=1))

    @cached_property
    def size(self) -> Ints:
        """The number of units."""
        return np.asarray(np.einsum("ij->i", self.units))

    @cached_property
    def need(self) -> Ints:
        """The number of units that must work."""
        return self.plant.need[self.stage]

    @cached_property
    def has_reserve(self) -> Bools:
        """Whether there are more units than are needed."""
        return self.size > self.need

    @cached_property
    def is_mixed(self) -> Bools:
        """Whether there is more than one component."""
        return np.asarray(self.units[:, 0] < self.size)

    @cached_property
    def is_repaired(self) -> Bools:
        """Whether a repair can be made while the stage stays up."""
        components = self.plant.components
        return self.has_reserve & self.has(components.repair_rate * components.rate > 0)

    @cached_property
    def is_dependent(self) -> Bools:
        """Whether the units depend on one another in the long run, which takes a Markov chain."""
        is_switched = self.cold | (self.switch_failure > 0) | (self.failover_time > 0)
        is_fixed = self.has(np.isnan(self.plant.components.rate))
        return is_switched | ((self.common_cause > 0) & ~is_fixed)

    @cached_property
    def common_cause(self) -> Floats:
        """The beta factor, which means nothing for a lone unit."""
        return self.plant.common_cause[self.stage] * (self.size > 1)

    @cached_property
    def switch_failure(self) -> Floats:
        """The chance that a changeover fails."""
        return (1 - self.plant.switch_success)[self.stage] * self._is_switched

    @cached_property
    def failover_time(self) -> Floats:
        """The mean length of a changeover."""
        return self.plant.failover_time[self.stage] * self._is_switched

    @cached_property
    def _is_switched(self) -> Bools:
        # `standby: best` weighs cold reserves behind the switch against hot ones with none.
        is_best = (self.plant.allows_hot & self.plant.allows_cold)[self.stage]
        return self.has_reserve & (self.cold | ~is_best)


def first_units(units: Ints, count: Ints | int) -> Ints:
    """The first `count` of each row's units, slot by slot."""
    before = np.cumsum(units, axis=1) - units
    return np.asarray(np.clip(np.reshape(count, (-1, 1)) - before, 0, units))


def alike(*columns: Ints | Bools) -> Iterator[Ints]:
    """The row numbers, in groups that agree in every column."""
    if not len(columns[0]):
        return
    varying = [column for column in columns if (column != column[0]).any()]
    if not varying:
        yield np.arange(len(columns[0]))
        return
    order = np.lexsort(varying)
    differs = np.any([column[order[1:]] != column[order[:-1]] for column in varying], axis=0)
    yield from np.split(order, np.flatnonzero(differs) + 1)
