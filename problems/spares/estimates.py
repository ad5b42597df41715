"""The rough size of things that the model leaves out, each as a share of a group's unavailability.

They are good enough to warn by, not to correct by. A positive one makes the truth worse.
"""

import math

import numpy as np

from problems.lifetimes import Lifetime
from problems.spares.groups import Holding
from problems.spares.hazards import gauss
from problems.spares.holes import Layout
from problems.spares.position import position_of
from problems.spares.rows import hours_between

_TURNAROUNDS = np.exp(np.arange(-30, 4, 0.25))
_PERIODS_SUMMED = 100


def bunched_demand(held: Holding) -> float:
    """One position's removals come more, or less, in bunches than the chain has them.

    With φ = E[exp(-life / turnaround)], the number k of its modules that are away together has
    E[k(k - 1)] = E[k]·φ / (1 - φ). An excess of that over all positions adds half of itself to the
    backorders, whenever one spare is left.
    """
    group, service = held.group, held.service
    position, at = service.position, service.at(held.spares)
    if not (held.spares and service.waiting[at] and service.backorders[at]):
        return 0.0
    hours = _TURNAROUNDS * position.turnaround
    revealed, hidden, intermittent = group.module.hazards.each
    found = hidden.cumulative(np.maximum(hours - hours_between(group.period) / 2, 0))
    hazard = revealed.cumulative(hours) + intermittent.cumulative(hours) + found
    weights = _TURNAROUNDS * np.exp(-_TURNAROUNDS)
    again = (weights @ -np.expm1(-hazard)) / max(weights @ np.exp(-hazard), 1e-300)
    again *= 1 - position.restoring[0]
    away = position.demand * position.turnaround
    excess = group.installed * (position.weights @ (away * (again - away)))
    waiting_share = service.waiting[at] / held.unavailability
    error = excess / 2 * service.last_spare[at] / service.backorders[at] * waiting_share
    return float(max(error, -waiting_share))


def unequal_fitting(held: Holding) -> float:
    """A long fitting that took one of the last spares overlaps the next failure's whole wait."""
    group, service = held.group, held.service
    share, turnaround = service.position.intermittent_share, service.position.turnaround
    times = np.array([group.module.intermittent_time, group.module.replace_time])
    shares = np.array([share, 1 - share])
    mean, gap = float(shares @ times), abs(float(times[0] - times[1]))
    if not (group.redundant and held.spares and service.restoration and mean and turnaround):
        return 0.0
    spread = float(shares @ np.minimum(times / mean, 1e5) ** (group.redundant + 1)) - 1
    nearly_out = service.last_spare[max(held.spares - group.redundant, 0) + 1 : held.spares + 1]
    none_back = turnaround / (turnaround + 2 * gap * held.spares)
    added = service.restoration * spread * min(float(nearly_out.sum()), 1.0) * none_back
    return added / held.unavailability


def ageing_between_checks(held: Holding) -> float:
    """A module fitted at a check fails early or late in a period, unless it has no memory."""
    group, service = held.group, held.service
    life = group.module.hazards.hidden.lifetime
    if group.period is None or not service.position.checked_share or life.is_exponential:
        return 0.0
    lag = _extra_lag(life, group.period) - _extra_lag(Lifetime(life.mean), group.period)
    return lag * service.position.checked_share * service.hidden / held.unavailability


def _extra_lag(life: Lifetime, period: float) -> float:
    """By what share the mean time from a failure to the next check exceeds half a period."""
    nodes, weights = gauss(10)
    starts = np.arange(_PERIODS_SUMMED + 1.0)
    at_checks = life.cdf(starts * period)
    between = life.cdf((starts[:-1, None] + nodes) * period) @ weights
    return math.fsum(2 * between - at_checks[:-1] - at_checks[1:])


def fresh_neighbours(held: Holding) -> float:
    """Beside a hole, a module is newer than most, and so less often failed unnoticed.

    Either it waited for a spare after a check, or it took one of the last spares. The weights of
    the two are fitted to simulations of small pools.
    """
    group, service = held.group, held.service
    position, at = service.position, service.at(held.spares)
    hidden, holes = position.weights @ position.hidden, service.backorders[at] / group.installed
    if not (group.redundant and hidden):
        return 0.0
    waited = holes * group.redundant * position.checked_share
    lives_per_period = hours_between(group.period) * float(position.demand[-1])
    unchecked = -math.expm1(-lives_per_period / 2) if position.checked_share else 1.0
    took_one = min(held.spares / group.installed, 1.0) * service.waiting[at] / held.unavailability
    hidden_share = hidden / (hidden + position.restoring[0] + holes)
    return -float(hidden_share * (0.75 * waited + 0.3 * took_one * unchecked))


def new_together(held: Holding) -> float:
    """Model 3 takes a group's ages as independent; new together, they are as after a check."""
    group, service = held.group, held.service
    study, position = group.study, service.position
    if not (group.redundant and service.hidden) or hours_between(group.period) < study.covered:
        return 0.0
    aligned = position_of(group.module, position.turnaround, study.covered, math.inf)
    down = np.minimum(aligned.hidden + position.restoring[0], 1.0)
    layout = Layout(group.size, group.redundant, study.sites)
    apart = float(layout.outage(np.array([min(aligned.weights @ down, 1.0)]))[0])
    excess = float(aligned.weights @ layout.outage(down)) / apart - 1 if apart else 0.0
    return excess * (service.hidden + service.restoration) / held.unavailability
