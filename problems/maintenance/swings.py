"""The correction for slow swings in the number of latent stations.

The decomposition takes latent stations as independent, given the crew's state. In truth they
swing together: a backlog halts the visits, faults gather, and they feed the next backlog. The
effect is measured on a simpler chain without the calendar, whose visits come at random while the
crew is free: it is solved with independence and then with correlations, and the two are compared.
"""

import math

import numpy as np
from scipy import optimize

from problems.maintenance.crew_chain import dwell
from problems.maintenance.process import Condition, Process, Steady, UnsettledError
from solvers.arrays import Floats
from solvers.jit import compiled

#: Mean failed, mean latent, the chance of none failed, and whether these have settled.
Means = tuple[float, float, float, bool]

#: Correlations are followed among so many stations at once; each solution starts the next.
_ORDERS = (2, 3, 4, 6, 8)
_TOLERANCE = 1e-10
#: A crew that is free for less of its time makes too few visits for their swings to matter.
_SATURATED = 1e-8
_MOST_STEPS = 5000
_MOST_NEWTON_STEPS = 50


def corrected(process: Process, steady: Steady, levels: int, neglected: Condition) -> Steady:
    """The steady state with the swings. It is no worse than under `neglected`, with no rounds."""
    was = steady.condition
    if not (was.latent and process.escalation_rate and process.detection):
        return steady
    removal = _matching_removal(process, levels, was.latent)
    if not (both := _both_ways(process, levels, removal)):
        return steady
    plain, swinging = both
    more_latent, more_free = swinging[1] / plain[1], swinging[2] / plain[2]
    # The swings add long bad spells to the backlog that the calendar causes; they do not scale it.
    failed = min(was.failed + swinging[0] - plain[0], max(was.failed, neglected.failed))
    working = was.sound + was.latent + was.failed - failed
    latent = min(was.latent * more_latent, working * process.neglected_latent)
    failing = process.sudden_rate * working + process.escalation_rate * latent
    repairing = min(failing * process.repair_time, max(was.repairing, neglected.repairing))
    # The time lost to repairs costs visits only in so far as the rounds overrun.
    kept = 1 + (min(more_free, 1) - 1) * min(1, 2 * steady.dropped_orders)
    if was.visiting * kept > 1 - repairing:
        kept = max(0, 1 - repairing) / was.visiting
    condition = Condition(
        *(working - latent, latent, failed, was.sound_off * kept, was.latent_off * kept),
        *(repairing, was.visiting * kept, was.visits * kept),
    )
    return steady._replace(
        condition=condition, dropped_orders=steady.dropped_orders * kept + (1 - kept)
    )


def _both_ways(process: Process, levels: int, removal: float) -> tuple[Means, Means] | None:
    """The simpler chain without correlations and with them; None if the crew is never free."""
    shares = np.empty(levels)
    # On the very edge between two steady states nothing settles, so step off it.
    for eased in (1.001, 1.03):
        plain = swinging = _independent(process, removal * eased, shares)
        if plain[2] < _SATURATED:
            return None
        for order in sorted({min(order, process.stations) for order in _ORDERS}):
            trial = shares.copy()
            if (means := _correlated(process, removal * eased, trial, order))[3]:
                swinging, shares = means, trial
        if plain[3] and swinging is not plain:
            return plain, swinging
    raise UnsettledError("the correction of the decomposed model did not settle")


def _matching_removal(process: Process, levels: int, latent: float) -> float:
    """The rate of removing a fault at which the simpler chain has as many `latent` stations."""

    def excess(log_rate: float) -> float:
        return _independent(process, math.exp(log_rate), np.empty(levels))[1] / latent - 1

    least = math.log(1e-6 * process.turnover)
    most = math.log(1e6 * process.hidden_rate * process.stations / latent)
    if excess(least) <= 0 or excess(most) >= 0:
        return math.exp(least if excess(least) <= 0 else most)
    return math.exp(optimize.brentq(excess, least, most, xtol=1e-8))


@compiled
def _independent(process: Process, removal: float, shares: Floats) -> Means:
    """The simpler chain with independent stations. It leaves their latent `shares` by level."""
    size, repair, levels = process.stations, 1 / process.repair_time, len(shares)
    turnover = process.sudden_rate + process.hidden_rate + process.escalation_rate
    chances, faults, up = np.empty(levels), np.empty(levels), np.empty(levels)
    failed = latent = total = 0.0
    for step in range(_MOST_STEPS):
        height = top = 0.0
        for k in range(levels):
            share = shares[k] if step else process.hidden_rate / (turnover + removal)
            rate = process.sudden_rate + process.escalation_rate * share
            chances[k], up[k], top = height, (size - k - 1) * rate, max(top, height)
            height += math.log(max((size - k) * rate / repair, 1e-300))
        for k in range(levels):
            chances[k] = math.exp(max(chances[k] - top, -400))
            faults[k] = process.hidden_rate * (size - k) * chances[k]
        dwell(up, repair, turnover + removal, turnover, faults)
        total = all_failed = all_latent = 0.0
        for k in range(levels):
            share = faults[k] / (max(size - k, 1) * chances[k])
            shares[k] = min(share, process.hidden_rate / turnover)
            total, all_latent = total + chances[k], all_latent + faults[k]
            all_failed += k * chances[k]
        change = max(abs(failed * total / all_failed - 1), abs(latent * total / all_latent - 1))
        failed, latent = all_failed / total, all_latent / total
        if change < _TOLERANCE:
            return failed, latent, chances[0] / total, True
    return failed, latent, chances[0] / total, False


@compiled
def _correlated(process: Process, removal: float, shares: Floats, top: int) -> Means:
    """The simpler chain by the factorial moments of the number latent at each level.

    Their equations are linear, but for the highest: there a further station is taken to be latent
    with the same chance, `shares`, as the last one. That is solved by Newton's method.
    """
    size, levels = process.stations, len(shares)
    turnover = process.sudden_rate + process.hidden_rate + process.escalation_rate
    moments, below = np.zeros(top + 1), np.zeros(top + 1)
    failed = latent = free = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        links = _links(process, removal, shares, top)
        for j in range(top + 1):
            moments[j] = 0.0 if j else 1.0
        total = all_failed = all_latent = 0.0
        for k in range(levels):
            moments, below = below, moments
            for j in range(top + 1):
                moments[j] = 0.0
                for i in range(top + 1):
                    moments[j] += links[k, j, i] * below[i]
            room = (size - k - top + 1) * moments[top - 1]
            if room > 1e-250:
                shares[k] = max(0.0, min(moments[top] / room, process.hidden_rate / turnover))
            total, all_latent = total + moments[0], all_latent + moments[1]
            all_failed += k * moments[0]
        if not (0 < all_failed < 1e250 and all_latent > 0 and total > 0):
            break
        change = max(abs(failed * total / all_failed - 1), abs(latent * total / all_latent - 1))
        failed, latent, free = all_failed / total, all_latent / total, 1 / total
        if change < _TOLERANCE:
            return failed, latent, free, True
    return failed, latent, free, False


@compiled
def _links(process: Process, removal: float, shares: Floats, top: int) -> Floats:
    """For each level, the matrix that gives its moments from those of the level below."""
    size, repair, levels = process.stations, 1 / process.repair_time, len(shares)
    turnover = process.sudden_rate + process.hidden_rate + process.escalation_rate
    links, system = np.zeros((levels + 1, top + 1, top + 1)), np.zeros((top + 1, 2 * top + 2))
    for k in range(levels - 1, -1, -1):
        for j in range(top + 1):
            for i in range(top + 1):
                system[j, i], system[j, top + 1 + i] = -repair * links[k + 1, j, i], 0.0
        if k < levels - 1:
            _add_failures(process, size - k, shares[k], system, 0)
        if k:
            _add_failures(process, size - k + 1, shares[k - 1], system, top + 1)
        for j in range(1, top + 1):
            system[j, j] += j * turnover + (repair if k else j * removal)
            system[j, j - 1] -= j * process.hidden_rate * max(size - k - j + 1, 0)
            system[0, j] = 0.0  # what fails at a level is repaired from the next
        system[0, 0] = repair
        if not k:
            system[0, top + 1] = repair
        _reduce(system, links[k])
    return links


@compiled
def _add_failures(
    process: Process, working: int, share: float, system: Floats, column: int
) -> None:
    """Add the matrix that carries each moment a level up, at the failure of another station."""
    top = len(system) - 1
    for j in range(top + 1):
        system[j, column + j] += process.sudden_rate * max(working - j, 0)
        if j < top and j < working:
            system[j, column + j + 1] += process.escalation_rate
    rate = process.escalation_rate * share * max(working - top, 0)
    system[top, column + top] += 2 * rate
    system[top, column + top - 1] -= rate * share * (working - top + 1)


@compiled
def _reduce(system: Floats, solution: Floats) -> None:
    """Solve A·solution = B, given side by side as [A B], by Gauss-Jordan elimination."""
    order = len(system)
    for pivot in range(order):
        for row in range(order):
            if row != pivot:
                factor = system[row, pivot] / system[pivot, pivot]
                for column in range(pivot, 2 * order):
                    system[row, column] -= factor * system[pivot, column]
    for row in range(order):
        for column in range(order):
            solution[row, column] = system[row, order + column] / system[row, row]
