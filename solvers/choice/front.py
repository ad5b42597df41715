"""Every non-dominated design over several sums."""

import math
from functools import partial

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.choice.dominance import NOISE, Tick, padded, survivors
from solvers.choice.standard import HUGE, Standard
from solvers.choice.watch import TooLargeError, Watch

#: The memory guard: the longest list, and the most partial designs remembered.
_MOST_WIDTH = 4_000_000
_MOST_REMEMBERED = 60_000_000
_MOST_CELLS = 1 << 20
_CHUNK = 1 << 15
#: Fewer pairs than this are quicker to sort than to sift.
_WORTH_SIFTING = 1500
#: With more sums than this, a grid is too coarse to sift anything.
_MOST_SIFTED = 6

_TOO_LARGE = "The search was stopped before it outgrew memory."


def whole_front(form: Standard, watch: Watch, effort: float = math.inf) -> Ints:
    """The designs within the limits that none beats in all the keys, in order of the first.

    Raises `TooLargeError` once it is clear that this takes more than `effort` pairs of a partial
    design and an option.
    """
    limited = form.limited
    least = form.least(form.values[limited])
    room = form.limits[limited] - (least[:, ::-1].cumsum(axis=1)[:, ::-1] - least).T
    room[:-1] += NOISE * np.abs(least).sum(axis=1)
    compared = sorted({*range(form.keys), *limited.tolist()})
    totals = np.zeros((len(compared), 1))
    ceiling = np.full(len(compared), np.inf)
    history: list[tuple[Ints, Ints]] = []
    remembered = 0
    tick = partial(watch.tick, lambda: f"frontier: stage {len(history):,} of {form.stages:,}")
    for stage in range(form.stages):
        tick()
        sums = form.values[compared, form.starts[stage] : form.starts[stage + 1]]
        options = survivors(sums, sums[1:], 1)
        pairs = totals.shape[1] * len(options)
        effort -= pairs
        remembered += totals.shape[1]
        if effort < pairs * (form.stages - stage - 1) / 2 or remembered > _MOST_REMEMBERED:
            raise TooLargeError(_TOO_LARGE)
        ceiling[np.searchsorted(compared, limited)] = room[stage]
        totals, kept = _extend(totals, sums[:, options], ceiling, form.whole[compared], tick)
        if not len(kept):
            return np.zeros((0, form.stages), dtype=np.int64)
        history.append((kept, form.starts[stage] + options))
    keys = totals[: form.keys].clip(-HUGE, HUGE)
    points = survivors(keys, keys[1:], 1, tick)
    if len(points) * form.stages > _MOST_REMEMBERED:
        raise TooLargeError(_TOO_LARGE)
    designs = np.empty((len(points), form.stages), dtype=np.int64)
    for stage, (kept, options) in reversed(list(enumerate(history))):
        points, move = np.divmod(kept[points], len(options))
        designs[:, stage] = options[move]
    return designs


def _extend(
    totals: Floats, sums: Floats, ceiling: Floats, whole: Bools, tick: Tick
) -> tuple[Floats, Ints]:
    """The non-dominated pairs (design * options + option) under a ceiling, and their totals."""
    count = totals.shape[1] * sums.shape[1]
    if count >= _WORTH_SIFTING and 1 < len(totals) <= _MOST_SIFTED:
        pairs, exact = _sift(totals, sums, whole, tick)
    elif count <= _MOST_WIDTH:
        pairs, exact = np.arange(count), False
    else:
        raise TooLargeError(_TOO_LARGE)
    parent, move = np.divmod(pairs, sums.shape[1])
    totals = totals.take(parent, axis=1) + sums.take(move, axis=1)
    kept = np.flatnonzero((totals <= ceiling[:, None]).all(axis=0))
    if not exact:
        within = totals.take(kept, axis=1)
        kept = kept[survivors(within, within[1:], 1, tick)]
    return totals.take(kept, axis=1), pairs[kept]


def _sift(totals: Floats, sums: Floats, whole: Bools, tick: Tick) -> tuple[Ints, bool]:
    """Discard most dominated pairs without sorting them; say whether that was all of them.

    All sums but one place a pair in a cell of a grid, which keeps the least of the remaining sum.
    A pair is dominated if a cell that is surely lower on every side holds less. Whole numbers of
    small range get a cell each, and then the grid is exact.
    """
    spans = np.ptp(totals, axis=1) + np.ptp(sums, axis=1)
    value = int(np.lexsort((spans, ~whole))[-1])
    sides = [row for row in range(len(totals)) if row != value]
    count = totals.shape[1] * sums.shape[1]
    exact = bool(whole[sides].all() and np.log(spans[sides] + 1).sum() <= math.log(_MOST_CELLS))
    exact = exact and np.prod(spans[sides] + 1) <= 16 * count
    cells = max(1, int(min(count / 2, _MOST_CELLS) ** (1 / len(sides))))
    shape = [int(spans[row]) + 1 if exact else cells + 1 for row in sides]
    widths = np.where(exact | (spans == 0), 1, spans / cells)[sides, None]

    def cell_of(points: Floats) -> Ints:
        places = (points[sides] - points[sides].min(axis=1, keepdims=True)) / widths
        cell: Ints = np.ravel_multi_index(tuple(places.astype(np.int64)), shape, mode="clip")
        return cell

    own, added = cell_of(totals), cell_of(sums)
    rows = max(1, _CHUNK // len(added))
    starts = range(0, len(own), rows)

    def chunk(start: int) -> tuple[Ints, Floats]:
        tick()
        some = slice(start, start + rows)
        return (own[some, None] + added).ravel(), (totals[value, some, None] + sums[value]).ravel()

    least = np.full(math.prod(shape), np.inf)
    for start in starts:
        np.minimum.at(least, *chunk(start))
    bar = _bar(least.reshape(shape), exact).ravel()
    found, held = [], 0
    for start in starts:
        cell, values = chunk(start)
        found.append((values <= bar[cell]).nonzero()[0] + start * len(added))
        if (held := held + len(found[-1])) > _MOST_WIDTH:
            raise TooLargeError(_TOO_LARGE)
    pairs = np.concatenate(found)
    if exact:
        parent, move = np.divmod(pairs, len(added))
        pairs = pairs[np.unique(own[parent] + added[move], return_index=True)[1]]
    return pairs, exact


def _bar(least: Floats, exact: bool) -> Floats:
    """The most that a pair in each cell may have and not be surely dominated."""
    below = least
    for axis in range(least.ndim):
        below = np.minimum.accumulate(below, axis=axis)
    bar = np.full(least.shape, np.inf)
    if not exact:
        # A pair's cell is the sum of two rounded down, so it may truly lie in the next one.
        bar[(slice(2, None),) * least.ndim] = below[(slice(None, -2),) * least.ndim]
        return bar
    for axis in range(least.ndim):
        later, earlier = np.moveaxis(bar, axis, 0)[1:], np.moveaxis(below, axis, 0)[:-1]
        np.minimum(later, earlier, out=later)
    return np.where(padded(least) < bar, least, -np.inf)
