"""Unrepaired cold standby of units that age: each reserve starts new when it takes over."""

import math

import numpy as np

from problems import tails
from problems.lifetimes import Lifetime
from problems.pacing import paced
from problems.redundancy.builds import Builds, alike
from problems.redundancy.convolution import sum_of, sum_of_all
from problems.redundancy.voting import loss_from
from solvers.arrays import Floats


def cold_hazard(builds: Builds, times: Floats) -> Floats:
    """-ln R(t) behind a perfect switch, by build and time. Mixed builds must need one unit."""
    components = builds.plant.components
    hazard = np.zeros((len(builds), len(times)))
    # Time is counted in the longest life of the build, so that stages share their convolutions.
    rates = components.rate[builds.parts]
    for row in paced(np.flatnonzero(builds.is_mixed & (rates[:, 0] > 0))):
        mixed = []
        for part, units, rate in zip(builds.parts[row], builds.units[row], rates[row], strict=True):
            law = components.laws[components.law[part]]
            mixed += [Lifetime(float(rates[row, 0] / rate), law.law, law.shape)] * units
        hazard[row] = sum_of_all(mixed).cumulative_hazard(rates[row, 0] * times)
    plain = np.flatnonzero(~builds.is_mixed)
    laws = components.law[builds.parts[plain, 0]]
    for group in paced(alike(laws, builds.size[plain], builds.need[plain])):
        rows, law = plain[group], components.laws[laws[group[0]]]
        size, need = int(builds.size[rows[0]]), int(builds.need[rows[0]])
        lives = _successive_lives(law, size - need + 1, np.outer(rates[rows, 0], times))
        hazard[rows] = lives[-1] if need == 1 else _shared_reserves(lives, need)
    return hazard


def _successive_lives(law: Lifetime, count: int, age: Floats) -> Floats:
    """The cumulative hazards of the sums of 1 to `count` lives of mean 1."""
    sums, total = [], None
    for lives in range(1, count + 1):
        with np.errstate(all="ignore"):
            if law.law == "gamma":
                sums.append(tails.gamma(age / lives, law.shape * lives))
            elif law.law == "dn":
                sums.append(tails.inverse_gaussian(age / lives, law.shape / math.sqrt(lives)))
            else:
                total = sum_of(total, law)
                sums.append(total.cumulative_hazard(age))
    return np.array(sums)


def _shared_reserves(lives: Floats, need: int) -> Floats:
    """Each of `need` places renews by itself, until their failures outnumber the reserves."""
    more_than, at_most = -np.expm1(-lives), np.exp(-lives)
    exactly = at_most.copy()
    exactly[1:] = np.where(
        more_than[:-1] < 0.5, more_than[:-1] - more_than[1:], at_most[1:] - at_most[:-1]
    ).clip(min=0)
    used, down = exactly, more_than[-1]
    for _ in range(need - 1):
        down = down + (used * more_than[::-1]).sum(axis=0)
        used = np.array([(used[: n + 1] * exactly[n::-1]).sum(axis=0) for n in range(len(lives))])
    return loss_from(down, used.sum(axis=0))
