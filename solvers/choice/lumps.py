"""Branching on lumps: options that shift the limited sums far more than the others do.

A redundant module at every site is a lump beside one more spare. The relaxation takes a fraction
of it, so its bound is weak and prunes almost none of the small steps. With the lump taken, or left,
the multipliers fit again and each part is quick to search.
"""

import heapq
from functools import cached_property, partial
from itertools import count

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.choice.moves import Moves
from solvers.choice.race import Race
from solvers.choice.relaxation import Relaxation, relax
from solvers.choice.rounds import Rounds
from solvers.choice.standard import Standard
from solvers.choice.symmetry import alike, arrangements

#: A lump is so many times the usual shift, which is taken from so many of the cheapest changes.
_LUMP, _SAMPLE = 20, 32
#: Effort is counted in options relaxed: what a part costs besides its own, and the least that a
#: turn is given for each place in the widest list allowed.
_OVERHEAD, _LEAST_EFFORT = 5000, 4


class Splitter:
    """Searches the parts in order of their bounds.

    It takes turns with the rounds on the whole problem, at about the same effort, so that a problem
    which branching does not suit loses little by it.
    """

    def __init__(self, race: Race, most_width: int) -> None:
        self._race, self._most_width = race, most_width
        self._effort = 0
        self._begun = False
        self._parts: list[tuple[float, int, Ints]] = []
        self._numbers = count()

    def settles(self, whole: Rounds) -> bool:
        """Once the next core has a lump, take a turn; say whether that proved the ranking."""
        race = self._race
        if not self._begun:
            if self._lump(whole, np.arange(len(race.form.origin))) is None:
                return False
            self._begun = True
            self._add(np.flatnonzero(race.relaxation.reduced <= race.reach))
        self._effort = max(_LEAST_EFFORT * self._most_width, whole.width * race.form.stages)
        while self._parts and self._parts[0][0] <= race.cutoff:
            if self._effort <= 0:
                return False
            bound, _, options = heapq.heappop(self._parts)
            race.raise_floor(bound)
            self._search(options)
        return True

    @cached_property
    def _burden(self) -> Floats:
        form = self._race.form
        burden = Moves(form, self._race.relaxation).burden
        # Exactly the same for alike stages, however the products were rounded.
        for stages in self._groups:
            places = np.arange(form.sizes[stages[0]])
            burden[form.starts[stages, None] + places] = burden[form.starts[stages[0]] + places]
        return burden

    @cached_property
    def _groups(self) -> list[Ints]:
        return [stages for stages in alike(self._race.form) if len(stages) > 1]

    def _relaxed(self, options: Ints) -> tuple[Standard, Relaxation] | None:
        self._race.tick()
        self._effort -= len(options) + _OVERHEAD
        form = self._race.form.part(options)
        form = form and form.tightened()
        return form and (form, relax(form))

    def _add(self, options: Ints) -> None:
        if part := self._relaxed(options):
            form, relaxation = part
            kept = form.origin[relaxation.reduced <= self._race.cutoff - relaxation.bound]
            if len(kept):
                heapq.heappush(self._parts, (relaxation.bound, next(self._numbers), kept))

    def _search(self, options: Ints) -> None:
        """Search a part until it is done, or until its core meets a lump and it is split."""
        if not (part := self._relaxed(options)):
            return
        form, relaxation = part
        offer = partial(self._offer, form.origin)
        rounds = Rounds(self._race, form, relaxation, offer, self._most_width)
        while not rounds.done:
            if lump := self._lump(rounds, form.origin):
                options = form.origin[relaxation.reduced <= self._race.cutoff - relaxation.bound]
                for side in self._sides(options, *lump):
                    self._add(options[side])
                return
            rounds.advance()

    def _lump(self, rounds: Rounds, options: Ints) -> tuple[int, float] | None:
        """The stage of the cheapest lump in the next core, and a burden half way to it."""
        form, relaxation = rounds.form, rounds.relaxation
        burden = self._burden[options]
        changes = np.flatnonzero(relaxation.reduced <= rounds.core_reach)
        changes = changes[relaxation.reduced[changes].argsort(kind="stable")]
        held = burden[relaxation.design[form.stage[changes]]]
        shifts = np.abs(burden[changes] - held)
        if not shifts.any():
            return None
        lumps = np.flatnonzero(shifts > _LUMP * np.median(shifts[shifts > 0][:_SAMPLE]))
        if not len(lumps):
            return None
        change = changes[lumps[0]]
        return int(form.stage[change]), float(burden[change] + held[lumps[0]]) / 2

    def _sides(self, options: Ints, stage: int, middle: float) -> tuple[Bools, Bools]:
        """The options left if a stage's burden is up to `middle`, and if it is above.

        Alike stages are taken to be in order of burden, so deciding one decides all on one side.
        """
        stages = self._race.form.stage[options]
        above = self._burden[options] > middle
        group = next((group for group in self._groups if stage in group), np.array([stage]))
        member = np.isin(stages, group)
        undecided = np.intersect1d(stages[member & above], stages[member & ~above])
        pivot = undecided[len(undecided) // 2]
        return ~(member & above & (stages <= pivot)), ~(member & ~above & (stages >= pivot))

    def _offer(self, options: Ints, designs: Ints) -> None:
        race = self._race
        for design in options[designs]:
            race.offer(arrangements(race.form, design, self._groups, race.top))
