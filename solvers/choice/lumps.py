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

#: A lump is so many times the finest shift that a quarter of the stages can make.
_LUMP = 30
#: A shift counts for that if less than this share of what it is worth is lost as reduced cost.
_SUPPLE = 0.8
#: Relaxing a part takes about the effort of a partial design for each option, and so many more.
_OVERHEAD = 5000
#: A turn is so many times the effort of the last round on the whole problem.
_TURN = 8


class Splitter:
    """Searches the parts in order of their bounds.

    It takes turns with the rounds on the whole problem, so that a problem which branching does not
    suit is still solved by those.
    """

    def __init__(self, race: Race, most_width: int) -> None:
        self._race, self._most_width = race, most_width
        self._effort = 0
        self._begun = False
        #: A heap of the parts by their bounds; one not yet begun is only its options.
        self._parts: list[tuple[float, int, Ints | Rounds]] = []
        self._numbers = count()

    def settles(self, whole: Rounds) -> bool:
        """Once the next core has a lump, take a turn; say whether that proved the ranking."""
        race = self._race
        if not self._begun:
            if self._lump(whole, np.arange(len(race.form.origin))) is None:
                return False
            self._begun = True
            self._add(np.flatnonzero(race.relaxation.reduced <= race.reach))
        self._effort += _TURN * whole.effort
        while self._parts and self._parts[0][0] <= race.cutoff:
            if self._effort < 0:
                return False
            bound, _, queued = heapq.heappop(self._parts)
            race.raise_floor(bound)
            part = queued if isinstance(queued, Rounds) else self._begin(queued)
            if part and not part.done:
                self._advance(part)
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
        return (form, relax(form)) if form else None

    def _add(self, options: Ints) -> None:
        if part := self._relaxed(options):
            form, relaxation = part
            kept = form.origin[relaxation.reduced <= self._race.cutoff - relaxation.bound]
            if len(kept):
                heapq.heappush(self._parts, (relaxation.bound, next(self._numbers), kept))

    def _begin(self, options: Ints) -> Rounds | None:
        if not (part := self._relaxed(options)):
            return None
        form, relaxation = part
        offer = partial(self._offer, form.origin)
        return Rounds(self._race, form, relaxation, offer, self._most_width)

    def _advance(self, part: Rounds) -> None:
        """Split a part at a lump, or search it for a round and queue it by what that proved."""
        relaxation = part.relaxation
        if lump := self._lump(part, part.form.origin):
            options = part.form.origin[relaxation.reduced <= self._race.cutoff - relaxation.bound]
            for side in self._sides(options, *lump):
                self._add(options[side])
            return
        part.advance()
        self._effort -= part.effort
        if not part.done:
            heapq.heappush(self._parts, (relaxation.bound + part.proved, next(self._numbers), part))

    def _lump(self, rounds: Rounds, options: Ints) -> tuple[int, float] | None:
        """The stage of the cheapest lump in the next core, and a burden half way to it."""
        form, relaxation = rounds.form, rounds.relaxation
        burden = self._burden[options]
        held = burden[relaxation.design].repeat(form.sizes)
        shifts, reduced = np.abs(burden - held), relaxation.reduced
        finest = np.sort(form.least(np.where(reduced < _SUPPLE * shifts, shifts, np.inf)))
        small = finest[np.count_nonzero(finest < np.inf) // 4]
        lumps = np.flatnonzero((shifts > _LUMP * small) & (reduced <= rounds.core_reach))
        if not len(lumps):
            return None
        lump = lumps[reduced[lumps].argmin()]
        return int(form.stage[lump]), float(burden[lump] + held[lump]) / 2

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
