"""Small changes to one design: what the heuristics are made of."""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.choice.dominance import best_first
from solvers.choice.relaxation import Relaxation
from solvers.choice.standard import HUGE, Standard

#: One pass changes up to one stage in so many, so that long problems take no more passes.
_STAGES_PER_CHANGE = 16
#: The changes of least reduced cost among which pairs are tried.
_EXCHANGED = 400


class Moves:
    """Changes of one or two stages. Resources are weighed against each other by their prices."""

    def __init__(self, form: Standard, relaxation: Relaxation) -> None:
        self.form = form
        self._objective, self._usage = form.values[0], form.values[form.limited]
        self._limits = form.limits[form.limited][:, None]
        self._relaxation = relaxation
        room = self._limits[:, 0] - form.least(self._usage).sum(axis=1)
        room = np.where(room > 0, room, np.abs(self._usage).max(axis=1))
        worth = relaxation.multipliers * room
        # A limit that is slack in the relaxation can still bind a design, so none is free.
        self._weights = (worth + (0.05 * worth.sum() or 1.0)) / np.maximum(room, 1 / HUGE)
        self._batch = 1 + form.stages // _STAGES_PER_CHANGE
        #: What each option takes of the limited sums, as one figure.
        self.burden: Floats = self._weights @ self._usage

    def repaired(self, design: Ints) -> Ints:
        """Make the changes that give up least for the breach they mend, while any mends some."""
        design = design.copy()
        while True:
            excess = self._excess(design)
            if not (breach := self._breach(excess)[0]):
                return design
            loss, shifts = self._changes(design)
            mended = breach - self._breach(excess + shifts)
            useful = mended > 1e-12 * breach
            if not useful.any():
                return design
            changes = self._best_changes(_ratio(loss, mended, useful))
            left = self._breach(excess + shifts[:, changes].cumsum(axis=1))
            changes = changes[: left.argmin() + 1]
            design[self.form.stage[changes]] = changes

    def filled(self, design: Ints) -> Ints:
        """Make the changes that gain most per unit of resource, while any fits the limits."""
        design = design.copy()
        while True:
            excess = self._excess(design)
            loss, shifts = self._changes(design)
            useful = (loss < 0) & (excess + shifts <= 0).all(axis=0)
            if not useful.any():
                return design
            taken = self._weights @ shifts
            ratios = _ratio(loss, taken, useful & (taken > 0))
            ratios[useful & (taken <= 0)] = -np.inf
            changes = self._best_changes(ratios)
            fits = (excess + shifts[:, changes].cumsum(axis=1) <= 0).all(axis=0)
            changes = changes[np.logical_and.accumulate(fits)]
            design[self.form.stage[changes]] = changes

    def rounded(self) -> Ints:
        """The relaxation's design, repaired and filled: quick to find, and seldom far from best."""
        return self.filled(self.repaired(self._relaxation.design))

    def neighbours(self, design: Ints, most: int) -> Ints:
        """The best designs within the limits that differ from this in one stage or in two."""
        form = self.form
        loss, shifts = self._changes(design)
        promise = loss + self._relaxation.multipliers @ shifts
        promise[design] = np.inf
        count = min(max(_EXCHANGED, most), len(promise) - form.stages)
        changes = promise.argpartition(count)[:count]
        shifts, stage = shifts[:, changes], form.stage[changes]
        # A change paired with itself stands for that change alone.
        alone = np.eye(count, dtype=bool)
        fits = (stage[:, None] < stage) | alone
        for shift, excess in zip(shifts, self._excess(design), strict=True):
            fits &= excess + shift[:, None] + shift * ~alone <= 0
        first, second = (changes[index] for index in fits.nonzero())
        keys = form.values[: form.keys]
        moved = keys - keys[:, design][:, form.stage]
        best = best_first(moved[:, first] + moved[:, second] * (first != second))[:most]
        designs = np.tile(design, (len(best), 1))
        for options in (first[best], second[best]):
            designs[np.arange(len(best)), form.stage[options]] = options
        return designs

    def breach(self, totals: Floats) -> Floats:
        """How far each column of totals lies beyond the limits, as one figure."""
        return self._breach(totals[self.form.limited] - self._limits)

    def _breach(self, excess: Floats) -> Floats:
        breach: Floats = self._weights @ np.maximum(excess, 0)
        return breach

    def _excess(self, design: Ints) -> Floats:
        excess: Floats = self._usage.take(design, axis=1).sum(axis=1, keepdims=True) - self._limits
        return excess

    def _changes(self, design: Ints) -> tuple[Floats, Floats]:
        """What taking each option instead would add to the objective, and to the limited sums."""
        held = design.repeat(self.form.sizes)
        return self._objective - self._objective[held], self._usage - self._usage.take(held, axis=1)

    def _best_changes(self, ratios: Floats) -> Ints:
        """The options of least ratio, best first and at most one a stage."""
        if self._batch == 1:
            return np.array([ratios.argmin()])
        best = self.form.cheapest(ratios)
        best = best[ratios[best].argsort(kind="stable")[: self._batch]]
        return best[ratios[best] < np.inf]


def _ratio(above: Floats, below: Floats, where: Bools) -> Floats:
    """The ratios where asked, always finite, and +inf elsewhere."""
    with np.errstate(all="ignore"):
        return np.where(where, (above / below).clip(-HUGE, HUGE), np.inf)
