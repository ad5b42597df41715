"""Group feeders by slope and failure probability, and see how firmly the weak group holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers import cmeans
from solvers.arrays import Bools, Floats, Ints

STARTS = 50
_DRAWS, _STARTS_PER_DRAW = 50, 6
#: Two memberships within this of each other, or two probabilities within this share, nearly tie.
_NEAR_TIE = 0.1


@dataclass(frozen=True)
class Grouping:
    """A partition of feeders, with the cluster of the highest failure probability first.

    `centres` are (slope, probability), unscaled. `share` of the random starts ended here.
    """

    centres: Floats
    memberships: Floats
    objective: float
    share: float

    @cached_property
    def cluster(self) -> Ints:
        """The cluster that each feeder belongs to most."""
        return np.asarray(self.memberships.argmax(axis=0))

    @property
    def weak(self) -> Bools:
        """Which feeders are in the first cluster."""
        return np.asarray(self.cluster == 0)

    @property
    def names(self) -> list[str]:
        """The name of each cluster; all between the first and the last are medium."""
        return ["weak", *["medium"] * (len(self.centres) - 2), "strong"]

    @cached_property
    def borderline(self) -> Bools:
        """Which feeders belong almost as much to a second cluster."""
        second, first = np.sort(self.memberships, axis=0)[-2:]
        return np.asarray(first - second < _NEAR_TIE)

    @property
    def nearly_tied(self) -> bool:
        """Whether the second cluster is almost as likely to fail as the weak one."""
        return bool(self.centres[1, 1] >= (1 - _NEAR_TIE) * self.centres[0, 1])


def groupings(
    points: Floats, clusters: int, standardise: bool, seed: int, starts: int = STARTS
) -> list[Grouping]:
    """The groupings of (slope, probability) rows that random starts reach, best first.

    There are none unless the probabilities differ and there are more distinct points than clusters.
    """
    standard = cmeans.standardised(points)
    scaled = standard if standardise else points
    size = np.abs(scaled).max() or 1.0
    distinct = len(np.unique(np.round(scaled / size, 12), axis=0))
    if distinct <= clusters or not standard[:, 1].any():
        return []
    found = []
    for partition in cmeans.partitions(scaled / size, clusters, starts, seed):
        weights = partition.memberships**2
        centres = weights @ points / weights.sum(axis=1, keepdims=True)
        order = np.argsort(-centres[:, 1], kind="stable")
        objective, share = partition.objective * float(size) ** 2, partition.starts / starts
        found.append(Grouping(centres[order], partition.memberships[order], objective, share))
    return found


def weak_share(found: Sequence[Grouping]) -> Floats:
    """The share of random starts that put each feeder in the weak cluster."""
    shares = np.sum([grouping.share * grouping.weak for grouping in found], axis=0)
    return np.asarray(shares.round(12))


def weak_share_over_slopes(
    points: Floats, spans: Floats, clusters: int, standardise: bool, seed: int
) -> Floats:
    """The share of draws in which each feeder is weak, its slope uniform within its (low, high)."""
    random = np.random.default_rng(seed)
    times_weak = np.zeros(len(points))
    for draw in range(_DRAWS):
        drawn = np.column_stack([random.uniform(*spans.T), points[:, 1]])
        for best in groupings(drawn, clusters, standardise, seed + draw, _STARTS_PER_DRAW)[:1]:
            times_weak += best.weak
    return times_weak / _DRAWS
