"""Stages that are alike. A search decides only how many of them take each option."""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from solvers.arrays import Ints
from solvers.choice.standard import Standard


def alike(form: Standard) -> list[Ints]:
    """All the stages, grouped with those that have the same options in the same order."""
    groups: dict[bytes, list[int]] = {}
    options = np.ascontiguousarray(form.values.T)
    for stage, (start, end) in enumerate(pairwise(form.starts.tolist())):
        groups.setdefault(options[start:end].tobytes(), []).append(stage)
    return [np.array(stages) for stages in groups.values()]


def arrangements(form: Standard, design: Ints, groups: list[Ints], most: int) -> Ints:
    """Up to `most` designs that differ from this one only in which alike stage takes what."""
    designs = [design]
    for stages in groups:
        if len(designs) >= most:
            break
        if len(stages) == 1:
            continue
        starts = form.starts[stages]
        orders = islice(_orders((design[stages] - starts).tolist()), most)
        varied: list[Ints] = []
        for order in orders:
            for other in designs[: most - len(varied)]:
                varied.append(other.copy())
                varied[-1][stages] = starts + order
        designs = varied
    return np.array(designs)


def _orders(items: list[int]) -> Iterator[list[int]]:
    """Every distinct order of the items, in lexicographic order."""
    items = sorted(items)
    while True:
        yield items.copy()
        rise = next((i for i in range(len(items) - 2, -1, -1) if items[i] < items[i + 1]), None)
        if rise is None:
            return
        swap = next(i for i in range(len(items) - 1, rise, -1) if items[i] > items[rise])
        items[rise], items[swap] = items[swap], items[rise]
        items[rise + 1 :] = items[:rise:-1]
