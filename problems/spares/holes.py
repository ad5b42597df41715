"""How B holes fall on the sites, and the chance that one site's group is then down."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solvers.arrays import Floats


@dataclass(frozen=True)
class Layout:
    """Groups of `size` positions at each of the `sites`, of which `redundant` may be down."""

    size: int
    redundant: int
    sites: int

    @property
    def positions(self) -> int:
        """M, the positions at all sites."""
        return self.sites * self.size

    def outage(self, down: Floats) -> Floats:
        """The chance of an outage with no holes, where each position is `down` independently."""
        counts = np.arange(self.redundant + 1.0, self.size + 1)[:, None]
        ways = _binomials(self.size)[self.redundant + 1 :]
        return np.asarray(ways @ (down**counts * (1 - down) ** (self.size - counts)))

    def added_outage(self, down: Floats, reach: int) -> Floats:
        """By `down` and B < `reach`: how much likelier an outage is with B holes than with none.

        A site's hole number h + 1 brings it down if it takes a working position while exactly
        n - h of the others are down.
        """
        others = down[:, None] ** np.arange(self.redundant, -1.0, -1)
        working = (1 - down[:, None]) ** (self.size - self.redundant)
        return np.asarray((others * working) @ _tables(self, _rounded_up(reach))[1][:, :reach])

    def log_room(self, reach: int) -> Floats:
        """ln of (1 - 0/M)(1 - 1/M)...(1 - (B - 1)/M), for B < `reach`."""
        return _tables(self, _rounded_up(reach))[0][:reach]


def log_factorials(count: int) -> Floats:
    """ln j! for j < `count`."""
    return _log_factorials(_rounded_up(count))[:count]


def _rounded_up(count: int) -> int:
    """A power of two, so that module types of one layout share their tables."""
    return max(1 << count.bit_length(), 256)


@lru_cache
def _log_factorials(count: int) -> Floats:
    return np.array([math.lgamma(j + 1) for j in range(count)])


@lru_cache
def _binomials(size: int) -> Floats:
    return np.array([float(math.comb(size, k)) for k in range(size + 1)])


@lru_cache(maxsize=32)
def _tables(layout: Layout, reach: int) -> tuple[Floats, Floats]:
    """`log_room`, and for each h ≤ n: P(a site has more than h of B holes)·C(N - h - 1, n - h).

    The hypergeometric tail is built up hole by hole, which takes no subtraction.
    """
    size, redundant, positions = layout.size, layout.redundant, layout.positions
    last = min(reach - 1, positions)
    holes, factorials = np.arange(float(last)), log_factorials(last)
    log_room = _running_sum(np.log1p(-holes / positions))
    with np.errstate(divide="ignore"):
        log_elsewhere = _running_sum(np.log1p(-np.minimum((size + holes) / positions, 1.0)))
    beyond = np.zeros((redundant + 1, last + 1))
    log_here = 0.0
    for h in range(redundant + 1):
        log_ways = factorials[h:] - factorials[: last - h] - factorials[h]
        exactly = np.exp(log_ways + log_here + log_elsewhere[: last - h] - log_room[h:-1])
        tail = np.cumsum(exactly * (size - h) / (positions - holes[h:]))
        beyond[h, h + 1 :] = tail * float(math.comb(size - h - 1, redundant - h))
        log_here += math.log((size - h) / positions)
    return log_room, beyond


def _running_sum(terms: Floats) -> Floats:
    """The sums of the first 0, 1, ... terms."""
    return np.append(0.0, np.cumsum(terms))
