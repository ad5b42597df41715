"""The Markov chains of stages whose units depend on one another. docs/redundancy.md states them.

A state is the number of failed units of each component. Builds with the same units, `need` and
standby share their states, and are solved together.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from problems.pacing import paced
from problems.redundancy import markov
from problems.redundancy.builds import Builds, alike, first_units
from solvers.arrays import Bools, Floats, Ints

_ENTRIES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class _States:
    """By state and slot: the units `failed`, `running` (able to fail) and `serving`.

    `after` is the state that one more failure leads to, or -1 if that state is not kept.
    """

    failed: Ints
    running: Ints
    serving: Ints
    reserves: Ints
    after: Ints

    def __len__(self) -> int:
        return len(self.failed)


def long_run(builds: Builds) -> tuple[Floats, Floats]:
    """Each build's availability loss, and its outages per hour of uptime."""
    loss, outage_rate = np.empty((2, len(builds)))
    for rows, states in paced(_batches(builds, only_up=False, times=0)):
        rates, is_up = _availability_chain(builds.take(rows), states)
        shares = markov.long_run_shares(rates)
        up = shares[:, is_up].sum(axis=1)
        loss[rows] = np.log1p(shares[:, ~is_up].sum(axis=1) / up)
        stopping = rates[:, is_up][:, :, ~is_up].sum(axis=2)
        outage_rate[rows] = (shares[:, is_up] * stopping).sum(axis=1) / up
    return loss, outage_rate


def first_failure(builds: Builds, times: Floats) -> Floats:
    """The cumulative hazard of each build's first failure, by build and time."""
    hazard = np.empty((len(builds), len(times)))
    for rows, states in paced(_batches(builds, only_up=True, times=len(times))):
        rates = _reliability_chain(builds.take(rows), states)
        hazard[rows] = markov.absorption_hazard(rates, times)
    return hazard + np.outer(_shock_rate(builds), times)


def closed_forms(
    builds: Builds, exact_at: float | None
) -> Iterator[tuple[Ints, Callable[[Floats], Floats]]]:
    """Groups of builds for which `first_failure` has a closed form, each with that function.

    It is far quicker, and gives up relative accuracy only at times far shorter than a repair.
    Builds for which it would do so at the time `exact_at` are left out.
    """
    is_ladder = ~builds.is_mixed & ~(builds.is_repaired & (builds.switch_failure > 0))
    ladders, shock = np.flatnonzero(is_ladder), _shock_rate(builds)
    for group in alike((builds.size - builds.need)[ladders]):
        rows = ladders[group]
        decay, weights = markov.ladder_modes(*_ladder(builds.take(rows)))
        kept = ~np.isnan(weights[:, 0])
        if exact_at is not None:
            kept &= markov.modes_hold_at(decay, weights, exact_at)
        decay += shock[rows, None]
        yield rows[kept], partial(markov.modal_hazard, decay[kept], weights[kept])


def _shock_rate(builds: Builds) -> Floats:
    """The rate of common-cause failures: beta times the least failure rate in the build."""
    return builds.common_cause * builds.plant.components.rate[builds.parts[:, 0]]


def _unit_rates(builds: Builds) -> tuple[Floats, Floats]:
    """A unit's rates of failing by itself and of being repaired, by build and slot."""
    components = builds.plant.components
    alone = components.rate[builds.parts] - _shock_rate(builds)[:, None]
    return alone, components.repair_rate[builds.parts]


def _ladder(builds: Builds) -> tuple[Floats, Floats]:
    failure, repair = _unit_rates(builds)
    failed = np.arange(builds.size[0] - builds.need[0] + 1)
    running = np.where(builds.cold[:, None], builds.need[:, None], builds.size[:, None] - failed)
    return running * failure[:, :1], failed * repair[:, :1]


def _reliability_chain(builds: Builds, states: _States) -> Floats:
    """The states that are up, and last the failed stage, which index -1 of `after` names too.

    Shocks end every state alike and are added afterwards, as is an unrepaired stage's one switch.
    """
    switch_failure = builds.switch_failure * builds.is_repaired
    failure, repair = _unit_rates(builds)
    rates = np.zeros((len(builds), len(states) + 1, len(states) + 1))
    every = np.arange(len(states))
    for slot, after in enumerate(states.after.T):
        missed = switch_failure[:, None] * states.serving[:, slot]
        rates[:, every, after] += failure[:, slot, None] * (states.running[:, slot] - missed)
        rates[:, every, -1] += failure[:, slot, None] * missed
        kept = after >= 0
        rates[:, after[kept], every[kept]] = (
            repair[:, slot, None] * states.failed[after[kept], slot]
        )
    return rates


def _availability_chain(builds: Builds, states: _States) -> tuple[Floats, Bools]:
    """The rates, and which states are up.

    Each state of the units comes in three phases: settled, changing over, and stuck after a
    changeover that failed. Those that no build can reach are dropped.
    """
    settled, changing, stuck = range(3)
    failure, repair = _unit_rates(builds)
    missed = builds.switch_failure[:, None]
    is_slow = builds.failover_time[:, None] > 0
    rates = np.zeros((len(builds), len(states), 3, len(states), 3))
    for slot, after in enumerate(states.after.T):
        here = np.flatnonzero(after >= 0)
        there, can_change = after[here], states.reserves[here] > 0
        fails = failure[:, slot, None] * states.running[here, slot]
        changes = failure[:, slot, None] * (states.serving[here, slot] * can_change)
        mends = repair[:, slot, None] * states.failed[there, slot]
        rates[:, here, settled, there, settled] = (
            fails - changes + changes * (1 - missed) * ~is_slow
        )
        rates[:, here, settled, there, changing] = changes * (1 - missed) * is_slow
        rates[:, here, settled, there, stuck] = changes * missed
        for phase in (changing, stuck):
            rates[:, here, phase, there, np.where(can_change, phase, settled)] = fails
        for phase, next_phase in ((settled, settled), (changing, changing), (stuck, settled)):
            rates[:, there, phase, here, next_phase] = mends
    every = np.arange(len(states))
    pace = 1 / np.where(is_slow, builds.failover_time[:, None], np.inf)
    rates[:, every, changing, every, settled] = pace
    rates[:, :-1, :, -1, settled] += _shock_rate(builds)[:, None, None]
    can_wait = (states.reserves >= 0) & (every > 0)
    kept = np.column_stack(
        [every >= 0, (states.reserves >= 0) & is_slow.any(), can_wait & missed.any()]
    ).ravel()
    is_up = np.outer(states.reserves >= 0, np.arange(3) == settled).ravel()
    flat = rates.reshape(len(builds), len(kept), len(kept))
    return flat[:, kept][:, :, kept], is_up[kept]


def _batches(builds: Builds, only_up: bool, times: int) -> Iterator[tuple[Ints, _States]]:
    for rows in alike(builds.need, builds.cold, *builds.units.T):
        first = rows[0]
        units = builds.units[first][builds.units[first] > 0]
        states = _states(units, int(builds.need[first]), bool(builds.cold[first]), only_up)
        count = len(states) + 1 if only_up else 3 * len(states)
        at_once = max(1, _ENTRIES_AT_ONCE // (count * (count + times + 32)))
        for start in range(0, len(rows), at_once):
            yield rows[start : start + at_once], states


def _states(units: Ints, need: int, cold: bool, only_up: bool) -> _States:
    """In order of the number failed, so that transitions keep near the diagonal."""
    most_failed = int(units.sum()) - need * only_up
    every = itertools.product(*(range(min(count, most_failed) + 1) for count in units.tolist()))
    kept = sorted((state for state in every if sum(state) <= most_failed), key=sum)
    index = {state: number for number, state in enumerate(kept)}
    after = [
        [
            index.get((*state[:slot], count + 1, *state[slot + 1 :]), -1)
            for slot, count in enumerate(state)
        ]
        for state in kept
    ]
    failed = np.array(kept)
    working = units - failed
    serving = first_units(working, need)
    reserves = working.sum(axis=1) - need
    return _States(failed, serving if cold else working, serving, reserves, np.array(after))
