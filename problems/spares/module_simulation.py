"""A simulation of one module, cycle by cycle, to set beside the three models."""

import math
from dataclasses import dataclass

import numpy as np

from problems import units
from problems.errors import Fault, StudyError, quoted
from problems.spares.module import Hours, Module, argument, read_interval
from solvers.arrays import Floats

FEWEST_CYCLES, MOST_CYCLES = 100, 10_000_000
#: An estimate that rests on fewer cycles than this gets no upper confidence limit.
_FEWEST_SEEN = 30


@dataclass(frozen=True)
class Estimate:
    """A simulated `value` and its confidence interval; too rare a state gets an open one."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class SimulatedCycle:
    """Mean hours of a cycle in each state, named as in `ModuleCycle`, and the unavailability."""

    working: Estimate
    hidden: Estimate
    intermittent_restoration: Estimate
    permanent_restoration: Estimate
    unavailability: Estimate
    cycles: int
    confidence: float


def simulate_module(
    module: Module,
    *,
    check_rate: float | str = 0.0,
    interval: Hours | None = None,
    cycles: int = 1_000_000,
    confidence: float | str = 0.99,
    seed: int = 0,
) -> SimulatedCycle:
    """Simulate Model 1; or Model 2 with a `check_rate`, or Model 3 with an `interval`."""
    from statistics import NormalDist

    rate = argument("check_rate", check_rate, units.parse_rate)
    hours = math.inf if interval is None else read_interval(interval)
    count = int(argument("cycles", cycles, units.parse_count))
    level = argument("confidence", confidence, units.parse_share)
    rng = np.random.default_rng(int(argument("seed", seed, units.parse_count)))
    if not FEWEST_CYCLES <= count <= MOST_CYCLES:
        message = f"{quoted(cycles)} must be {FEWEST_CYCLES} to {MOST_CYCLES:,}."
        raise StudyError(Fault(("cycles",), message))
    if not 0 < level < 1:
        raise StudyError(Fault(("confidence",), f"{quoted(confidence)} must lie between 0 and 1."))
    revealed, hidden, intermittent = (law.rate for law in module.hazards.each)
    if hours == math.inf and not (revealed or intermittent or (hidden and rate)):
        message = "no failure of it ever comes to light, so a cycle never ends. Give an interval."
        raise StudyError(Fault(("module",), message))

    states = _states(module, rate, hours, count, rng)
    errors = -NormalDist().inv_cdf((1 - level) / 2)
    can_occur = (
        True,
        bool(hidden),
        bool(intermittent and module.intermittent_time),
        bool((revealed or hidden or hours < math.inf) and module.replace_time),
    )
    each = np.ones(count)
    means = [
        _ratio(state, each, errors, math.inf) if possible else Estimate(0.0, 0.0, 0.0)
        for state, possible in zip(states, can_occur, strict=True)
    ]
    down = states[1] + states[2] + states[3]
    unavailability = _ratio(down, down + states[0], errors, float(any(can_occur[1:])))
    return SimulatedCycle(means[0], means[1], means[2], means[3], unavailability, count, level)


def _states(
    module: Module, check_rate: float, interval: float, cycles: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats, Floats]:
    """The hours that each cycle spends in Z1, Z2, Z3 and Z4."""
    from problems.spares.draws import draw_many, tabulated

    revealed, hidden, intermittent = draw_many(rng, tabulated(module.hazards), cycles)
    checked = hidden + rng.exponential(1 / check_rate, cycles) if check_rate else math.inf
    ends = np.minimum(np.minimum(revealed, intermittent), np.minimum(checked, interval))
    working = np.minimum(ends, hidden)
    is_intermittent = intermittent == working
    return (
        working,
        ends - working,
        module.intermittent_time * is_intermittent,
        module.replace_time * ~is_intermittent,
    )


def _ratio(amounts: Floats, exposures: Floats, errors: float, most: float) -> Estimate:
    """Σ amounts / Σ exposures, give or take so many standard `errors`."""
    value = float(amounts.sum() / exposures.sum())
    if np.count_nonzero(amounts) < _FEWEST_SEEN:
        return Estimate(value, 0.0, most)
    spread = float(((amounts - value * exposures) / exposures.mean()).std(ddof=1))
    # Cycles that all came out alike still resolve no less than a few of them would have.
    reach = errors * max(spread / math.sqrt(len(amounts)), errors * value / len(amounts))
    return Estimate(value, max(value - reach, 0.0), min(value + reach, most))
