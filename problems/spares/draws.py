"""Times to failure for the simulations, drawn by inverting a law's cumulative hazard.

A share of a lifetime's hazard is no named law, so each is tabulated: ln t against ln H, which is
a straight line for the exponential and Weibull laws. Load this module on demand: it needs Numba.
"""

import math

import numpy as np

from problems.spares.hazards import Hazard, Hazards
from solvers.arrays import Floats
from solvers.jit import compiled

#: The table covers ln H from the first to the second; a draw falls outside once in 1e17.
_LOW, _HIGH = -40.0, 4.0
_STEPS = 1100
#: ln t is sought between plus and minus this.
_REACH = 600.0


def tabulated(hazards: Hazards) -> Floats:
    """The tables of the revealed, hidden and intermittent laws."""
    return np.array([_inverse(law) for law in hazards.each])


def _inverse(law: Hazard) -> Floats:
    levels = np.linspace(_LOW, _HIGH, _STEPS + 1)
    if not law.rate:
        return np.full_like(levels, np.inf)
    if law.lifetime.is_exponential:
        return levels - math.log(law.rate)
    wanted, log_hours = np.exp(levels), np.zeros_like(levels)
    with np.errstate(all="ignore"):
        for halving in range(1, 42):
            early = law.cumulative(np.exp(log_hours)) < wanted
            log_hours += np.where(early, _REACH, -_REACH) / 2**halving
    return log_hours


@compiled
def draw(rng: np.random.Generator, tables: Floats, law: int) -> float:
    """The hours until a new module's hazard under a law reaches an exponential threshold."""
    if tables[law, 0] == np.inf:
        return np.inf
    place = (np.log(rng.standard_exponential()) - _LOW) / (_HIGH - _LOW) * _STEPS
    place = min(max(place, 0.0), _STEPS - 1e-6)
    step = int(place)
    low, high = tables[law, step], tables[law, step + 1]
    return math.exp(low + (place - step) * (high - low))


@compiled
def draw_many(rng: np.random.Generator, tables: Floats, count: int) -> Floats:
    """So many draws under each law, a row for each."""
    hours = np.empty((len(tables), count))
    for law in range(len(tables)):
        for index in range(count):
            hours[law, index] = draw(rng, tables, law)
    return hours
