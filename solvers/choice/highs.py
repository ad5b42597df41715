"""Mixed-integer programming with Pyomo and HiGHS.

HiGHS is asked, again and again, for the best design not yet seen, until none can beat the last
of the ranking: first in the objective, then, among its ties, in each tie-break. Every model is
scaled afresh to the room that is left, and every answer is evaluated exactly.
"""

import math
from dataclasses import replace

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.choice import dp
from solvers.choice.dominance import padded
from solvers.choice.highs_run import HighsRun
from solvers.choice.milp import choice_model, exclude
from solvers.choice.moves import Moves
from solvers.choice.race import Race
from solvers.choice.standard import Standard
from solvers.choice.symmetry import alike, arrangements

#: What the room in the objective, and in a limit, is scaled to.
_OBJECTIVE_ROOM = 1e6
_LIMIT_ROOM = 1e3
#: Limits are eased by this share of their room, lest HiGHS refuse a design that just meets one.
_EASED = 1e-9
#: Shares of the objective's room: HiGHS cannot tell apart designs closer than the first, and is
#: sure of a difference beyond the second.
_BLURRED, _CLEAR = 1e-11, 1e-7
#: Answers that improve nothing before the designs are taken to be too close for HiGHS.
_MOST_IN_VAIN = 8

_TOO_CLOSE = "Some designs are too close for HiGHS to tell apart; dynamic programming ranked them."


def search(race: Race) -> bool:
    """Rank the best designs and prove it, or raise `StoppedError`."""
    seeker = _Seeker(race)
    level = in_vain = 0
    while level < race.form.keys:
        race.tick()
        before = race.designs
        floor, room = seeker.seek(level)
        if floor == math.inf:
            return True
        if race.last is not None:
            last = float(race.last[level])
            whole = race.form.whole[level] and room < 1 / _CLEAR
            if floor > padded(race.last)[level] + (0.5 if whole else _CLEAR * room):
                return True
            sharp = whole or room <= 100 * seeker.room(level)
            if sharp and floor >= last - (0.5 if whole else _BLURRED * room):
                level += 1
                continue
        in_vain += np.array_equal(before, race.designs)
        if in_vain > _MOST_IN_VAIN:
            race.notes.append(_TOO_CLOSE)
            return dp.search(race)
    return True


class _Seeker:
    """Alike stages are one stage of the model, with a count for each option."""

    def __init__(self, race: Race) -> None:
        self._race = race
        self._form = form = replace(race.form, origin=np.arange(len(race.form.origin)))
        self._groups = alike(form)
        self._copies = np.zeros(form.stages, dtype=np.int64)
        first = np.empty(form.stages, dtype=np.int64)
        for stages in self._groups:
            first[stages], self._copies[stages[0]] = stages[0], len(stages)
        #: The same option at the first of the alike stages.
        self._twin = form.origin + (form.starts[first] - form.starts[:-1])[form.stage]
        self._contenders = form.contenders(race.top, race.tick)
        self._moves = Moves(form, race.relaxation)
        self._seen: dict[bytes, Ints] = {}
        self._offer([*race.designs, self._moves.rounded()])

    def room(self, level: int) -> float:
        """How far a key can rise above its least in a design that may still be ranked."""
        form = self._narrowed(level)
        return _room(form, level, self._ceilings(level)[level]) if form else math.inf

    def seek(self, level: int) -> tuple[float, float]:
        """Offer the unseen design least in a key, given ties in those before.

        Gives a lower bound on that key for all such designs, and the room it was scaled to.
        """
        form = self._narrowed(level)
        if form is None:
            return math.inf, 0.0
        least = float(form.least(form.values[level]).sum())
        room = _room(form, level, self._ceilings(level)[level])
        scale = _scale(form, level, room, _OBJECTIVE_ROOM)
        modelled = (self._copies > 0) & (form.sizes > 1)
        if not modelled.any():
            self._offer([form.origin])
            return math.inf, 0.0
        columns = modelled[form.stage]
        entries = form.above_least(form.values)[:, columns]
        rows = {
            str(row): _limit(form, row, entries[row])
            for row in form.limited
            if row != level or self._form.limits[row] < np.inf
        }
        objective = ("key", entries[level] * scale)
        model = choice_model(form.sizes[modelled], self._copies[modelled], objective, rows)
        exclude(model, [counts[columns] for counts in self._seen_in(form)])
        highs = HighsRun(model, self._race.seed)
        try:
            highs.run(self._race.tick, self._race.watch.seconds_left)
        finally:
            self._offer([self._design(form, columns, counts) for counts in highs.solutions])
            floor = least + highs.floor / scale
            if level == 0:
                self._race.raise_floor(floor - _CLEAR * room)
        return floor, room

    def _ceilings(self, level: int) -> Floats:
        limits = self._form.limits.copy()
        if (last := self._race.last) is not None:
            for key in range(level + 1):
                limits[key] = min(limits[key], self._form.ceiling(key, last[key]))
        return limits

    def _narrowed(self, level: int) -> Standard | None:
        """Only the options that a design may have and still be ranked."""
        keep = self._contenders & (self._race.relaxation.reduced <= self._race.reach)
        form = replace(self._form, limits=self._ceilings(level)).only(keep[self._twin])
        return form and form.tightened()

    def _seen_in(self, form: Standard) -> list[Ints]:
        """The count of each option, for the designs seen that the narrowed problem still has."""
        counts = (np.bincount(twins, minlength=len(self._twin)) for twins in self._seen.values())
        return [kept for count in counts if (kept := count[form.origin]).sum() == form.stages]

    def _design(self, form: Standard, columns: Bools, counts: Ints) -> Ints:
        taken = self._copies[form.stage]
        taken[columns] = counts
        twins = form.origin.repeat(taken)
        stages = np.concatenate(self._groups)
        design = np.empty(form.stages, dtype=np.int64)
        design[stages] = twins - self._form.starts[self._form.stage[twins]]
        return design + self._form.starts[:-1]

    def _offer(self, designs: list[Ints]) -> None:
        """Offer designs in every arrangement, and their neighbours until the ranking is full."""
        race = self._race
        if designs and len(race.designs) + 1 < race.top:
            designs = [*designs, *self._moves.neighbours(designs[-1], race.top)]
        for design in designs:
            twins = np.sort(self._twin[design])
            if self._seen.setdefault(twins.tobytes(), twins) is twins:
                race.offer(arrangements(self._form, design, self._groups, race.top))


def _room(form: Standard, row: int, ceiling: float) -> float:
    values = form.values[row]
    return max(0.0, float(min(ceiling, form.most(values).sum()) - form.least(values).sum()))


def _scale(form: Standard, row: int, room: float, target: float) -> float:
    """Whole numbers stay as they are, since HiGHS makes use of that."""
    return 1.0 if room < 1e-300 or (form.whole[row] and room < 1 / _CLEAR) else target / room


def _limit(form: Standard, row: int, entries: Floats) -> tuple[Floats, float]:
    room = _room(form, row, form.limits[row])
    scale = _scale(form, row, max(room, float(entries.max())), _LIMIT_ROOM)
    return entries * scale, room * scale * (1 + _EASED)
