"""The threshold of the method `best`, and the simulation that it comes from.

The peak evidence in a healthy record follows Gumbel's law, so the threshold is linear in the
logarithm of the hazard of a false alarm. `calibrate` fits that line; `GUMBEL` holds its result.
"""

import math

import numpy as np

from problems.prognosis.drift import REFERENCE_LENGTH
from solvers.arrays import Floats
from solvers.drift.strays import tame

#: False alarms come at the stated rate in noise of this lag-one correlation, and less in whiter.
CORRELATION = 0.6

#: Location and scale by whether the baseline slopes: `calibrate(sloping, 20_000)`.
GUMBEL = {False: (11.85, 2.45), True: (12.44, 2.39)}


def threshold(sloping: bool, false_alarm: float, length: int) -> float:
    """The evidence that a healthy record passes with chance `false_alarm`."""
    location, scale = GUMBEL[sloping]
    hazard = -math.log1p(-false_alarm) / max(length / REFERENCE_LENGTH, 1)
    return location - scale * math.log(hazard)


def calibrate(sloping: bool, records: int, seed: int = 0) -> tuple[float, float]:
    """Gumbel's location and scale, through the upper quantiles of simulated healthy records."""
    from solvers.drift.bend_scan import scan_for_bend  # loads Numba

    random, times = np.random.default_rng(seed), np.arange(float(REFERENCE_LENGTH))
    peaks = []
    for _ in range(records):
        values, stray = tame(times, correlated_noise(random, len(times), CORRELATION))
        kept = ~stray
        peaks.append(scan_for_bend(times[kept], values[kept], sloping, 0.0, math.inf)[1])
    chances = np.geomspace(0.5, 50 / records, 12)
    scale, location = np.polyfit(-np.log(-np.log1p(-chances)), np.quantile(peaks, 1 - chances), 1)
    return float(location), float(scale)


def correlated_noise(random: np.random.Generator, length: int, correlation: float) -> Floats:
    """Stationary Gaussian noise of variance 1 and this lag-one correlation."""
    from scipy.signal import lfilter  # slow to import, and no study needs it

    shocks = random.standard_normal(length)
    shocks[1:] *= math.sqrt(1 - correlation**2)
    return np.asarray(lfilter([1.0], [1.0, -correlation], shocks), dtype=float)
