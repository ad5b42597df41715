"""The full Markov chain of one crew: every station's condition and the order of the failed."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from problems.maintenance.process import Condition, Process, Steady
from solvers import markov
from solvers.arrays import Floats

Phase = Literal["travel", "inspect", "fix"]


class State(NamedTuple):
    """`position` is the station that the round has reached, or None between rounds.

    `failed` is the queue for repair. While it is not empty the visit waits to begin again.
    """

    latent: frozenset[int]
    failed: tuple[int, ...] = ()
    position: int | None = None
    phase: Phase = "travel"


def steady(process: Process) -> Steady:
    """The periodic steady state."""
    chain, rewards = chain_of(process)
    if math.isinf(process.period):
        return Steady(Condition(*(markov.stationary(chain) @ rewards).tolist()))
    in_round = np.array([state.position is not None for state in chain.states], dtype=float)
    before, means = markov.periodic(chain, process.period, np.column_stack([rewards, in_round]))
    condition = Condition(*means[:-1].tolist())
    rounds = condition.visits / process.stations
    return Steady(condition, float(before @ in_round), float(means[-1]) / rounds if rounds else 0.0)


def history(process: Process, initial_latent: float, steps: list[float], periods: int) -> Floats:
    """The stations of `Condition` at commissioning and after each of the `steps` of each period."""
    chain, rewards = chain_of(process, starts_latent=True)
    start = np.zeros(len(chain.states))
    for number, state in enumerate(chain.states[: 2**process.stations]):
        latent = len(state.latent)
        start[number] = initial_latent**latent * (1 - initial_latent) ** (process.stations - latent)
    return markov.transient(chain, start, steps, rewards[:, :5], periods)


def chain_of(process: Process, starts_latent: bool = False) -> tuple[markov.Chain[State], Floats]:
    """The chain, and the `Condition` of each state.

    One exploration serves every period and repair time; only the rates of repair are scaled.
    """
    alike = process._replace(period=math.inf, repair_time=1.0)
    chain, rewards = _explored(alike, math.isfinite(process.period), starts_latent)
    failed, rates = np.array([len(state.failed) for state in chain.states]), chain.rates.tocoo()
    is_repair = failed[rates.col] < failed[rates.row]
    rates.data = np.where(is_repair, 1 / process.repair_time, rates.data)
    return replace(chain, rates=rates.tocsr()), rewards


@lru_cache(maxsize=16)
def _explored(
    process: Process, has_rounds: bool, starts_latent: bool
) -> tuple[markov.Chain[State], Floats]:
    def order(state: State) -> State:
        taken = has_rounds and state.position is None
        return _visit(process, state, 0) if taken else state

    flags = (False, True) if starts_latent else (False,)
    starts = [
        State(frozenset(i for i, flag in enumerate(latent) if flag))
        for latent in product(flags, repeat=process.stations)
    ]
    chain = markov.explore(starts, lambda state: _moves(process, state), order)
    return chain, np.array([_condition(process, state) for state in chain.states])


def _visit(process: Process, state: State, position: int | None) -> State:
    """The state in which a visit begins, or the round is over."""
    if position is None or position == process.stations:
        return State(state.latent, state.failed)
    return State(
        state.latent, state.failed, position, "travel" if process.travel_time else "inspect"
    )


def _moves(process: Process, state: State) -> Iterator[tuple[State, float]]:
    for station in range(process.stations):
        if station in state.failed:
            continue
        broken = State(state.latent - {station}, (*state.failed, station))
        rate = process.sudden_rate + process.escalation_rate * (station in state.latent)
        yield _visit(process, broken, state.position), rate
        yield state._replace(latent=state.latent | {station}), process.hidden_rate
    if state.failed:
        yield state._replace(failed=state.failed[1:]), 1 / process.repair_time
    else:
        yield from _round_moves(process, state)


def _round_moves(process: Process, state: State) -> Iterator[tuple[State, float]]:
    if state.position is None:
        return
    onward = _visit(process, state, state.position + 1)
    fixed = onward._replace(latent=state.latent - {state.position})
    if state.phase == "travel":
        yield state._replace(phase="inspect"), 1 / process.travel_time
    elif state.phase == "inspect":
        found = process.detection * (state.position in state.latent)
        fixing = state._replace(phase="fix") if process.fix_time else fixed
        yield fixing, found / process.inspection_time
        yield onward, (1 - found) / process.inspection_time
    else:
        yield fixed, 1 / process.fix_time


def _condition(process: Process, state: State) -> Condition:
    visiting = state.position is not None and not state.failed
    off, is_latent = visiting and state.phase != "travel", state.position in state.latent
    moves = _round_moves(process, state) if visiting else ()
    return Condition(
        sound=process.stations - len(state.latent) - len(state.failed),
        latent=len(state.latent),
        failed=len(state.failed),
        sound_off=off and not is_latent,
        latent_off=off and is_latent,
        repairing=bool(state.failed),
        visiting=visiting,
        visits=float(sum(rate for after, rate in moves if after.position != state.position)),
    )
