"""A choice problem in the one form that every method searches."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.choice.dominance import NOISE, Tick, padded, survivors
from solvers.choice.problem import ChoiceProblem

#: Stands for infinity where that only has to compare as greater, and survives being added up.
HUGE = 1e290

#: Entries with up to six decimals are counted in whole units, so that they add exactly.
_MILLIONTHS = 1e6
_EXACT = 2.0**53


@dataclass(frozen=True)
class Standard:
    """Finite sums: `values` has a row per sum and a column per option.

    The first `keys` sums rank the designs, the objective first. One step of sum i is worth
    `units[i]` of the problem's own, and is a whole number wherever `whole[i]`. `origin` gives each
    option's row in the problem. A design is an array of options, one per stage.
    """

    starts: Ints
    values: Floats
    keys: int
    limits: Floats
    units: Floats
    whole: Bools
    origin: Ints

    @property
    def stages(self) -> int:
        """The number of stages."""
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Ints:
        """The number of options at each stage."""
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def stage(self) -> Ints:
        """The stage of each option."""
        return np.arange(self.stages).repeat(self.sizes)

    @cached_property
    def limited(self) -> Ints:
        """The sums that have a limit."""
        return np.flatnonzero(self.limits < np.inf)

    def least(self, values: Floats) -> Floats:
        """The least at each stage of values that are given per option."""
        return np.minimum.reduceat(values, self.starts[:-1], axis=-1)

    def most(self, values: Floats) -> Floats:
        """The greatest at each stage of values that are given per option."""
        return np.maximum.reduceat(values, self.starts[:-1], axis=-1)

    def above_least(self, values: Floats) -> Floats:
        """How far each option's value lies above the least of its stage."""
        return values - self.least(values).repeat(self.sizes, axis=-1)

    def cheapest(self, prices: Floats) -> Ints:
        """The design that takes the first option of least price at every stage."""
        hits: Ints = (prices == self.least(prices).repeat(self.sizes)).nonzero()[0]
        return hits if len(hits) == self.stages else hits[hits.searchsorted(self.starts[:-1])]

    def totals(self, designs: Ints) -> Floats:
        """The sums of a design, or a column of them for each of several."""
        totals: Floats = self.values.take(designs, axis=1).sum(axis=-1)
        return totals

    def only(self, keep: Bools) -> "Standard | None":
        """The problem with just these options, or None if a stage is left without any."""
        kept = keep.nonzero()[0]
        part = self.part(kept)
        return part and replace(part, origin=self.origin[kept])

    def part(self, kept: Ints) -> "Standard | None":
        """The same for options given in order; its `origin` refers to this problem's options."""
        starts = kept.searchsorted(self.starts)
        if (starts[1:] == starts[:-1]).any():
            return None
        values = self.values.take(kept, axis=1)
        return replace(self, starts=starts, values=values, origin=kept)

    def reordered(self, rows: list[int], keys: int) -> "Standard":
        """The same sums in another order, of which the first `keys` rank the designs."""
        return replace(
            self,
            values=self.values[rows],
            keys=keys,
            limits=self.limits[rows],
            units=self.units[rows],
            whole=self.whole[rows],
        )

    def ceiling(self, row: int, total: float) -> float:
        """The limit on a sum that admits this total, however it was rounded, and no more."""
        most = padded(np.array(total))
        return float(np.floor(most) if self.whole[row] else most)

    def tightened(self) -> "Standard | None":
        """Without options that break a limit whatever else is chosen, or limits that none can."""
        limits = self.limits.copy()
        keep = np.ones(len(self.origin), dtype=bool)
        for row in self.limited:
            values = self.values[row]
            least, most = self.least(values), self.most(values)
            room = limits[row] - least.sum() + NOISE * np.abs(least).sum()
            if most.sum() <= limits[row]:
                limits[row] = np.inf
            elif (most - least).max() > room:
                keep &= self.above_least(values) <= room
        if keep.all():
            return replace(self, limits=limits)
        smaller = self.only(keep)
        return smaller and smaller.tightened()

    def contenders(self, top: int, tick: Tick) -> Bools:
        """Mark the options that fewer than `top` better ones of their stage dominate."""
        keep = np.repeat(self.sizes <= top, self.sizes)
        for stage in np.flatnonzero(self.sizes > top):
            tick()
            values = self.values[:, self.starts[stage] : self.starts[stage + 1]]
            kept = survivors(values[: self.keys], values[self.limited], top)
            keep[self.starts[stage] + kept] = True
        return keep


def standardise(problem: ChoiceProblem) -> Standard | None:
    """The standard form, or None where it is plain that no design meets the limits."""
    ranked = list(dict.fromkeys([problem.objective, *problem.tie_breaks]))
    limited = [int(c) for c in np.flatnonzero(problem.limits < np.inf) if c not in ranked]
    columns = ranked + limited
    values, limits = problem.sums.T[columns], problem.limits[columns]
    if (np.diff(problem.starts) == 0).any() or (limits == -np.inf).any():
        return None
    ones = np.ones(len(columns))
    form: Standard | None = Standard(
        problem.starts, values, len(ranked), limits, ones, ones < 0, np.arange(values.shape[1])
    )
    if form and not np.isfinite(values).all():
        form = _finite(form)
    return form and _in_whole_units(form).tightened()


def is_decimal(entries: Floats) -> bool:
    """Whether all entries have at most six decimals."""
    return _millionths(entries) is not None


def _finite(form: Standard) -> Standard | None:
    """Without the options that a limit rules out by +inf, and with other infinities as numbers."""
    kept = form.only(~(form.values[form.limited] == np.inf).any(axis=0))
    if kept is None:
        return None
    for row in kept.limited:
        values = kept.values[row]
        endless = values == -np.inf
        # Low enough to meet the limit alone, and no lower, which would spoil the scaling.
        others = kept.most(np.where(endless, 0, np.abs(values))).sum()
        values[endless] = -2 * (others + abs(kept.limits[row])) or -1
    return replace(kept, values=kept.values.clip(-HUGE, HUGE))


def _in_whole_units(form: Standard) -> Standard:
    """Count each decimal sum in its greatest common unit, and round its limit down to one."""
    values, limits = form.values.copy(), form.limits.copy()
    units, whole = form.units.copy(), form.whole.copy()
    for row, entries in enumerate(form.values):
        if _millionths(entries[:32]) is None or (counts := _millionths(entries)) is None:
            continue
        unit = int(np.gcd.reduce(counts[:64])) or 1
        if (counts // unit * unit != counts).any():
            unit = int(np.gcd.reduce(counts))
        if form.most(np.abs(entries)).sum() * _MILLIONTHS / unit < _EXACT:
            values[row], units[row], whole[row] = counts // unit, unit / _MILLIONTHS, True
            limit = float(limits[row]) * _MILLIONTHS / unit
            limits[row] = np.floor(limit + 1e-15 * abs(limit))
    return replace(form, values=values, limits=limits, units=units, whole=whole)


def _millionths(entries: Floats) -> Ints | None:
    scaled = entries * _MILLIONTHS
    counts, size = np.rint(scaled), np.abs(scaled)
    if size.max() < 2.0**62 and (np.abs(counts - scaled) <= 1e-15 * size).all():
        return counts.astype(np.int64)
    return None
