"""The band by genetic search, as it was published.

An individual is three centres and the proportions of the three half-widths. The half-widths are
then made just large enough to hold the samples, so that every individual is a valid band.
"""

import numpy as np

from problems.load_characteristic.band import Band, Samples
from solvers.arrays import Floats
from solvers.evolution import evolve

_POPULATION = 60
#: A long record is searched on the outermost samples of this many steps of voltage.
_BINS = 500


def evolved_band(samples: Samples, bounded: bool, seed: int, deadline: float) -> Band:
    """The narrowest band that the search finds; it holds every sample."""
    random = np.random.default_rng(seed)
    outermost = samples.outermost(_BINS)
    terms, power = samples.terms[outermost], samples.power[outermost]
    totals = samples.terms.sum(axis=0)

    def half_widths(genes: Floats) -> Floats:
        shares = genes[:, 3:] + 1e-12
        reach = np.abs(power - genes[:, :3] @ terms.T) / (shares @ terms.T)
        return np.asarray(shares * reach.max(axis=1, keepdims=True))

    low, high = samples.centre_bounds(bounded)
    centres = _first_centres(samples, bounded, random)
    best = evolve(
        lambda genes: half_widths(genes) @ totals,
        np.hstack([centres, random.random((_POPULATION, 3))]),
        (np.r_[low, np.zeros(3)], np.r_[high, np.ones(3)]),
        random,
        deadline,
    )
    return samples.held_by(Band(best[:3], half_widths(best[None])[0]))


def _first_centres(samples: Samples, bounded: bool, random: np.random.Generator) -> Floats:
    """The trend, and others drawn within the bounds or, where there are none, about the trend."""
    if bounded:
        others = random.uniform(*samples.centre_bounds(bounded), (_POPULATION - 1, 3))
    else:
        scatter = np.ptp(samples.power - samples.terms @ samples.trend)
        others = samples.trend + random.normal(0, scatter, (_POPULATION - 1, 3)) @ samples.basis.T
    return np.vstack([samples.trend, others])
