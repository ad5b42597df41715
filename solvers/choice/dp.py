"""Dynamic programming over lists of partial designs, pruned by reduced cost and by dominance.

A round searches a core of options with lists of bounded width, and knows the least bound of all
that it left out. The ranking is proved when that lies beyond its last design. Until then each
round widens whichever held it back, and starts from the better designs of the one before.
"""

import math
import sys

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.choice.core import Core
from solvers.choice.dominance import best_first, survivors
from solvers.choice.race import Race
from solvers.choice.watch import TooLargeError

#: The first round: options beyond one a stage, for each limit, and the width of its lists.
_FIRST_OPTIONS, _FIRST_WIDTH = 32, 64
#: The memory guard: the widest list, and the most partial designs remembered in one round.
MOST_WIDTH = 1 << 20
_MOST_REMEMBERED = 60_000_000
_CHUNK = 1 << 14
#: A shorter list is quicker to carry along than to filter.
_WORTH_FILTERING = 48
#: A filter that keeps more than this share is left out for up to so many steps.
_POOR_FILTER, _LONGEST_PAUSE = 0.85, 8

_TOO_LARGE = "Dynamic programming was stopped before it outgrew memory."


def search(race: Race, most_width: int = MOST_WIDTH) -> bool:
    """Rank the best designs and prove it, or raise `StoppedError`."""
    form, relaxation = race.form, race.relaxation
    race.offer(np.array(relaxation.met, dtype=np.int64))
    reduced = np.sort(relaxation.reduced)
    options = _FIRST_OPTIONS * max(1, len(form.limited)) + race.top
    width = _FIRST_WIDTH + 16 * race.top
    while True:
        reach = reduced[min(form.stages + options, len(reduced) - 1)] + relaxation.noise
        inside = int(reduced.searchsorted(min(reach, race.reach), side="right"))
        outside = float(reduced[inside]) if inside < len(reduced) else math.inf
        # Just short of the first option outside: the core is the same, and proves the most.
        reach = min(math.nextafter(outside, 0) if outside < math.inf else outside, race.reach)
        dropped = _round(race, Core(form, relaxation, reach, race.top), width)
        proved = min(outside, dropped)
        if proved == math.inf or proved > race.reach:
            return True
        race.raise_floor(relaxation.bound + proved)
        needed = int(reduced.searchsorted(race.reach, side="right")) - form.stages
        options = inside - form.stages
        if outside <= dropped or needed <= 4 * options:
            options = 4 * options + 1
        if dropped <= outside:
            if width >= most_width:
                raise TooLargeError(_TOO_LARGE)
            width = min(8 * width, most_width)


def _round(race: Race, core: Core, width: int) -> float:
    """Offer the best designs of a core; give the least bound of those dropped for want of room."""
    form = race.form
    totals = core.fixed[:, None]
    history: list[Ints] = []
    dropped, remembered = math.inf, 0
    next_filter, pause = 0, 1
    for number, step in enumerate(core.steps):
        moves = step.sums.shape[1]
        pairs, lost = _extend(race, core, number, totals, width)
        dropped = min(dropped, lost)
        if not len(pairs):
            return dropped
        parent, move = np.divmod(pairs, moves)
        grown = len(pairs) > max(totals.shape[1], _WORTH_FILTERING)
        totals = totals.take(parent, axis=1) + step.sums.take(move, axis=1)
        if grown and number >= next_filter:
            kept = survivors(totals[: form.keys], totals[form.limited], race.top, race.tick)
            pause = 2 * pause if len(kept) > _POOR_FILTER * len(pairs) else 1
            next_filter = number + min(pause, _LONGEST_PAUSE)
            totals, pairs = totals.take(kept, axis=1), pairs[kept]
        history.append(pairs)
        if (remembered := remembered + len(pairs)) > _MOST_REMEMBERED:
            raise TooLargeError(_TOO_LARGE)
    best = best_first(totals[: form.keys])[: race.top]
    taken = np.empty((len(best), len(history)), dtype=np.int64)
    for number in reversed(range(len(history))):
        best, taken[:, number] = np.divmod(history[number][best], core.steps[number].sums.shape[1])
    race.offer(core.designs(taken))
    return dropped


def _extend(race: Race, core: Core, number: int, totals: Floats, width: int) -> tuple[Ints, float]:
    """The best `width` pairs (design * moves + move) within reach, and the bound of the next."""
    sums, reach = core.steps[number].sums, min(race.reach, sys.float_info.max)
    moves = sums.shape[1]
    found: list[tuple[Ints, Floats]] = []
    dropped, held = math.inf, 0
    rows = max(1, _CHUNK // moves)
    for start in range(0, totals.shape[1], rows):
        race.tick()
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
