"""Fuzzy c-means with fuzzifier 2. Points are rows; memberships have a row per cluster."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Floats

_TOLERANCE = 1e-9
_MOST_ITERATIONS = 1000
#: A run is bound for a known partition once its centres are within this share of each feature's
#: standard deviation from that partition's.
_CAPTURE = 1e-3


@dataclass(frozen=True)
class Partition:
    """Where `starts` runs ended, with its `objective` J = Σ μ²·d²."""

    centres: Floats
    memberships: Floats
    objective: float
    starts: int = 1


def standardised(points: Floats) -> Floats:
    """Each feature less its mean, over its population standard deviation; a constant one is 0."""
    size = np.abs(points).max(axis=0)
    scaled = points / np.where(size > 0, size, 1)  # or tiny features would underflow when squared
    spread = scaled.std(axis=0)
    return np.asarray((scaled - scaled.mean(axis=0)) / np.where(spread > 1e-12, spread, np.inf))


def iterate(points: Floats, memberships: Floats) -> Partition:
    """One step: the centres of these memberships, and the memberships of those centres."""
    weights = memberships**2
    centres = weights @ points / weights.sum(axis=1, keepdims=True)
    squares = np.zeros_like(memberships)
    for feature, centre in zip(points.T, centres.T, strict=True):
        squares += (feature - centre[:, None]) ** 2
    # The floor shares a point equally among the centres that it coincides with.
    nearness = 1 / np.maximum(squares, 1e-300)
    share = 1 / nearness.sum(axis=0)
    return Partition(centres, nearness * share, float(share.sum()))


def converge(points: Floats, memberships: Floats, known: Sequence[Partition] = ()) -> Partition:
    """Iterate until the memberships settle, or until they are about to be a `known` partition."""
    reach = _CAPTURE * points.std(axis=0) + 1e-12 * np.abs(points).max(axis=0)
    for count in range(_MOST_ITERATIONS):
        partition = iterate(points, memberships)
        settled = np.abs(partition.memberships - memberships).max() < _TOLERANCE
        if settled or count % 4 == 3:
            for other in known:
                near = (np.abs(partition.centres[:, None] - other.centres) <= reach).all(axis=2)
                if near.any(axis=0).all() and near.any(axis=1).all():
                    return other
        if settled:
            break
        memberships = partition.memberships
    return partition


def partitions(points: Floats, clusters: int, starts: int, seed: int) -> list[Partition]:
    """The distinct ends of runs from random memberships, least objective first.

    There must be more distinct points than clusters.
    """
    random = np.random.default_rng(seed)
    points = np.asfortranarray(points)
    found: list[Partition] = []
    for _ in range(starts):
        start = random.random((clusters, len(points)))
        end = converge(points, start / start.sum(axis=0), found)
        if any(end is known for known in found):
            found = [replace(p, starts=p.starts + 1) if p is end else p for p in found]
        else:
            found.append(end)
    return sorted(found, key=lambda partition: partition.objective)
