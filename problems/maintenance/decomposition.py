"""The model for many stations: the crew's chain and one station, joined by a fixed point.

The crew's chain gives how long a round takes; that gives the time between a station's visits;
that gives how often a station is latent, and so the failure rates of the crew's chain.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from problems.maintenance.crew_chain import STRETCHES, sweep
from problems.maintenance.process import Condition, Process, Steady, UnsettledError
from problems.maintenance.rounds import spacing
from problems.maintenance.swings import corrected
from solvers.arrays import Floats

_MOST_SWEEPS = 2000
_TOLERANCE = 1e-9
_PATIENCE = 25
#: A round stretched this many times by repairs is as good as no rounds.
_STALLED = 1e7
#: Below this decay over a cycle, the spread of the visits is too slight to read from its effect.
_LEAST_DECAY = 0.02
#: In a cycle of this many periods, one period more makes no difference to the next round.
_MOST_PERIODS = 6


class _Visit(NamedTuple):
    """A visit with its restarts: the crew's hours on it, and what a latent fault changes."""

    hours: float
    hours_more: float
    latent_off: float
    fix_chance: float


class _Guess(NamedTuple):
    """The unknowns of the fixed point; see `sweep`. `found` is a visit's chance to meet a fault."""

    shares: Floats
    chances: Floats
    faults: Floats
    found: float
    interruptions: float
    wait: float
    fixed: float


def steady(process: Process) -> Steady:
    """The periodic steady state; where there could be two, the one reached from sound stations."""
    chances = _without_rounds(process)
    neglected = _repairs_only(process, chances)
    if math.isinf(process.period):
        return Steady(neglected)
    levels = max(2, int(np.flatnonzero(chances > 1e-16 * chances[1])[-1]) + 1)
    # A fix is cut short if the fault escalates meanwhile.
    cut = process._replace(
        fix_time=process.fix_time / (1 + process.escalation_rate * process.fix_time)
    )
    for start in (0.0, process.neglected_latent):
        try:
            found = _settle(cut, levels, start)
        except UnsettledError:
            continue
        if found is None:
            return Steady(neglected._replace(visiting=float(chances[0])), 1.0, math.inf)
        return corrected(process, found, levels, neglected)
    raise UnsettledError(f"the decomposed model did not settle in {_MOST_SWEEPS:,} sweeps")


def _without_rounds(process: Process) -> Floats:
    """The chance of each number failed. It depends only on a station's mean life, so is exact."""
    load = process.neglected_rate * process.repair_time
    with np.errstate(divide="ignore"):
        logs = np.cumsum(np.log([1.0, *(load * np.arange(process.stations, 0, -1))]))
    chances = np.exp(logs - logs.max())
    return np.asarray(chances / chances.sum())


def _repairs_only(process: Process, chances: Floats) -> Condition:
    numbers = np.arange(process.stations + 1)
    working, latent = float(chances @ numbers[::-1]), process.neglected_latent
    failed, repairing = float(chances @ numbers), float(chances[1:].sum())
    return Condition(working * (1 - latent), working * latent, failed, 0, 0, repairing, 0, 0)


def _settle(process: Process, levels: int, found: float) -> Steady | None:
    """Iterate from stations latent with the chance `found`. None if the rounds stall for good."""
    chances = np.zeros(levels)
    chances[0] = 1.0
    guess = _Guess(
        shares=np.full((min(process.stations, STRETCHES) + STRETCHES, levels), found),
        chances=chances,
        faults=chances * process.stations * found,
        found=found,
        interruptions=process.stations * (process.sudden_rate + process.escalation_rate * found),
        wait=process.period,
        fixed=0.0,
    )
    before = change = np.zeros(5)
    for count in range(1, _MOST_SWEEPS + 1):
        if not (cycled := _cycle(process, guess)):
            return None
        state, better, watched = cycled
        earlier, change = (
            change,
            (watched - before) / (np.maximum(abs(watched), abs(before)) + 1e-300),
        )
        if abs(change).max() <= _TOLERANCE:
            return state
        if count % _PATIENCE == 0:
            better = _leap(guess, better, float(change @ earlier / (earlier @ earlier)))
        guess, before = better, watched
    raise UnsettledError


def _leap(old: _Guess, new: _Guess, ratio: float) -> _Guess:
    """Go to where steps that shrink by `ratio` would end (Aitken), or as near as is possible."""
    reach = min(ratio / (1 - ratio), 1000) if ratio < 1 else 0.0
    pairs: list[tuple[Any, Any]] = list(zip(old, new, strict=True))
    while abs(reach) > 0.1:
        leap = _Guess._make(b + reach * (b - a) for a, b in pairs)
        if leap.wait > 0 and leap.interruptions >= 0 and 0 <= leap.found <= 1:
            chances = np.maximum(leap.chances, 0)
            return leap._replace(shares=leap.shares.clip(0, 1), chances=chances / chances.sum())
        reach /= 2
    return new


def _cycle(process: Process, guess: _Guess) -> tuple[Steady, _Guess, Floats] | None:
    """One pass: its means, a better guess, and the figures that tell when it has settled."""
    size, found, visit = process.stations, guess.found, _visit(process, guess.interruptions)
    chances, faults = guess.chances.copy(), guess.faults.copy()
    visiting = size * (visit.hours + found * visit.hours_more)
    hours, latent = sweep(process, guess.shares, chances, faults, visiting, guess.wait, guess.fixed)
    if not hours[:-STRETCHES].max() < _STALLED * max(visiting, process.repair_time):
        return None
    in_round, in_wait = hours[:-STRETCHES].sum(axis=0), hours[-STRETCHES:].sum(axis=0)
    working, round_time = size - np.arange(len(chances), dtype=float), float(in_round.sum())

    met = (hours * guess.shares)[:-STRETCHES].sum(axis=0) / np.maximum(in_round, 1e-300)
    exposed = np.append(working[:-1], 0.0)
    failing = exposed * (process.sudden_rate + process.escalation_rate * met)
    # A station's working hours in the round, and its working share of the wait.
    worked = float(in_round @ working) / size
    resting = float(in_wait @ working / in_wait.sum()) / size
    decay = max(process.turnover, _LEAST_DECAY / (worked + resting * guess.wait))
    used = max(2, int(np.flatnonzero(in_round > 1e-17 * in_round[0])[-1]) + 1)
    wait = memory = 0.0
    for weight, meets in _rounds_met(process, found, round_time + guess.wait, resting):
        more = (meets - found) * (1 - visit.fix_chance / 2)  # on average, half are still to visit
        rates = np.maximum(failing + exposed * process.escalation_rate * more, 0)[:used]
        spaced = spacing(process, rates, guess.chances[:used], meets, decay, resting)
        wait, memory = wait + weight * spaced[0], memory + weight * spaced[1]
    cycle, worked = round_time + wait, worked + resting * wait
    # A fault that is found waits for its fix, through repairs too, unless it escalates first.
    spell = float(hours[:, 1:].sum() / max(hours[:, 0].sum() * failing[0], 1e-300))
    paused = failing[0] * spell / (1 + process.escalation_rate * spell)
    held = min(found * visit.hours_more * (1 + paused) / cycle, 0.5)
    found, share = _station(process, visit.fix_chance, worked, held, decay, memory)

    # The chain gives the latent share its shape; the station gives it its mean.
    station_hours, ageing = hours * working, min(max(process.turnover * worked, 1e-9), 500)
    shift = share - float(latent.sum() / station_hours.sum())
    shares = np.clip(latent / np.maximum(station_hours, 1e-300) + shift, 0, 1)
    faults += shift * working * chances * (ageing / math.expm1(ageing))
    fixed = size * worked * (process.hidden_rate - process.turnover * share)
    condition = Condition(
        sound=size * worked / cycle * (1 - share),
        latent=size * worked / cycle * share,
        failed=float((in_round + in_wait) @ (size - working)) / cycle,
        sound_off=size * (1 - found) * process.inspection_time / cycle,
        latent_off=size * found * visit.latent_off / cycle,
        repairing=float((in_round + in_wait)[1:].sum()) / cycle,
        visiting=visiting / cycle,
        visits=size / cycle,
    )
    return (
        Steady(condition, max(0.0, 1 - process.period / cycle), round_time),
        _Guess(shares, chances, faults, found, float(failing[0]), wait, fixed),
        np.array([condition.failed, share, share - shift, found, cycle]),
    )


def _rounds_met(
    process: Process, found: float, cycle: float, resting: float
) -> list[tuple[float, float]]:
    """The two kinds of round: the share of each, and its visits' chance to meet a latent fault.

    A cycle lasts a whole number of periods. The round after a longer one meets more faults, so it
    is likelier to overrun in its turn. Their mean chance is `found`.
    """
    if not 1 < cycle / process.period < _MOST_PERIODS:
        return [(1.0, found)]
    longer = cycle / process.period % 1
    relaxed = -math.expm1(-process.turnover * process.period * resting)
    gain = (process.neglected_latent - found) * relaxed / (1 - longer * relaxed)
    return [(1 - longer, max(found - longer * gain, 0.0)), (longer, found + (1 - longer) * gain)]


def _visit(process: Process, interruptions: float) -> _Visit:
    """A visit that starts again whenever a failure comes, at the rate `interruptions`."""
    travel, inspection = process.travel_time, process.inspection_time
    hours = travel + inspection + interruptions * travel * inspection
    missed_again = (1 - process.detection) * interruptions * process.fix_time
    fix_chance = process.detection / (1 + missed_again)
    fixing = fix_chance * process.fix_time
    latent_off = inspection * (1 + interruptions * fixing) + fixing
    return _Visit(hours, fixing * (1 + interruptions * hours), latent_off, fix_chance)


def _station(
    process: Process, fix_chance: float, worked: float, held: float, decay: float, memory: float
) -> tuple[float, float]:
    """The chance that a visit meets a latent fault, and the latent share of the working time.

    Between visits, X working hours apart, that chance relaxes to its value under neglect with
    exp(-turnover·X). `worked` is E[X], `memory` is E[exp(-decay·X)], and `held` the share of X
    that is spent waiting for the fix of a fault already found.
    """
    ceiling, ageing = process.neglected_latent, process.turnover * worked
    if not ceiling:
        return 0.0, 0.0
    # Uneven visits make -ln E[exp(-turnover·X)] fall short of its value for even ones.
    scale, measured = process.turnover / decay, min(-math.log(max(memory, 1e-300)), decay * worked)
    shortfall = (decay * worked - measured) * scale**2 * (1 - held)
    exponent = (ageing * (1 - scale) + measured * scale**2) * (1 - held)
    relaxed = -math.expm1(-exponent)
    found = ceiling * relaxed / (relaxed + fix_chance * (1 - relaxed))
    excess = exponent - relaxed if exponent > 1e-4 else exponent**2 / 2 * (1 - exponent / 3)
    latent = ceiling * (shortfall + excess) + (1 - fix_chance) * found * relaxed
    return found, min(latent / ageing + held, ceiling)
