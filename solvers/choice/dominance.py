"""The order of designs, and which of them are beaten too often to matter.

Points are the columns of an array that has a row per sum. Sums that differ only by rounding noise
count as equal throughout.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints

#: Sums this close, relatively, are the same sum added in another order.
NOISE = 1e-13

#: Called now and then during a long filter, which it may end by raising.
Tick = Callable[[], None]

#: Up to so many points, comparing every pair is quickest; more are taken a block at a time.
_FEW, _BLOCK = 200, 1024
#: Comparisons beyond which loading compiled code is quicker than going on without it.
_WORTH_COMPILING = 4e8
_MOST_PASSES = 32


def padded(sums: Floats) -> Floats:
    """The greatest sums that still count as equal to these."""
    return sums + NOISE * np.abs(sums)


def best_first(keys: Floats) -> Ints:
    """The order of points by their first row, ties by the second, and so on."""
    order: Ints = keys[0].argsort(kind="stable")
    apart = np.zeros(len(order), dtype=bool)
    for row in range(1, len(keys)):
        settled = keys[row - 1][order]
        apart[1:] |= settled[1:] > padded(settled[:-1])
        if apart[1:].all():
            break
        order = order[np.lexsort((keys[row][order], apart.cumsum()))]
    return order


def survivors(keys: Floats, compared: Floats, top: int, tick: Tick = lambda: None) -> Ints:
    """The points, best first, that fewer than `top` better ones match or beat in `compared`."""
    order = best_first(keys)
    return order[undominated(compared.take(order, axis=1).T, top, tick)]


def undominated(points: Floats, top: int = 1, tick: Tick = lambda: None) -> Bools:
    """Mark the rows, sorted best first, that fewer than `top` earlier rows match or beat."""
    count, sums = points.shape
    if sums == 0 or count <= top:
        return np.arange(count) < top
    if sums == 1 and top <= _MOST_PASSES:
        return _undominated_in_one(points[:, 0], top)
    if count <= _FEW:
        return _times_beaten_among(points) < top
    keep = np.zeros(count, dtype=bool)
    kept = points[:0]
    for start in range(0, count, _BLOCK):
        if (count - start) * (len(kept) + _BLOCK) > _WORTH_COMPILING:
            from solvers.choice.dominance_tree import undominated_by_tree

            return undominated_by_tree(points, padded(points), top, tick)
        block = points[start : start + _BLOCK]
        keep[start : start + _BLOCK] = passed = _times_beaten(block, kept) < top
        kept = np.concatenate([kept, block[passed]])
    return keep


def _undominated_in_one(values: Floats, top: int) -> Bools:
    """After pass k, `least[i]` is the k-th least of the values before the i-th."""
    least = np.full(len(values), -np.inf)
    for _ in range(top):
        np.minimum.accumulate(np.maximum(values[:-1], least[:-1]), out=least[1:])
        least[0] = np.inf
    return least > padded(values)


def _times_beaten_among(points: Floats) -> Ints:
    """How many of the rows before it match or beat each row."""
    beaten = np.tri(len(points), k=-1, dtype=bool)
    for own, theirs in zip(padded(points).T, points.T, strict=True):
        beaten &= theirs <= own[:, None]
    counts: Ints = beaten.sum(axis=1)
    return counts


def _times_beaten(block: Floats, kept: Floats) -> Ints:
    """How many of `kept` and of the rows before it match or beat each row of `block`.

    Each row has a bit per rival. A sum at a time, it loses the bits of the rivals that are greater.
    """
    rivals = np.concatenate([kept, block])
    numbers = np.arange(len(rivals))
    word, bit = numbers >> 6, np.uint64(1) << (numbers & 63).astype(np.uint64)
    shape = (len(block) + 1, int(word[-1]) + 1)

    def from_row(first: Ints) -> NDArray[np.uint64]:
        bits = np.zeros(shape, dtype=np.uint64)
        np.add.at(bits.reshape(-1), first * shape[1] + word, bit)
        return np.bitwise_or.accumulate(bits, axis=0, out=bits)

    beaten = from_row(np.maximum(numbers - len(kept) + 1, 0))[:-1]
    for own, theirs in zip(padded(block).T, rivals.T, strict=True):
        order = own.argsort()
        beaten[order] &= from_row(own[order].searchsorted(theirs))[:-1]
    counts: Ints = np.bitwise_count(beaten).sum(axis=1, dtype=np.int64)
    return counts
