"""The decomposed model over time: the crew's place in the round, and each station's condition.

Steps are implicit (backward Euler), so they stay stable however stiff the rates are.
"""

import math

import numpy as np

from problems.maintenance.process import Process
from solvers.arrays import Floats
from solvers.jit import compiled

_TRAVEL, _INSPECT, _FIX, _PAUSED, _AHEAD, _BEHIND = range(6)
_TINY = 1e-200


def history(process: Process, initial_latent: float, steps: list[float], periods: int) -> Floats:
    """The stations of `Condition` at commissioning and after each of the `steps` of each period."""
    size = process.stations
    # For each station: the chance that the crew is there in each phase, then the chance that it
    # is latent given that its inspection is still ahead, and given that it is behind.
    stations = np.zeros((size, 6))
    stations[:, _AHEAD:] = initial_latent
    failed = np.zeros(size + 1)
    failed[0] = 1.0
    rows = [np.array([[size * (1 - initial_latent), size * initial_latent, 0, 0, 0]])]
    for period in range(periods):
        if period:
            _order(stations, float(failed[0]))
        latent = rows[-1][-1, 1] / rows[-1][-1, :2].sum()
        rows.append(_advance(process, stations, failed, latent, np.array(steps)))
    return np.concatenate(rows)


def _order(stations: Floats, free: float) -> None:
    """Start a round, in so far as the last one is over."""
    reached = np.cumsum(stations[:, :_AHEAD].sum(axis=1))
    ahead, idle = np.maximum(reached - stations[:, _FIX], 0), max(1 - reached[-1], _TINY)
    stations[:, _AHEAD] += (stations[:, _BEHIND] - stations[:, _AHEAD]) * idle / (ahead + idle)
    stations[0, _TRAVEL] += idle * free
    stations[0, _PAUSED] += idle * (1 - free)


@compiled
def _repair(failed: Floats, fails: float, repairs: float, stays: Floats) -> tuple[float, float]:
    """One step of the number failed, with rates per step. Gives its mean and P(any failed)."""
    size, leak = len(failed) - 1, 1.0
    for k in range(size, 0, -1):
        stays[k] = 1 / (repairs + leak)
        failed[k - 1] += repairs * failed[k] * stays[k]
        leak = 1 + (size - k + 1) * fails * leak * stays[k]
    failed[0] /= leak
    mean, busy = 0.0, _TINY
    for k in range(1, size + 1):
        chance = (failed[k] + (size - k + 1) * fails * failed[k - 1]) * stays[k]
        failed[k] = chance if chance > _TINY else 0.0
        mean, busy = mean + k * chance, busy + chance
    return mean, busy


@compiled
def _advance(
    process: Process, stations: Floats, failed: Floats, share: float, steps: Floats
) -> Floats:
    size, rows, scratch = process.stations, np.empty((len(steps), 5)), np.empty(len(failed))
    turnover = process.sudden_rate + process.hidden_rate + process.escalation_rate
    ceiling = process.hidden_rate / turnover if turnover else 0.0
    for row in range(len(steps)):
        step = steps[row]
        fails = (process.sudden_rate + process.escalation_rate * share) * step
        down, busy = _repair(failed, fails, step / process.repair_time, scratch)
        relaxed = -math.expm1(-turnover * step * (1 - down / size))
        stops, resumes = size * fails, failed[1] / busy * step / process.repair_time
        # Of what enters a phase, the shares that end the step in it and that complete it.
        travel, inspect = process.travel_time / step, process.inspection_time / step
        fix, paused = process.fix_time / step, 1 / (1 + resumes)
        travelled = 1 / (1 + travel * (1 + stops))
        inspected, fixed = 1 / (1 + inspect * (1 + stops)), 1 / (1 + fix * (1 + stops))
        arriving = earlier = latent = sound_off = latent_off = 0.0
        for j in range(size):
            here = stations[j]
            found = here[_AHEAD] + (ceiling - here[_AHEAD]) * relaxed
            left = here[_BEHIND] + (ceiling - here[_BEHIND]) * relaxed
            restarts = stops * resumes * paused
            per_inspection = inspected * (inspect + found * process.detection * fixed * fix)
            again = restarts * (here[_INSPECT] * per_inspection + here[_FIX] * fixed * fix)
            again += here[_TRAVEL] + arriving + here[_PAUSED] * (1 - paused)
            starts = again * travelled / (1 - restarts * travelled * (travel + per_inspection))
            inspections = (here[_INSPECT] + starts) * inspected
            fixes = (here[_FIX] + inspections * found * process.detection) * fixed
            here[_TRAVEL], here[_INSPECT] = starts * travel, inspections * inspect
            here[_FIX] = fixes * fix
            at_work = here[_TRAVEL] + here[_INSPECT] + here[_FIX]
            here[_PAUSED] = (here[_PAUSED] + stops * at_work) * paused
            if at_work + here[_PAUSED] < _TINY:
                here[_TRAVEL] = here[_INSPECT] = here[_FIX] = here[_PAUSED] = 0.0
            arriving = inspections * (1 - found * process.detection) + fixes
            earlier += at_work + here[_PAUSED]
            ahead, behind = max(earlier - here[_FIX], _TINY), max(1 - earlier, _TINY)
            missed = inspections * found * (1 - process.detection)
            here[_BEHIND] = min(1.0, (left * max(behind - arriving, 0.0) + missed) / behind)
            here[_AHEAD] = found + (1 - found) * min(1.0, stops * here[_FIX] / ahead)
            latent += ahead * here[_AHEAD] + behind * here[_BEHIND] + here[_FIX]
            sound_off += here[_INSPECT] * (1 - found)
            latent_off += here[_INSPECT] * found + here[_FIX]
        share = latent / size
        rows[row, 0], rows[row, 1] = (size - down) * (1 - share), (size - down) * share
        rows[row, 2], rows[row, 3], rows[row, 4] = down, sound_off, latent_off
    return rows
