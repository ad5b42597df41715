"""The options' survival at a set of times on which the MTTF of any design can be integrated."""

from functools import partial

import numpy as np

from problems.errors import Fault, StudyError
from problems.redundancy.coupled.quadrature import LONG, final_losses, leanest_rule
from problems.redundancy.coupled.system import System
from solvers.arrays import Floats, Ints

#: Stands for an infinite MTTF in the search; any finite part added to it is lost in rounding.
ENDLESS = 1e200
#: The most options times integration nodes of an MTTF search: 160 MB for each array of them.
MOST_POINTS = 20_000_000

_RANDOM_DESIGNS = 16


def life_curves(system: System) -> tuple[Floats, Floats]:
    """Hazards by option and time, and weights for which a design's MTTF is Σ weight·R(time).

    The rule is refined until it integrates every option on its own and a spread of designs.
    """
    options = np.arange(system.starts[-1])
    probes = _probes(system)

    def hazard(hours: Floats) -> Floats:
        assert system.hazard is not None
        _check_size(len(options), len(hours))
        return system.hazard(options, hours)

    def tried(hours: Floats) -> Floats:
        curves = hazard(hours)
        return np.vstack([system.loss(curves[probes.T]), curves])

    rule, lives = leanest_rule(tried, partial(_check_size, len(options)))
    if np.isnan(lives).any():
        message = "some stage wears out too abruptly for its MTTF to be integrated accurately."
        raise StudyError(Fault(("components",), f'{message} Check its "shape" and "need".'))
    losses, weights = hazard(rule.hours), rule.weights
    best = system.loss(np.minimum.reduceat(losses, system.starts[:-1]))
    if lives.max() > LONG:
        lasting = final_losses(hazard)
        if system.loss(np.minimum.reduceat(lasting, system.starts[:-1]))[0] == 0:
            return np.hstack([losses, lasting]), np.append(weights, ENDLESS)
    counts = weights * np.exp(-best) >= 1e-14 * min(lives.min(), weights.max())
    used = 1 + np.flatnonzero(counts).max(initial=0)
    return losses[:, :used], weights[:used]


def _probes(system: System) -> Ints:
    """Designs from the first option of every stage to the last, then random ones."""
    counts = np.diff(system.starts)
    even = np.linspace(0, 0.999, 8)[:, None] * np.ones(len(counts))
    random = np.random.default_rng(0).random((_RANDOM_DESIGNS, len(counts)))
    return system.starts[:-1] + (np.vstack([even, random]) * counts).astype(np.int64)


def _check_size(options: int, times: int) -> None:
    if options * times > MOST_POINTS:
        message = (
            f"{options:,} options at {times:,} times each are too many for an MTTF search, which "
            f'holds {MOST_POINTS:,} points. Lower "max_units", or turn "mixing" off.'
        )
        raise StudyError(Fault(("max_units",), message))
