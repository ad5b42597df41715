"""The dominance filter for long lists: a tree of boxes over the points, searched in Numba."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit import compiled

_LEAF = 16
_BETWEEN_TICKS = 1 << 14


def undominated_by_tree(points: Floats, reach: Floats, top: int, tick: Callable[[], None]) -> Bools:
    """Mark the rows for which fewer than `top` earlier rows lie within their `reach`."""
    count, sums = points.shape
    leaves = 1 << ((count - 1) // _LEAF).bit_length()
    leaf = np.empty(count, dtype=np.int64)
    leaf[_z_order(points)] = np.arange(count) // _LEAF
    keep = np.zeros(count, dtype=bool)
    points, reach = np.ascontiguousarray(points), np.ascontiguousarray(reach)
    corner, held = np.full((2 * leaves, sums), np.inf), np.empty((leaves, _LEAF, sums))
    filled = np.zeros(leaves, dtype=np.int64)
    for start in range(0, count, _BETWEEN_TICKS):
        tick()
        some = slice(start, start + _BETWEEN_TICKS)
        _sweep(points[some], reach[some], top, leaf[some], corner, held, filled, keep[some])
    return keep


def _z_order(points: Floats) -> Ints:
    """An order in which neighbours are near in every sum: by the interleaved bits of ranks."""
    count, sums = points.shape
    bits = min(12, 62 // sums)
    cells = np.arange(1 << bits)
    spread = sum((((cells >> bit) & 1) << (bit * sums) for bit in range(bits)), 0 * cells)
    code = np.zeros(count, dtype=np.int64)
    for number, values in enumerate(points.T):
        ranks = np.empty(count, dtype=np.int64)
        ranks[values.argsort()] = (np.arange(count) << bits) // count
        code |= spread[ranks] << number
    return code.argsort()


@compiled
def _sweep(
    points: Floats,
    reach: Floats,
    top: int,
    leaf: Ints,
    corner: Floats,
    held: Floats,
    filled: Ints,
    keep: Bools,
) -> None:
    """Node n has children 2n and 2n + 1; `corner[n]` is the least of the kept points under it."""
    leaves, sums = len(filled), points.shape[1]
    for i in range(len(points)):
        beaten, node = 0, 1
        while node and beaten < top:
            inside = True
            for j in range(sums):
                inside &= corner[node, j] <= reach[i, j]
            if inside and node < leaves:
                node *= 2
                continue
            for slot in range(filled[node - leaves] if inside else 0):
                beats = True
                for j in range(sums):
                    beats &= held[node - leaves, slot, j] <= reach[i, j]
                beaten += beats
            while node & 1:
                node >>= 1
            node += node > 0
        if beaten < top:
            keep[i] = True
            for j in range(sums):
                held[leaf[i], filled[leaf[i]], j] = points[i, j]
                node = leaves + leaf[i]
                while node and points[i, j] < corner[node, j]:
                    corner[node, j] = points[i, j]
                    node >>= 1
            filled[leaf[i]] += 1
