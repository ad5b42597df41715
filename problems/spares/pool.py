"""An m-of-(m+n) group at every site, fed by one pool, for every number of spares at once.

The number j of modules away is a birth-death chain. With M positions in all, q spares and holes
B = max(0, j - q), it rises at (M - B)·demand and falls at j/turnaround, so that

    P(j) ∝ load^j / j! · (1 - 0/M)(1 - 1/M)...(1 - (B - 1)/M),    load = M·demand·turnaround.

A site's share of the holes is hypergeometric, and its other positions are down independently.
Every sum has positive terms only, so the smallest unavailability keeps its digits.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from problems.spares.holes import Layout, log_factorials
from problems.spares.position import Position
from solvers.arrays import Floats, Ints

#: More spares than the last listed change no figure by more than this share of itself.
AMPLE = 1e-12
#: The terms left out of a sum over the holes are less than this share of it.
TRUNCATION = 1e-15
#: Below this a probability counts as 0.
_NOTHING = 1e-280
#: Spares are taken in blocks, and loads in runs, small enough that no weight underflows.
_BLOCK, _LOAD_SPREAD = 112, 100.0
_LARGEST_EXPONENT = 700.0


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


def services_of(positions: Sequence[Position], layout: Layout) -> list[Service]:
    """The figures of this layout when built of each kind of position; a few at once are quicker."""
    owner = np.repeat(np.arange(len(positions)), [len(each.weights) for each in positions])
    moments = np.hstack(
        [
            (each.demand * each.turnaround, each.weights, each.hidden, each.restoring, each.demand)
            for each in positions
        ]
    )
    order = np.argsort(-moments[0])
    away, weight, hiding, restoring, demand = moments[:, order]
    weights = weight * (owner[order] == np.arange(len(positions))[:, None])

    down = np.minimum(hiding + restoring, 1.0)
    outage = weights * (layout.outage(down) / np.maximum(down, _NOTHING))
    hidden, restoration = outage @ hiding, outage @ restoring
    negligible = np.maximum(AMPLE * (hidden + restoration), _NOTHING)
    loads = np.maximum(layout.positions * away, 1e-300)
    most = _enough(float(loads[0]), float(negligible.min()))
    with np.errstate(under="ignore"):
        added, holes, stocked, last = _chain(layout, loads, down, most)

    waiting, backorders, demands = weights @ added, weights @ holes, weights * demand
    waiting[waiting < _NOTHING] = 0.0
    backorders[backorders < _NOTHING] = 0.0
    removals = demands.sum(axis=1)[:, None] * (layout.positions - backorders)
    asked = np.maximum(demands @ (layout.positions - holes), 1e-300)
    fill_rate = np.minimum(layout.positions * demands @ stocked / asked, 1.0)
    figures = np.stack([waiting, backorders, removals, fill_rate, weights @ last], axis=1)
    helps = (waiting > negligible[:, None]) | (backorders > AMPLE * layout.positions)
    ample = np.maximum(helps.sum(axis=1), 1)
    return [
        Service(each, float(hidden[i]), float(restoration[i]), *figures[i, :, : ample[i] + 1])
        for i, each in enumerate(positions)
    ]


def _enough(load: float, chance: float) -> int:
    """Spares that leave any hole at most this `chance`: j is never above a Poisson count."""
    spares = math.floor(load) + 1
    term = math.exp((spares + 1) * math.log(load) - load - math.lgamma(spares + 2))
    # The terms of the tail fall at least as fast as its first two do.
    bound = chance * (1 - load / (spares + 2))
    while term > bound:
        spares += 1
        term *= load / (spares + 1)
    return spares


def _chain(
    layout: Layout, loads: Floats, down: Floats, most: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """By moment and spares: the outage that holes add, the mean holes, P(j < q), P(j = q - 1)."""
    blocks = [
        (moments, spares, _likely_holes(layout, loads[moments], spares))
        for moments in _runs(loads)
        for start in range(0, most + 1, _BLOCK)
        for spares in [slice(start, min(start + _BLOCK, most + 1))]
    ]
    reach = max(holes.stop for _, _, holes in blocks)
    counts, factorials = np.arange(float(most + reach)), log_factorials(most + reach)
    log_loads, log_room = np.log(loads)[:, None], layout.log_room(reach)
    added = layout.added_outage(down, reach)

    # Over the states with an empty shelf: ln of their weight, and two means given them.
    log_empty, waiting, mean_holes = np.empty((3, len(loads), most + 1))
    for moments, spares, holes in blocks:
        # Weights at the run's highest load; those at its other loads differ by a power of B.
        log_poisson = log_loads[moments.start] * counts - factorials
        by_holes = sliding_window_view(log_poisson[spares.start :], spares.stop - spares.start)
        weights = by_holes[holes] + log_room[holes, None]
        scale = weights.max(axis=0)
        weights -= scale
        np.exp(weights, out=weights)
        log_ratio = log_loads[moments] - log_loads[moments.start]
        tilt = np.exp(log_ratio * counts[holes])
        # A stack of small products: one large one would wake threads that cost more than they give.
        terms = np.stack([tilt, tilt * added[moments, holes], tilt * counts[holes]], axis=1)
        total, outages, held = (terms @ weights).transpose(1, 0, 2)
        log_empty[moments, spares] = np.log(total) + scale + log_ratio * counts[spares]
        waiting[moments, spares] = outages / total
        mean_holes[moments, spares] = held / total

    log_last = np.full_like(log_empty, -np.inf)
    log_last[:, 1:] = log_loads * counts[:most] - factorials[:most]
    empty, stocked, last = _shelf(log_empty, log_last, float(loads[0]))
    return waiting * empty, mean_holes * empty, stocked, last


def _shelf(log_empty: Floats, log_last: Floats, load: float) -> tuple[Floats, Floats, Floats]:
    """P(j ≥ q), P(j < q) and P(j = q - 1), from ln of the weights of the first and the last."""
    if load < _LARGEST_EXPONENT:  # The weights add up to between 1 and exp(load).
        empty, last = np.exp(log_empty), np.exp(log_last)
        stocked = last.cumsum(axis=1)
    else:
        log_stocked = np.logaddexp.accumulate(log_last, axis=1)
        scale = np.maximum(log_stocked, log_empty)
        empty, stocked, last = (np.exp(log - scale) for log in (log_empty, log_stocked, log_last))
    total = empty + stocked
    return empty / total, stocked / total, last / total


def _runs(loads: Floats) -> Iterator[slice]:
    """Runs of moments whose loads, which only fall, are close."""
    start = 0
    while start < len(loads):
        stop = int(np.count_nonzero(loads >= loads[start] - _LOAD_SPREAD))
        yield slice(start, stop)
        start = stop


def _likely_holes(layout: Layout, loads: Floats, spares: slice) -> slice:
    """The numbers of holes outside which all terms together are below `TRUNCATION` of each sum.

    Below its mode ln P(B) bends down by at least 1/(q + B + 1) a step. Above it, one more hole
    multiplies the chance of an outage by at most (B + 1)/(B - n), so the terms fall geometrically.
    """
    redundant, positions = layout.redundant, layout.positions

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
