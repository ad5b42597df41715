"""Which points are matched or beaten by too many better ones to matter."""

import numpy as np

from solvers.arrays import Bools, Floats


def undominated(points: Floats, top: int = 1) -> Bools:
    """Mark the rows, sorted best first, that fewer than `top` earlier rows match or beat."""
    keep = np.zeros(len(points), dtype=bool)
    for start in range(0, len(points), 256):
        block, kept = points[start : start + 256], points[keep]
        within = np.tril((block[None] <= block[:, None]).all(axis=2), -1).sum(axis=1)
        keep[start : start + 256] = within + (kept[None] <= block[:, None]).all(2).sum(1) < top
    return keep
