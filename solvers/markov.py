"""Continuous-time Markov chains: states from rules; transient, stationary and periodic solutions.

Every method is direct and adds only positive terms, so stiffness costs no accuracy, a probability
as small as 1e-100 keeps its digits, and there is no iteration that could stop unconverged.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solvers.arrays import Floats, Ints

State = TypeVar("State", bound=Hashable)

#: The solutions hold a few dense matrices of this order.
MOST_STATES = 4000

_SERIES_TERMS = 12
#: Smaller probabilities are dropped: their products are subnormal numbers, which are slow.
_NEGLIGIBLE = 1e-150
#: The most multiplications that OpenBLAS leaves to one thread.
_UNTHREADED = 2**18


class ChainError(ValueError):
    """A chain that is too large, or has no single steady state."""


@dataclass(frozen=True)
class Chain(Generic[State]):
    """`rates[i, j]` is the rate from state i to another state j.

    An event of the calendar, such as a planned inspection, moves state i to state `jumps[i]`.
    """

    states: Sequence[State]
    rates: sparse.csr_array
    jumps: Ints


def explore(
    starts: Iterable[State],
    rules: Callable[[State], Iterable[tuple[State, float]]],
    jump: Callable[[State], State] = lambda state: state,
    limit: int = MOST_STATES,
) -> Chain[State]:
    """The chain that can be reached from `starts`, which become its first states.

    `rules` gives the (next state, rate) pairs of a state, and `jump` the effect of the calendar.
    """
    states: list[State] = []
    numbers: dict[State, int] = {}

    def number(state: State) -> int:
        if state not in numbers:
            if len(states) == limit:
                raise ChainError(f"the chain has more than {limit:,} states.")
            numbers[state] = len(states)
            states.append(state)
        return numbers[state]

    for start in starts:
        number(start)
    sources, targets, rates, jumps = [], [], [], []
    for source, state in enumerate(states):  # grows as states are found
        jumps.append(number(jump(state)))
        for target, rate in rules(state):
            if not 0 <= rate < math.inf:
                raise ChainError(f"the rate from {state} to {target} is {rate}.")
            if rate and target != state:
                sources.append(source)
                targets.append(number(target))
                rates.append(rate)
    matrix = sparse.csr_array((rates, (sources, targets)), shape=(len(states),) * 2, dtype=float)
    return Chain(states, matrix, np.array(jumps))


def stationary(chain: Chain[State]) -> Floats:
    """The long-run probability of each state when the calendar never acts."""
    return _balance(chain.rates.toarray())


def transient(
    chain: Chain[State], start: Floats, steps: Sequence[float], rewards: Floats, periods: int = 1
) -> Floats:
    """The expected `rewards`, which has a row for each state, at the start and after each step.

    The `steps` of time make up one period, and the calendar acts between one period and the next.
    """
    moves = {step: _propagate(chain, step, rewards[:, :0])[0] for step in set(steps)}
    now, rows = start, [start @ rewards]
    for _ in range(periods):
        for step in steps:
            now = now @ moves[step]
            rows.append(now @ rewards)
        now = np.bincount(chain.jumps, weights=now, minlength=len(now)).astype(float)
    return np.array(rows)


def periodic(chain: Chain[State], period: float, rewards: Floats) -> tuple[Floats, Floats]:
    """The steady state when the calendar acts once a `period`.

    Gives the state probabilities just before it acts, and the mean over time of each column of
    `rewards`, which has a row for each state.
    """
    moves, means = _propagate(chain, period, rewards)
    landings, landing_of = np.unique(chain.jumps, return_inverse=True)
    gathering = sparse.csr_array((np.ones(len(moves)), (np.arange(len(moves)), landing_of)))
    after = _balance(np.asarray(moves[landings] @ gathering))
    return after @ moves[landings], after @ means[landings]


def _propagate(chain: Chain[State], time: float, rewards: Floats) -> tuple[Floats, Floats]:
    """exp(Q·time), and the mean of exp(Q·t)·rewards up to then: uniformisation, then squaring.

    The first step is short against both the fastest rate and the longest path through the chain,
    so that what the series leaves out is below rounding in every entry, however small.
    """
    size, leaving = len(chain.states), chain.rates.sum(axis=1)
    fastest = float(leaving.max())
    if not 0 <= fastest * time < 1e100:
        raise ChainError(f"a time of {time:g} is negative or too long for a rate of {fastest:g}.")
    doublings = math.ceil(math.log2(4 * (fastest * time + size)))
    step = time / 2**doublings
    shifted = sparse.csr_array((chain.rates + sparse.diags_array(fastest - leaving)) * step)
    # The series of the block matrix [[Q, rewards], [0, 0]], shifted to have no negative entry.
    term = np.hstack([np.eye(size), np.zeros_like(rewards)])
    total, corner = term.copy(), 1.0
    for order in range(1, _SERIES_TERMS + 1):
        term = (shifted / order) @ term
        term[:, size:] += corner / order * rewards
        corner *= fastest * step / order
        total += term
    total *= math.exp(-fastest * step)
    moves, means = total[:, :size], total[:, size:]
    for _ in range(doublings):
        both = _product(moves, np.hstack([moves, means]))
        moves, means = both[:, :size], (means + both[:, size:]) / 2
        moves[moves < _NEGLIGIBLE] = 0
        moves /= moves.sum(axis=1, keepdims=True)  # or rounding would double at each squaring
    return moves, means


def _product(left: Floats, right: Floats) -> Floats:
    """A matrix product; a small one in strips, each too small for BLAS to start its threads.

    On a busy machine those threads wait for one another many times longer than they work.
    """
    rows = _UNTHREADED // right.size
    if rows < 4:
        return left @ right
    return np.vstack([left[row : row + rows] @ right for row in range(0, len(left), rows)])


def _balance(flows: Floats) -> Floats:
    """The stationary vector of a matrix of rates or probabilities; its diagonal is not read."""
    links = flows > 0
    count, labels = csgraph.connected_components(links, connection="strong")
    leaking = labels[(links & (labels[:, None] != labels)).any(axis=1)]
    closed = np.setdiff1d(np.arange(count), leaking)
    if len(closed) > 1:
        raise ChainError(f"the chain has {len(closed)} steady states, depending on its start.")
    kept = np.flatnonzero(labels == closed[0])
    probabilities = np.zeros(len(flows))
    probabilities[kept] = _eliminate(flows[np.ix_(kept, kept)])
    return probabilities


def _eliminate(flows: Floats) -> Floats:
    """The elimination of Grassmann, Taksar and Heyman (GTH), which never subtracts."""
    size = len(flows)
    pivots = np.zeros(size)
    for last in range(size - 1, 0, -1):
        pivots[last] = flows[last, :last].sum()
        if pivots[last]:
            flows[:last, :last] += flows[:last, last, None] * (flows[last, :last] / pivots[last])
    shares = np.ones(size)
    for last in range(1, size):
        inflow = shares[:last] @ flows[:last, last]
        if not inflow + pivots[last]:
            raise ChainError("the chain's parts are joined by rates too small to represent.")
        shares[:last] *= pivots[last] / (inflow + pivots[last])
        shares[last] = inflow / (inflow + pivots[last])
    return shares
