"""How long a round takes and how the calendar spaces its visits, by Laplace transforms.

A round of length D is followed by a wait of (-D) mod T for the next order. That is periodic in D,
so its means are Fourier series in the transform of D, whatever the number of orders dropped.
"""

import cmath
import math

from problems.maintenance.process import Process
from solvers.arrays import Floats
from solvers.jit import compiled

_HARMONICS = 256
#: The series are smoothed as if the calendar wavered by this share of the period.
_WAVER = 1 / _HARMONICS


@compiled
def _transforms(
    s: complex, decay: float, process: Process, failing: Floats, backlog: Floats, latent: float
) -> tuple[complex, complex]:
    """E[exp(-s·time - decay·time working)] of clearing an order's backlog, and of one visit."""
    repair = 1 / process.repair_time
    one_down = clearing = 0j  # the passage from k failed to k - 1, from the top down
    for k in range(len(failing) - 1, 0, -1):
        rate, among_them = s + repair + failing[k] * (1 - one_down), k / process.stations
        one_down = repair * (rate + among_them * decay) / (rate * (rate + decay))
        clearing = (clearing + backlog[k]) * one_down
    rate = s + decay + failing[0]
    restart = failing[0] * one_down / rate
    sound = 1 / ((1 + rate * process.travel_time) * (1 + rate * process.inspection_time))
    faulty = sound * (1 - process.detection + process.detection / (1 + rate * process.fix_time))
    visit = (1 - latent) * sound / (1 - restart + sound * restart)
    return clearing + backlog[0], visit + latent * faulty / (1 - restart + faulty * restart)


@compiled
def _powers(x: complex, y: complex, n: int) -> tuple[complex, complex]:
    """yⁿ, and the mean of x^j·y^(n-j) over j = 1..n, by doubling."""
    x_step, y_step, sum_step, y_all, sum_all, left = x, y, x, 1 + 0j, 0j, n
    while left:
        if left & 1:
            sum_all, y_all = sum_step * y_all + x_step * sum_all, y_all * y_step
        sum_step, x_step, y_step = sum_step * (x_step + y_step), x_step * x_step, y_step * y_step
        left >>= 1
    return y_all, sum_all / n


@compiled
def spacing(
    process: Process, failing: Floats, backlog: Floats, latent: float, decay: float, working: float
) -> tuple[float, float]:
    """The mean wait for the next order, and E[exp(-decay·X)], X a station's working time
    from one visit to the next.

    `failing[k]` is the rate of failures with k failed, `backlog[k]` the chance that an order
    finds k failed, `latent` the chance that a visit meets a latent fault, and `working` the share
    of stations that work during the wait.
    """
    period, size = process.period, process.stations
    # A round far shorter than the period is put off, clear of the smoothed step at its own order.
    shortest = (size - 1) * (process.travel_time + process.inspection_time) / 8
    delay = max(0.0, 6 * _WAVER * period - shortest)
    clearing_next, visit_next = _transforms(0j, decay, process, failing, backlog, latent)
    wait, resting = period / 2, decay * working
    memory = _powers(visit_next, visit_next, size)[0].real / (resting * period)
    for n in range(1, _HARMONICS + 1):
        s = 2j * math.pi * n / period
        clearing, visit = _transforms(s, 0.0, process, failing, backlog, latent)
        clearing *= cmath.exp(-s * delay - 2 * (math.pi * n * _WAVER) ** 2)
        whole = clearing * _powers(visit, visit, size)[0]
        if abs(whole) < 1e-14:
            break
        wait -= period / (math.pi * n) * whole.imag
        later = _transforms(s, decay, process, failing, backlog, latent)[1]
        between = clearing * _powers(visit * visit_next, later, size)[1]
        memory += 2 * (between / ((resting + s) * period)).real
    memory *= -math.expm1(-resting * period) * clearing_next.real * math.exp(-resting * delay)
    return wait + delay, memory
