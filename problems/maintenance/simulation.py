"""A discrete-event simulation of one crew and its stations. It uses none of the models."""

import math

import numpy as np

from problems.maintenance.process import Process
from solvers.arrays import Floats, Ints
from solvers.jit import compiled

#: What `simulate` adds up: station-hours, then the crew's hours, then counts of events.
TOTALS = (
    *("down_hours", "latent_hours", "busy_hours"),
    *("emergencies", "hidden_faults", "visits"),
)
_DOWN, _LATENT_HOURS, _BUSY, _EMERGENCIES, _FAULTS, _VISITS = range(6)
_SOUND, _LATENT, _FAILED = range(3)
_TRAVEL, _INSPECT, _FIX, _REPAIR, _IDLE = range(5)


@compiled
def _pick(rng: np.random.Generator, states: Ints, wanted: int) -> int:
    """One of the stations in the wanted state, at random."""
    while True:
        station = int(rng.random() * len(states))
        if states[station] == wanted:
            return station


@compiled
def simulate(  # noqa: C901 - one branch for each event of the process
    rng: np.random.Generator,
    process: Process,
    outage_share: float,
    latent_is_down: bool,
    initial_latent: float,
    start: float,
    end: float,
) -> Floats:
    """Run from commissioning to `end`, and give the `TOTALS` of the hours after `start`."""
    size, period = process.stations, process.period
    means = (process.travel_time, process.inspection_time, process.fix_time, process.repair_time)
    states, queue = np.zeros(size, np.int64), np.zeros(size, np.int64)
    totals = np.zeros(6)
    latent = failed = head = 0
    for station in range(size):
        if rng.random() < initial_latent:
            states[station] = _LATENT
            latent += 1
    task, position = _IDLE, size  # past the last station: no round is under way
    now, task_ends, next_order = 0.0, math.inf, period
    wear = rng.standard_exponential()  # the hazard left until some station changes by itself
    while True:
        sound = size - latent - failed
        to_latent = sound * process.hidden_rate
        sound_to_failed = sound * process.sudden_rate
        latent_to_failed = latent * (process.sudden_rate + process.escalation_rate)
        hazard = to_latent + sound_to_failed + latent_to_failed
        changes = now + wear / hazard if hazard > 0 else math.inf
        then = min(changes, task_ends, next_order, end)
        if then > start:
            hours = then - max(now, start)
            down = float(failed + latent * latent_is_down)
            if _INSPECT <= task <= _FIX and not (latent_is_down and states[position] == _LATENT):
                down += outage_share
            totals[_DOWN] += down * hours
            totals[_LATENT_HOURS] += latent * hours
            totals[_BUSY] += (task != _IDLE) * hours
        if then >= end:
            return totals
        wear, now, counted = max(wear - hazard * (then - now), 0.0), then, then > start

        if now == changes:
            wear, which = rng.standard_exponential(), rng.random() * hazard
            if which < to_latent:
                states[_pick(rng, states, _SOUND)] = _LATENT
                latent += 1
                totals[_FAULTS] += counted
                continue
            was = _SOUND if which < to_latent + sound_to_failed else _LATENT
            station = _pick(rng, states, was)
            states[station], queue[(head + failed) % size] = _FAILED, station
            latent, failed = latent - (was == _LATENT), failed + 1
            totals[_EMERGENCIES] += counted
            if task == _REPAIR:
                continue
            task = _REPAIR
        elif now == next_order:
            position, next_order = 0, math.inf  # orders are dropped until this round ends
            if task == _REPAIR:
                continue
            task = _TRAVEL
        elif task == _REPAIR:
            states[queue[head]] = _SOUND
            head, failed = (head + 1) % size, failed - 1
            task = _REPAIR if failed else _TRAVEL if position < size else _IDLE
        elif task == _TRAVEL:
            task = _INSPECT
        elif task == _INSPECT and states[position] == _LATENT and rng.random() < process.detection:
            task = _FIX
        else:
            if task == _FIX:
                states[position] = _SOUND
                latent -= 1
            position += 1
            totals[_VISITS] += counted
            task = _TRAVEL if position < size else _IDLE
            if task == _IDLE:
                next_order = (math.floor(now / period + 1e-12) + 1) * period
        task_ends = math.inf if task == _IDLE else now + means[task] * rng.standard_exponential()
