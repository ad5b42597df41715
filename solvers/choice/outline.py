"""Some points of a front of two sums, well spread, for when it has too many to find them all."""

import heapq
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.choice import dp
from solvers.choice.dominance import padded, survivors
from solvers.choice.moves import Moves
from solvers.choice.problem import Search
from solvers.choice.race import Race
from solvers.choice.standard import HUGE, Standard
from solvers.choice.watch import TooLargeError, Watch

#: The widest list for a point that needs a search of its own, until so many have been too hard.
_WIDTH, _MOST_TOO_HARD = 2000, 3
#: A gap narrower than this share of the chart is not worth a search.
_WIDE = 0.02
#: Where a second sum of zero is drawn, as a share of the least above zero.
_BELOW_LEAST = 1e-6


class Outline:
    """Starts from the two ends and keeps splitting the widest gap between neighbours.

    Without limits, the design that is best at the slope between two neighbours is non-dominated,
    and takes one pass over the options to find. With limits, or where the front is straight, each
    point is the best design for a ceiling on the first sum. `unproved` counts those for which that
    search was cut short, and `designs` holds what has been found so far.
    """

    def __init__(self, form: Standard, watch: Watch) -> None:
        self._form, self._watch = replace(form, origin=np.arange(len(form.origin))), watch
        self._found: list[Ints] = []
        self.unproved = 0

    @property
    def designs(self) -> Ints:
        """The non-dominated designs among those found, in order of the first sum."""
        designs = np.array(self._found, dtype=np.int64).reshape(-1, self._form.stages)
        keys = self._form.totals(designs)[: min(2, self._form.keys)].clip(-HUGE, HUGE)
        return designs[survivors(keys, keys[1:], 1)]

    def trace(self, points: int, searches: int) -> None:
        """Find up to so many points, of which so many by a search of their own."""
        if self._form.keys == 1:
            self._search_and_add(self._form)
            return
        ends = [self._best(row, np.inf) for row in (0, 1)]
        if ends[0] is None or ends[1] is None:
            return
        chart = _Chart(np.column_stack([ends[0], ends[1]]))
        gaps: list[tuple[float, list[float], list[float]]] = []

        def add_gap(left: Floats, right: Floats) -> None:
            heapq.heappush(gaps, (-float(chart.distance(left, right)), [*left], [*right]))

        add_gap(ends[0], ends[1])
        while gaps and len(self._found) < points and searches:
            self._watch.tick(lambda: f"frontier: {len(self._found)} points")
            gap = heapq.heappop(gaps)
            wide, left, right = -gap[0] > _WIDE, np.array(gap[1]), np.array(gap[2])
            middle = self._at_slope(left, right)
            if middle is None and wide:
                searches -= 1
                half = (left[0] + right[0]) / 2
                middle = self._best(1, half)
                if middle is None or not _between(left, middle, right):
                    if half - left[0] > _WIDE / 4 * (ends[1][0] - ends[0][0]):
                        add_gap(np.array([half, left[1]]), right)
                    continue
            if middle is not None:
                add_gap(left, middle)
                add_gap(middle, right)

    def _at_slope(self, left: Floats, right: Floats) -> Floats | None:
        """Add the design that is best at the slope between two points, if it is a new point."""
        form = self._form
        if right[0] <= left[0] or not right[1] < left[1] < HUGE:
            return None
        slope = (left[1] - right[1]) / (right[0] - left[0])
        design = form.cheapest(slope * form.values[0] + form.values[1])
        totals = form.totals(design)
        if (totals > form.limits).any() or not _between(left, totals[:2], right):
            return None
        self._found.append(design)
        return totals[:2]

    def _best(self, row: int, ceiling: float) -> Floats | None:
        """Add the design least in one of the two sums, under a ceiling on the other."""
        form = self._form
        turned = form.reordered([row, 1 - row, *range(2, len(form.values))], form.keys)
        turned.limits[1] = min(turned.limits[1], turned.ceiling(1, ceiling))
        finite = turned.only(turned.values[0] < HUGE)
        narrowed = finite and finite.tightened()
        if narrowed and self._search_and_add(narrowed):
            return form.totals(self._found[-1])[:2]
        return None

    def _search_and_add(self, form: Standard) -> bool:
        race = Race(form, Search(), self._watch, "frontier")
        if race.hopeless:
            return False
        proved = False
        with suppress(TooLargeError):
            proved = dp.search(race, _WIDTH if self.unproved < _MOST_TOO_HARD else 0)
        if not proved:
            self.unproved += 1
            race.offer(Moves(form, race.relaxation).rounded()[None])
        self._found.extend(form.origin[race.designs])
        return len(race.designs) > 0


def spread(keys: Floats, points: int) -> Ints:
    """So many of a front's points, ends included, at even distances along it."""
    chart = _Chart(keys)
    along = np.append(0, chart.distance(keys[:, :-1], keys[:, 1:]).cumsum())
    inner = along.searchsorted(np.linspace(0, along[-1], points)[1:-1])
    return np.unique([0, *inner, len(along) - 1])


class _Chart:
    """Distances as they look in a chart of these points, the second sum on a log scale."""

    def __init__(self, keys: Floats) -> None:
        shown = keys[1][(keys[1] > 0) & (keys[1] < HUGE)]
        self._range = (shown.min(), shown.max()) if len(shown) else (1.0, 1.0)
        if (keys[1] <= 0).any():
            self._range = (max(self._range[0] * _BELOW_LEAST, math.ulp(0)), self._range[1])
        self._width = np.ptp(keys[0]) or 1.0
        self._height = np.log(self._range[1]) - np.log(self._range[0]) or 1.0

    def distance(self, left: Floats, right: Floats) -> Floats:
        """Across plus down, where the whole chart is one wide and one high."""
        down = np.log(np.clip(left[1], *self._range)) - np.log(np.clip(right[1], *self._range))
        distance: Floats = (right[0] - left[0]) / self._width + down / self._height
        return distance


def _between(left: Floats, totals: Floats, right: Floats) -> bool:
    ceiling = padded(totals)
    return bool(ceiling[0] < right[0] and ceiling[1] < left[1] and totals[0] > left[0])
