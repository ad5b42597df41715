"""A sequential scan for a bend in a line whose noise has lag-one correlation φ.

At each sample the record so far is fitted as a baseline alone, and as a baseline plus a ramp
max(0, t - knot) for a few knots. The evidence is the likelihood ratio of the best ramp, on the
scale of a χ² with one degree of freedom. Each fit has its own φ and variance.

For the columns z = (1, t, ramp, y), the products of the whitened columns are

    G(φ) = (1 - φ)²·Σ z·z' + φ·Σ Δz·Δz' + φ·(1 - φ)·(z_first·z_first' + z_last·z_last')

so running sums serve every φ. Two knots are kept for each doubling of age.
"""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.drift.bend_fit import FEWEST_SAMPLES, SHORTEST_LEG
from solvers.jit import compiled

#: A shorter ramp rests on its last sample or two, and so on the noise being truly Gaussian.
_SHORTEST_RAMP = 7
_PARAMETERS = 4  # the level, the ramp's slope, its knot and φ
_ONE, _TIME, _RAMP, _VALUE = range(4)
_SQUARES, _STEPS, _ENDS = range(3)


@compiled
def scan_for_bend(
    times: Floats, values: Floats, sloping: bool, added_variance: float, threshold: float
) -> tuple[int, float, float]:
    """The first sample whose evidence passes `threshold`, or -1; the peak and the last evidence.

    Times ascend strictly. The baseline is level unless `sloping`. The fits see white noise of
    `added_variance` besides that in the values.
    """
    slots = 2 * int(math.log2(len(times) + 1)) + 3
    knots = np.zeros(slots, np.int64)
    ramp_sums, correlations = np.zeros((slots, 2, 4)), np.zeros(slots)
    sums, work = np.zeros((3, 4, 4)), np.zeros((5, 4))
    row, step = np.zeros(4), np.zeros(4)
    row[_ONE] = 1.0
    used, correlation, peak, evidence = 1, 0.0, 0.0, 0.0
    for now in range(len(times)):
        time, value = (times[now] - times[0]) * sloping, values[now] - values[0]
        step[_TIME], step[_VALUE] = time - row[_TIME], value - row[_VALUE]
        row[_TIME], row[_VALUE] = time, value
        _add_sample(sums, row, step, added_variance)
        count, floor = now + 1, 1e-12 * sums[_SQUARES, _VALUE, _VALUE]
        plain, correlation = _fit(sums, correlation, count, work)
        plain, correlation = _fit(sums, correlation, count, work)
        interval, bent = times[now] - times[max(now - 1, 0)], plain
        for slot in range(used):
            knot = knots[slot]
            ramp = times[now] - times[knot]
            _add_ramp(ramp_sums, slot, row, step, ramp, interval)
            if _is_due(knot, now, sloping) or (now == len(times) - 1 and _fits(knot, now, sloping)):
                _place_ramp(sums, ramp_sums, slot, row, ramp)
                squares, correlations[slot] = _fit(sums, correlations[slot], count, work)
                bent = min(bent, squares)
        if count >= FEWEST_SAMPLES and plain > floor:
            freedom = count - _PARAMETERS - sloping
            evidence = freedom * math.log(plain / max(bent, floor))
            peak = max(peak, evidence)
            if evidence > threshold:
                return now, peak, evidence
        if now:
            slot = _slot(now)
            used = max(used, slot + 1)
            knots[slot], correlations[slot] = now, correlation
            ramp_sums[slot] = 0.0
    return -1, peak, evidence


@compiled
def _slot(knot: int) -> int:
    """Where a knot is kept. An odd multiple of 2^k is overwritten 4·2^k samples later."""
    doublings = 0
    while knot % 2 == 0:
        knot, doublings = knot // 2, doublings + 1
    return 1 + 2 * doublings + (knot // 2) % 2


@compiled
def _fits(knot: int, now: int, sloping: bool) -> bool:
    return now - knot >= _SHORTEST_RAMP and (knot >= SHORTEST_LEG or not sloping)


@compiled
def _is_due(knot: int, now: int, sloping: bool) -> bool:
    """An old knot's evidence changes slowly, so it is refitted at every 16th sample only."""
    return _fits(knot, now, sloping) and (now - knot <= 128 or now % 16 == 0)


@compiled
def _add_sample(sums: Floats, row: Floats, step: Floats, added_variance: float) -> None:
    """Add a sample to the sums of products, and leave the ramp's column empty."""
    for i in range(4):
        for j in range(i, 4):
            sums[_SQUARES, i, j] += row[i] * row[j]
            sums[_STEPS, i, j] += step[i] * step[j]
            sums[_ENDS, i, j] = row[i] * row[j]
            if i == _RAMP or j == _RAMP:
                sums[_SQUARES, i, j] = sums[_STEPS, i, j] = 0.0
    sums[_ENDS, _ONE, _ONE] = 2.0  # the first row is (1, 0, 0, 0)
    sums[_SQUARES, _VALUE, _VALUE] += added_variance
    sums[_STEPS, _VALUE, _VALUE] += 2 * added_variance


@compiled
def _add_ramp(
    ramp_sums: Floats, slot: int, row: Floats, step: Floats, ramp: float, interval: float
) -> None:
    for i in range(4):
        ramp_sums[slot, _SQUARES, i] += ramp * (ramp if i == _RAMP else row[i])
        ramp_sums[slot, _STEPS, i] += interval * (interval if i == _RAMP else step[i])


@compiled
def _place_ramp(sums: Floats, ramp_sums: Floats, slot: int, row: Floats, ramp: float) -> None:
    for i in range(4):
        above, right = min(i, _RAMP), max(i, _RAMP)
        sums[_SQUARES, above, right] = ramp_sums[slot, _SQUARES, i]
        sums[_STEPS, above, right] = ramp_sums[slot, _STEPS, i]
        sums[_ENDS, above, right] = ramp * (ramp if i == _RAMP else row[i])


@compiled
def _fit(sums: Floats, correlation: float, count: int, work: Floats) -> tuple[float, float]:
    """One Prais-Winsten step from `correlation`: the residual sum of squares and the next φ.

    Only upper triangles are used. An empty or dependent column is left out of the fit.
    """
    rest = 1 - correlation
    for i in range(4):
        for j in range(i, 4):
            work[i, j] = rest * (rest * sums[_SQUARES, i, j] + correlation * sums[_ENDS, i, j])
            work[i, j] += correlation * sums[_STEPS, i, j]
        work[4, i] = 1e-12 * work[i, i]
    for i in range(_VALUE):
        scale = 1 / work[i, i] if work[i, i] > work[4, i] else 0.0
        for j in range(i + 1, 4):
            factor = work[i, j] * scale
            for k in range(j, 4):
                work[j, k] -= factor * work[i, k]
            work[i, j] = factor
    work[4, _VALUE] = 1.0  # the last row becomes the weights that make a residual of a row z
    for i in range(_RAMP, -1, -1):
        work[4, i] = 0.0
        for j in range(i + 1, 4):
            work[4, i] -= work[i, j] * work[4, j]
    squares = steps = ends = 0.0
    for i in range(4):
        for j in range(i, 4):
            weight = work[4, i] * work[4, j] * (1 if i == j else 2)
            squares += weight * sums[_SQUARES, i, j]
            steps += weight * sums[_STEPS, i, j]
            ends += weight * sums[_ENDS, i, j]
    best = (squares - (ends + steps) / 2) / (squares - ends) if squares > ends else 0.0
    best = min(max(best, 0.0), 1 - 1 / count)
    return (1 - best) * ((1 - best) * squares + best * ends) + best * steps, best
