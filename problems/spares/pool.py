"""An m-of-(m+n) group at every site, fed by one pool, for every number of spares at once.

The number j of modules away is a birth-death chain. With M positions in all, q spares and holes
B = max(0, j - q), it rises at (M - B)·demand and falls at j/turnaround, so that

    P(j) ∝ load^j / j! · (1 - 0/M)(1 - 1/M)...(1 - (B - 1)/M),    load = M·demand·turnaround.

A site's share of the holes is hypergeometric, and its other positions are down independently.
Every sum has positive terms only, so the smallest unavailability keeps its digits.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from problems.spares.position import Position
from solvers.arrays import Floats, Ints

#: More spares than the last listed change no figure by more than this share of itself.
AMPLE = 1e-12
#: The terms left out of a sum over the holes are less than this share of it.
TRUNCATION = 1e-15
#: Below this a probability counts as 0.
_NOTHING = 1e-280
#: Spares are taken in blocks, and loads in runs, small enough that no weight underflows.
_BLOCK, _LOAD_SPREAD = 256, 100.0


@dataclass(frozen=True)
class Service:
    """What a group and its pool achieve. Arrays run over 0, 1, ... spares until they are ample.

    The unavailability with ample spares is shared between `hidden` and `restoration` as the time
    of a position is; `waiting` is what ample spares would take away. `removals` are per hour over
    all sites, and `last_spare` is the chance that exactly one is on the shelf.
    """

    position: Position
    hidden: float
    restoration: float
    waiting: Floats
    backorders: Floats
    removals: Floats
    fill_rate: Floats
    last_spare: Floats

    @property
    def ample(self) -> int:
        """The number of spares beyond which more cannot help."""
        return len(self.waiting) - 1

    def at(self, spares: int | Ints) -> Ints:
        """Where the arrays hold the figures for any numbers of spares."""
        return np.asarray(np.minimum(spares, self.ample))

    def unavailability(self, spares: int | Ints) -> Floats:
        """The share of time that fewer than m of a site's positions work."""
        total = self.hidden + self.restoration + self.waiting[self.at(spares)]
        return np.asarray(np.minimum(total, 1.0))


def peak_load(position: Position, positions: int) -> float:
    """The mean number of modules away at the worst moment, were spares ample."""
    return positions * float(position.demand[0]) * position.turnaround


def service_of(position: Position, main: int, redundant: int, sites: int) -> Service:
    """The figures of a group of `main` + `redundant` such positions at each of the `sites`."""
    size, weights = main + redundant, position.weights
    down = np.minimum(position.hidden + position.restoring, 1.0)
    outage = _outage(down, size, redundant) * weights
    floor = float(outage.sum())
    hidden = float(outage @ (position.hidden / np.maximum(down, _NOTHING)))
    restoration = float(outage @ (position.restoring / np.maximum(down, _NOTHING)))

    positions = sites * size
    loads = np.maximum(positions * position.turnaround * position.demand, 1e-300)
    most = _enough(float(loads[0]), max(AMPLE * floor, _NOTHING))
    with np.errstate(divide="ignore", under="ignore"):
        waiting, holes, stocked, last = _chain(loads, down, size, redundant, positions, most)
    waiting, backorders = weights @ waiting, weights @ holes
    waiting[waiting < _NOTHING] = 0.0
    backorders[backorders < _NOTHING] = 0.0
    demand = weights * position.demand
    removals = float(demand.sum()) * (positions - backorders)
    asked = np.maximum(demand @ (positions - holes), 1e-300)
    fill_rate = np.minimum(positions * demand @ stocked / asked, 1.0)

    helps = (waiting > AMPLE * floor) | (backorders > AMPLE * positions)
    kept = slice(max(np.count_nonzero(helps), 1) + 1)
    figures = (waiting, backorders, removals, fill_rate, weights @ last)
    return Service(position, hidden, restoration, *(figure[kept] for figure in figures))


def _outage(down: Floats, size: int, redundant: int) -> Floats:
    """The chance that more than `redundant` of `size` independent positions are down."""
    counts = np.arange(redundant + 1, size + 1)[:, None]
    ways = np.array([float(math.comb(size, k)) for k in range(redundant + 1, size + 1)])
    return np.asarray(ways @ (down**counts * (1 - down) ** (size - counts)))


def _enough(load: float, chance: float) -> int:
    """Spares that leave any hole at most this `chance`: j is never above a Poisson count."""
    spares = math.floor(load) + 1
    log_next = (spares + 1) * math.log(load) - load - math.lgamma(spares + 2)
    # The terms of the tail fall at least as fast as its first two do.
    bound = math.log(chance * (1 - load / (spares + 2)))
    while log_next > bound:
        spares += 1
        log_next += math.log(load) - math.log(spares + 1)
    return spares


def _chain(
    loads: Floats, down: Floats, size: int, redundant: int, positions: int, most: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """By moment and spares: the outage that holes add, the mean holes, P(j < q), P(j = q - 1)."""
    blocks = [
        (moments, spares, _likely_holes(loads[moments], spares, redundant, positions))
        for moments in _runs(loads)
        for start in range(0, most + 1, _BLOCK)
        for spares in [slice(start, min(start + _BLOCK, most + 1))]
    ]
    reach = max(holes.stop for _, _, holes in blocks)
    away = np.arange(most + reach + 1.0)
    log_factorials = _running_sum(np.log(away[1:]))
    log_loads = np.log(loads)[:, None]
    log_poisson = log_loads * away - log_factorials
    log_room = _running_sum(np.log1p(-away[: reach - 1] / positions))
    added = _added_outage(down, size, redundant, positions, log_room, log_factorials)

    log_empty, waiting, mean_holes = np.empty((3, len(loads), most + 1))
    for moments, spares, holes in blocks:
        # Weights at the run's highest load; those at its other loads differ by a power of B.
        states = np.arange(spares.start, spares.stop)[:, None] + np.arange(holes.start, holes.stop)
        weights = log_poisson[moments.start][states] + log_room[holes]
        scale = weights.max(axis=1)
        weights = np.exp(np.maximum(weights - scale[:, None], -700.0)).T
        log_ratio = log_loads[moments] - log_loads[moments.start]
        tilt = np.exp(log_ratio * away[holes])
        total = tilt @ weights
        log_empty[moments, spares] = np.log(total) + scale + log_ratio * away[spares]
        waiting[moments, spares] = (tilt * added[moments, holes]) @ weights / total
        mean_holes[moments, spares] = (tilt * away[holes]) @ weights / total

    log_last = np.full_like(log_empty, -np.inf)
    log_last[:, 1:] = log_poisson[:, :most]
    log_stocked = np.logaddexp.accumulate(log_last, axis=1)
    log_total = np.logaddexp(log_stocked, log_empty)
    empty = np.exp(log_empty - log_total)
    stocked, last = np.exp(log_stocked - log_total), np.exp(log_last - log_total)
    return waiting * empty, mean_holes * empty, stocked, last


def _runs(loads: Floats) -> Iterator[slice]:
    """Runs of moments whose loads, which only fall, are close."""
    start = 0
    while start < len(loads):
        stop = int(np.count_nonzero(loads >= loads[start] - _LOAD_SPREAD))
        yield slice(start, stop)
        start = stop


def _likely_holes(loads: Floats, spares: slice, redundant: int, positions: int) -> slice:
    """The numbers of holes outside which all terms together are below `TRUNCATION` of each sum.

    Below its mode ln P(B) bends down by at least 1/(q + B + 1) a step. Above it, one more hole
    multiplies the chance of an outage by at most (B + 1)/(B - n), so the terms fall geometrically.
    """

    def mode(load: float, stock: int) -> int:
        return max(math.floor((load - stock) / (1 + load / positions)), 0)

    low = mode(float(loads[-1]), spares.stop - 1)
    low = max(low - math.ceil(10 * math.sqrt(spares.stop + low)) - 2, 0)
    load, stock = float(loads[0]), spares.start
    high, term = max(mode(load, stock), redundant + 1), 1.0
    while high < positions:
        ratio = load * (1 - high / positions) / (stock + high + 1) * (high + 1) / (high - redundant)
        term *= ratio
        if term < TRUNCATION / 2 * (1 - ratio):
            break
        high += 1
    return slice(low, min(high, positions) + 1)


def _added_outage(
    down: Floats,
    size: int,
    redundant: int,
    positions: int,
    log_room: Floats,
    log_factorials: Floats,
) -> Floats:
    """By moment and B: how much likelier a site's group is down with B holes than with none.

    A site's hole number h + 1 brings it down if it takes a working position while exactly n - h
    of the others are down.
    """
    reach = len(log_room)
    holes = np.arange(reach - 1.0)
    log_elsewhere = _running_sum(np.log1p(-np.minimum((size + holes) / positions, 1.0)))
    beyond = np.zeros((redundant + 1, reach))
    log_here = 0.0
    for h in range(min(redundant + 1, reach - 1)):
        rest = slice(reach - 1 - h)
        log_ways = log_factorials[h : reach - 1] - log_factorials[rest] - log_factorials[h]
        exactly = np.exp(log_ways + log_here + log_elsewhere[rest] - log_room[h:-1])
        beyond[h, h + 1 :] = np.cumsum(exactly * (size - h) / (positions - holes[h:]))
        log_here += math.log((size - h) / positions)
    ways = [float(math.comb(size - h - 1, redundant - h)) for h in range(redundant + 1)]
    others = down[:, None] ** np.arange(redundant, -1, -1)
    return np.asarray((others * ways * ((1 - down) ** (size - redundant))[:, None]) @ beyond)


def _running_sum(terms: Floats) -> Floats:
    """The sums of the first 0, 1, ... terms."""
    sums = np.zeros(len(terms) + 1)
    np.cumsum(terms, out=sums[1:])
    return sums
