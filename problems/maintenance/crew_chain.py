"""The crew's chain over one cycle: stretches of the round, then of the wait, by number failed.

Each state also carries its expected number of latent stations. So failures come faster late in
the wait and deep in a backlog, where the stations have gone longer without a visit.
"""

import numpy as np

from problems.maintenance.process import Process
from solvers.arrays import Floats
from solvers.jit import compiled

#: The wait is cut into this many stretches, and the round into this many at most.
STRETCHES = 24


@compiled
def dwell(up: Floats, down: float, leave_free: float, leave_busy: float, amounts: Floats) -> None:
    """Turn what enters each level of a birth-death chain into the hours it spends there.

    The chain is left at `leave_free` from level 0 and at `leave_busy` from the others.
    Levels are eliminated from the top, without subtraction.
    """
    stays, leak = np.empty(len(up)), leave_busy
    for k in range(len(up) - 1, 0, -1):
        stays[k] = 1 / (down + leak)
        amounts[k - 1] += down * amounts[k] * stays[k]
        leak = (leave_busy if k > 1 else leave_free) + up[k - 1] * leak * stays[k]
    amounts[0] /= leak
    for k in range(1, len(up)):
        amounts[k] = (amounts[k] + up[k - 1] * amounts[k - 1]) * stays[k]


@compiled
def sweep(
    process: Process,
    shares: Floats,
    chances: Floats,
    faults: Floats,
    visiting: float,
    wait: float,
    fixed: float,
) -> Floats:
    """The hours, and the latent station-hours, that one cycle spends in each (stretch, failed).

    `shares` are the latent shares that set the failure rates there. `chances` and `faults` are the
    probability and the expected latent stations by number failed at an order, and are moved on to
    the next. The round takes `visiting` hours besides repairs, and removes `fixed` faults.
    """
    size, repair = process.stations, 1 / process.repair_time
    turnover = process.sudden_rate + process.hidden_rate + process.escalation_rate
    stretches, levels = shares.shape
    of_round = stretches - STRETCHES
    # One array, since Numba turns Ctrl-C into a SystemError while it returns a tuple of them.
    spent = np.empty((2, stretches, levels))
    any_fails, another_fails = np.empty(levels), np.empty(levels)
    early = (1 - of_round / size) / 2  # a visit fixes at its end; a stretch of many, evenly
    for stretch in range(stretches):
        in_round = stretch < of_round
        leave_busy = 0.0 if in_round else STRETCHES / wait
        leave_free = of_round / visiting if in_round else leave_busy
        removed = fixed / of_round if in_round else 0.0
        for k in range(levels):
            rate = process.sudden_rate + process.escalation_rate * shares[stretch, k]
            any_fails[k], another_fails[k] = (size - k) * rate, (size - k - 1) * rate
        dwell(any_fails, repair, leave_free, leave_busy, chances)
        for k in range(levels):
            faults[k] += process.hidden_rate * (size - k) * chances[k]
        faults[0] -= early * removed
        dwell(another_fails, repair, leave_free + turnover, leave_busy + turnover, faults)
        for k in range(levels):
            spent[0, stretch, k], spent[1, stretch, k] = chances[k], faults[k]
            chances[k] *= leave_busy if k else leave_free
            faults[k] *= leave_busy if k else leave_free
        faults[0] -= (1 - early) * removed
    return spent
