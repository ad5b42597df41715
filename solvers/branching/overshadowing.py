"""The compiled scan for partial designs that enough others match or beat."""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit import compiled

#: A row is compared with this many of the latest rows kept, which are the nearest in grade.
_WINDOW = 2048
_NOISE = 4e-15


@compiled
def survivors(standing: Floats, grade: Ints, always: int, top: int) -> Bools:
    """Mark the rows, sorted by grade, that fewer than `top` earlier rows match or beat.

    The first `always` columns are always compared, and the rest only within a grade.
    """
    count, columns = standing.shape
    keep = np.zeros(count, dtype=np.bool_)
    kept, first, second = np.empty(count, dtype=np.int64), np.empty(count), np.empty(count)
    bar, size, other = np.empty(columns), 0, min(1, always - 1)
    for row in range(count):
        for column in range(columns):
            bar[column] = standing[row, column] + _NOISE * abs(standing[row, column])
        beaten = 0
        for index in range(size - 1, max(-1, size - 1 - _WINDOW - top), -1):
            if (first[index] > bar[0]) | (second[index] > bar[other]):
                continue
            rival, column = kept[index], 0
            compared = columns if grade[rival] == grade[row] else always
            while column < compared and standing[rival, column] <= bar[column]:
                column += 1
            beaten += column == compared
            if beaten == top:
                break
        if beaten < top:
            keep[row], kept[size] = True, row
            first[size], second[size] = standing[row, 0], standing[row, other]
            size += 1
    return keep
