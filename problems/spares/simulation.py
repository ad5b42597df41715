"""An event-by-event simulation of one module type's positions and pool.

It follows the stated process and uses none of the model's formulas. Load it on demand.
"""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from problems.spares.draws import draw, draw_many, tabulated
from problems.spares.module import Module
from solvers.arrays import Floats
from solvers.jit import compiled

#: What happens next to a position; or, for a module away, that it comes back.
_FITTED, _HIDES, _REMOVED, _CLOSED, _RETURNS = range(5)
#: Renewals of each position before measuring starts; more where lives vary widely.
_WARM_UP = 8


@dataclass(frozen=True)
class Seen:
    """One run. Hours are added up over the sites, and counts over the whole pool."""

    site_hours: float
    down_hours: float
    outages: int
    removals: int
    unfilled: int


class Fleet:
    """The sites and the pool of one module type. `period` and `interval` may be infinite."""

    def __init__(
        self,
        module: Module,
        *,
        sites: int,
        main: int,
        redundant: int,
        spares: int,
        turnaround: float,
        period: float = math.inf,
        interval: float = math.inf,
    ) -> None:
        self._tables = tabulated(module.hazards)
        self._counts = sites, main + redundant, redundant, spares, _warm_up(self._tables)
        # A module follows its checks or the interval, whichever comes sooner.
        period, interval = (period, math.inf) if period < interval else (math.inf, interval)
        self._times = np.array(
            [module.replace_time, module.intermittent_time, turnaround, period, interval]
        )

    def run(self, rng: np.random.Generator, renewals: int) -> Seen:
        """Warm up, then measure for about so many renewals, and no less than the warm-up."""
        hours, down, outages, removals, unfilled = _run(
            rng, self._tables, self._times, *self._counts, renewals
        )
        return Seen(hours * self._counts[0], down, outages, removals, unfilled)


def _warm_up(tables: Floats) -> int:
    lives = draw_many(np.random.default_rng(0), tables, 2000).min(axis=0)
    spread = (lives / lives.mean()).var() if np.isfinite(lives).all() else 1.0
    return round(_WARM_UP * min(max(spread, 1.0), 25.0))


@compiled
def _life(
    rng: np.random.Generator, tables: Floats, times: Floats, now: float, stretch: float
) -> tuple[float, float, int, float]:
    """For a module fitted now: when it stops, when and how it leaves, and the next fitting time."""
    replace_time, intermittent_time, _, period, interval = times
    revealed = now + stretch * draw(rng, tables, 0)
    hidden = now + stretch * draw(rng, tables, 1)
    intermittent = now + stretch * draw(rng, tables, 2)
    leaves = min(revealed, intermittent)
    if period < np.inf:
        leaves = min(leaves, (np.floor(hidden / period) + 1) * period)
    closes = now + stretch * interval
    if closes < leaves:
        return min(hidden, closes), closes, _CLOSED, replace_time
    fitting = intermittent_time if intermittent < min(revealed, hidden) else replace_time
    return min(hidden, leaves), leaves, _REMOVED, fitting


@compiled
def _run(
    rng: np.random.Generator,
    tables: Floats,
    times: Floats,
    sites: int,
    size: int,
    redundant: int,
    shelf: int,
    warm_up: int,
    renewals: int,
) -> tuple[float, float, int, int, int]:
    positions, turnaround, period = sites * size, times[2], times[3]
    leaves, fitting = np.zeros(positions), np.zeros(positions)
    ending = np.zeros(positions, np.int64)
    working = np.zeros(positions, np.bool_)
    down = np.full(sites, size)
    queue = np.zeros(positions, np.int64)
    served = queued = fitted = outages = removals = unfilled = 0
    sites_down, down_hours, now, start, end = sites, 0.0, 0.0, np.inf, np.inf

    # Events at the same time, such as the removals at a check, are taken in random order.
    events = [(0.0, rng.random(), _FITTED, position) for position in range(positions)]
    heapq.heapify(events)
    while True:
        time, _, event, position = heapq.heappop(events)
        if time == np.inf and start == np.inf:  # nothing will ever change again
            return 1.0, float(sites_down), 0, 0, 0
        down_hours += sites_down * max(min(time, end) - max(now, start), 0.0)
        if time >= end:
            return end - start, down_hours, outages, removals, unfilled
        now, site, measured = time, position // size, int(time >= start)

        if event == _RETURNS:
            if served == queued:
                shelf += 1
            else:
                position = queue[served % positions]
                served += 1
                heapq.heappush(events, (now + fitting[position], rng.random(), _FITTED, position))
            continue

        if event == _FITTED:
            # First lives are cut short at random, so that the positions do not age in step.
            stretch = rng.random() if fitted < positions else 1.0
            stops, leaves[position], ending[position], fitting[position] = _life(
                rng, tables, times, now, stretch
            )
            following = _HIDES if stops < leaves[position] else ending[position]
            heapq.heappush(events, (stops, rng.random(), following, position))
            working[position] = True
            down[site] -= 1
            sites_down -= down[site] == redundant
            fitted += 1
            if start == np.inf and fitted > (1 + warm_up) * positions and now > 5 * turnaround:
                start, span = 1.25 * now, now * max(1.0, renewals / fitted)
                end = start + (np.ceil(span / period) * period if period < 50 * span else span)
            continue

        if working[position]:
            working[position] = False
            down[site] += 1
            if down[site] == redundant + 1:
                sites_down += 1
                outages += measured
        if event == _HIDES:
            heapq.heappush(events, (leaves[position], rng.random(), ending[position], position))
            continue
        if event == _REMOVED:
            removals += measured
            back = now + turnaround * rng.standard_exponential()
            heapq.heappush(events, (back, rng.random(), _RETURNS, position))
            if not shelf:
                unfilled += measured
                queue[queued % positions] = position
                queued += 1
                continue
            shelf -= 1
        heapq.heappush(events, (now + fitting[position], rng.random(), _FITTED, position))
