"""Rounds of dynamic programming over lists of partial designs, pruned by bound and by dominance.

A round searches a core of options with lists of bounded width, and knows the least bound of all
that it left out. The ranking is proved when that lies beyond its last design. Until then each
round widens whichever held it back, and starts from the better designs of the one before.
"""

import math
import sys
from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.choice.core import Core
from solvers.choice.dominance import best_first, survivors
from solvers.choice.race import Race
from solvers.choice.relaxation import Relaxation
from solvers.choice.standard import Standard
from solvers.choice.watch import TooLargeError

#: The first round: options beyond one a stage, for each limit, and the width of its lists.
_FIRST_OPTIONS, _FIRST_WIDTH = 32, 64
#: The memory guard: the widest list, and the most partial designs remembered in one round.
MOST_WIDTH = 1 << 20
_MOST_REMEMBERED = 60_000_000
_CHUNK = 1 << 14
#: What a step costs besides its list, counted in partial designs.
_STEP_EFFORT = 200
#: A shorter list is quicker to carry along than to filter.
_WORTH_FILTERING = 48
#: A filter that keeps more than this share is left out for up to so many steps.
_POOR_FILTER, _LONGEST_PAUSE = 0.85, 8

_TOO_LARGE = "Dynamic programming was stopped before it outgrew memory."


class Rounds:
    """The search of a race's problem, or of a part of it, whose designs are handed to `offer`.

    `proved` is how far above the relaxation's bound the search has been exhaustive, and `effort`
    what the last round took, in partial designs.
    """

    def __init__(
        self,
        race: Race,
        form: Standard,
        relaxation: Relaxation,
        offer: Callable[[Ints], None],
        most_width: int,
    ) -> None:
        self.form, self.relaxation = form, relaxation
        self.proved = -math.inf
        self.widened, self.effort = False, 0
        self._race, self._offer, self._most_width = race, offer, most_width
        self._reduced = np.sort(relaxation.reduced)
        self._options = _FIRST_OPTIONS * max(1, len(form.limited)) + race.top
        self._width = _FIRST_WIDTH + 16 * race.top

    @property
    def done(self) -> bool:
        """Whether no design that is still unsearched could be ranked."""
        return self.proved == math.inf or max(self.proved, 0) > self._reach

    @property
    def core_reach(self) -> float:
        """The greatest reduced cost in the next round's core."""
        reduced = self._reduced
        wanted = reduced[min(self.form.stages + self._options, len(reduced) - 1)]
        _, outside = self._up_to(wanted + self.relaxation.noise)
        # Just short of the first option outside: the core is the same, and proves the most.
        return min(math.nextafter(outside, 0) if outside < math.inf else outside, self._reach)

    def advance(self) -> None:
        """Search one round, and widen for the next."""
        reach = self.core_reach
        inside, outside = self._up_to(reach)
        race = self._race
        # Only a new best can enter a ranking full of ties, so the lists need no runners-up.
        # If one does and leaves room for them after all, the round has proved nothing.
        top = 1 if race.all_tied else race.top
        dropped = self._search(Core(self.form, self.relaxation, reach, race.top), top)
        if top < race.top and not race.all_tied:
            return
        self.proved = min(outside, dropped)
        if self.done:
            return
        self._options = inside
        if outside <= dropped or self._up_to(self._reach)[0] <= 4 * inside:
            self._options = 4 * inside + 1
        if dropped <= outside:
            if self._width >= self._most_width:
                raise TooLargeError(_TOO_LARGE)
            self._width, self.widened = min(8 * self._width, self._most_width), True

    @property
    def _reach(self) -> float:
        return self._race.cutoff - self.relaxation.bound

    def _up_to(self, reach: float) -> tuple[int, float]:
        """How many options beyond one a stage lie within reach, and the next's reduced cost."""
        inside = int(self._reduced.searchsorted(reach, side="right"))
        outside = float(self._reduced[inside]) if inside < len(self._reduced) else math.inf
        return inside - self.form.stages, outside

    def _search(self, core: Core, top: int) -> float:
        """Offer a core's best designs; give the least bound of those dropped for want of room."""
        form, race = self.form, self._race
        totals = core.fixed[:, None]
        history: list[Ints] = []
        dropped, remembered = math.inf, 0
        self.effort = 0
        next_filter, pause = 0, 1
        for number, step in enumerate(core.steps):
            moves = step.sums.shape[1]
            pairs, lost = self._extend(core, number, totals)
            dropped = min(dropped, lost)
            self.effort += _STEP_EFFORT + len(pairs)
            if not len(pairs):
                return dropped
            parent, move = np.divmod(pairs, moves)
            grown = len(pairs) > max(totals.shape[1], _WORTH_FILTERING)
            totals = totals.take(parent, axis=1) + step.sums.take(move, axis=1)
            if grown and number >= next_filter:
                kept = survivors(totals[: form.keys], totals[form.limited], top, race.tick)
                pause = 2 * pause if len(kept) > _POOR_FILTER * len(pairs) else 1
                next_filter = number + min(pause, _LONGEST_PAUSE)
                totals, pairs = totals.take(kept, axis=1), pairs[kept]
            history.append(pairs)
            if (remembered := remembered + len(pairs)) > _MOST_REMEMBERED:
                raise TooLargeError(_TOO_LARGE)
        best = best_first(totals[: form.keys])[: race.top]
        taken = np.empty((len(best), len(history)), dtype=np.int64)
        for number in reversed(range(len(history))):
            best, taken[:, number] = np.divmod(
                history[number][best], core.steps[number].sums.shape[1]
            )
        self._offer(core.designs(taken))
        return dropped

    def _extend(self, core: Core, number: int, totals: Floats) -> tuple[Ints, float]:
        """The best pairs (design * moves + move) that fit a list, and the bound of the next."""
        sums, reach = core.steps[number].sums, min(self._reach, sys.float_info.max)
        moves, width = sums.shape[1], self._width
        found: list[tuple[Ints, Floats]] = []
        dropped, held = math.inf, 0
        rows = max(1, _CHUNK // moves)
        for start in range(0, totals.shape[1], rows):
            self._race.tick()
            some = totals[:, start : start + rows]
            pairs = (core.first_bounds(some, number) <= reach).reshape(-1).nonzero()[0]
            parent, move = np.divmod(pairs, moves)
            bounds = core.bounds(some.take(parent, axis=1) + sums.take(move, axis=1), number + 1)
            within = bounds <= reach
            found.append((pairs[within] + start * moves, bounds[within]))
            held += len(found[-1][0])
            if held > 2 * width:
                pairs, bounds, dropped = _narrow(found, width, dropped)
                found, held, reach = [(pairs, bounds)], width, math.nextafter(dropped, -math.inf)
        pairs, _, dropped = _narrow(found, width, dropped)
        return pairs, dropped


def _narrow(
    found: list[tuple[Ints, Floats]], width: int, dropped: float
) -> tuple[Ints, Floats, float]:
    pairs, bounds = found[0]
    if len(found) > 1:
        pairs, bounds = np.concatenate([f[0] for f in found]), np.concatenate([f[1] for f in found])
    if len(pairs) <= width:
        return pairs, bounds, dropped
    order = bounds.argpartition(width)
    return pairs[order[:width]], bounds[order[:width]], min(dropped, float(bounds[order[width]]))
