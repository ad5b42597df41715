"""Many small Markov chains at once, solved without subtraction so that 1e-20 keeps its digits.

`rates[chain, i, j]` is the rate from state i to state j; the diagonal is zero.
"""

import math

import numpy as np

from problems.redundancy.voting import loss_from
from solvers.arrays import Bools, Floats

#: Terms of the exponential series beyond those needed to reach the farthest state.
_SERIES_TERMS = 18
#: Beyond this cancellation among its exponentials, a closed form is not trusted.
_WORST_CANCELLATION = 1e3


def long_run_shares(rates: Floats) -> Floats:
    """The stationary distributions, by the elimination of Grassmann, Taksar and Heyman.

    State 0 must be reachable from every state that is reachable from it.
    """
    rates = rates.copy()
    count = rates.shape[1]
    for last in range(count - 1, 0, -1):
        leaving = rates[:, last, :last].sum(axis=1, keepdims=True)
        rates[:, :last, last] /= np.where(leaving > 0, leaving, np.inf)
        # Only the states that lead to the one removed gain transitions: a narrow band.
        first = int(rates[:, :last, last].any(axis=0).argmax())
        rates[:, first:last, :last] += (
            rates[:, first:last, last, None] * rates[:, None, last, :last]
        )
    shares = np.zeros(rates.shape[:2])
    shares[:, 0] = 1
    for state in range(1, count):
        shares[:, state] = np.einsum("ij,ij->i", shares[:, :state], rates[:, :state, state])
        shares[:, : state + 1] /= 1 + shares[:, state, None]
    return shares


def absorption_hazard(rates: Floats, times: Floats) -> Floats:
    """-ln P(the last state is not yet reached from state 0), by chain and time.

    A time is a whole number of short steps and a remainder. The remainder and one step come from
    a series of positive terms, and the step's matrix is squared for each binary digit.
    """
    leaving = rates.sum(axis=2)
    if not leaving.any():
        return np.zeros((len(rates), len(times)))
    speed = 2.0 ** math.ceil(math.log2(leaving.max()))
    count = rates.shape[1]
    jump = rates / speed
    jump[:, range(count), range(count)] = 1 - leaving / speed
    remainder, steps = np.modf(times * speed)
    step, state = _short_times(jump, remainder)
    for _ in range(int(steps.max(initial=0)).bit_length()):
        steps, odd = np.divmod(steps, 2)
        if odd.any():
            state[:, odd > 0] = state[:, odd > 0] @ step
        step = step @ step
        # Rounding would otherwise leak probability faster than a rare absorption does.
        step /= np.einsum("ijk->ij", step)[..., None]
    return loss_from(state[..., -1], np.einsum("ijk->ij", state[..., :-1]))


def _short_times(jump: Floats, fractions: Floats) -> tuple[Floats, Floats]:
    """The transition matrix of one step, and the distribution after each fraction of a step."""
    term = np.broadcast_to(np.eye(jump.shape[1]), jump.shape)
    step, from_start = term.copy(), [term[:, 0]]
    reached, spare = 0, _SERIES_TERMS
    while spare:
        term = term @ jump / len(from_start)
        step += term
        from_start.append(term[:, 0].copy())
        before, reached = reached, int(np.count_nonzero(step))
        spare -= reached == before
    weights = np.exp(-fractions)[:, None] * fractions[:, None] ** np.arange(len(from_start))
    return step / math.e, weights @ np.stack(from_start, axis=1)


def ladder_modes(forward: Floats, back: Floats) -> tuple[Floats, Floats]:
    """R(t) = Σ weight·exp(-decay·t) for chains that move one state at a time, slowest mode first.

    `forward[:, i]` leads from state i on, at last to absorption, and `back[:, i]` to state i - 1.
    Such a passage time is a sum of exponential times whose rates are the chain's eigenvalues.
    Weights are NaN where the modes lie too close together to be told apart.
    """
    count = forward.shape[1]
    symmetric = np.zeros((len(forward), count, count))
    symmetric[:, range(count), range(count)] = forward + back
    symmetric[:, range(1, count), range(count - 1)] = np.sqrt(forward[:, :-1] * back[:, 1:])
    decay = np.linalg.eigvalsh(symmetric).astype(float)
    with np.errstate(all="ignore"):
        # The slowest rate is lost in rounding, but the product of all is that of `forward`.
        decay[:, 0] = forward[:, 0] * (forward[:, 1:] / decay[:, 1:]).prod(axis=1)
        factors = decay[:, None, :] / (decay[:, None, :] - decay[:, :, None])
        factors[:, range(count), range(count)] = 1
        weights = factors.prod(axis=2)
    weights[~(np.abs(weights).sum(axis=1) < _WORST_CANCELLATION)] = np.nan
    return decay, weights


def modes_hold_at(decay: Floats, weights: Floats, time: float) -> Bools:
    """Whether `modal_hazard` keeps its relative accuracy at this time."""
    terms = decay[:, 0] * time + np.abs(weights[:, 1:]).sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        hazard = modal_hazard(decay, weights, np.array([time]))[:, 0]
    return np.asarray(terms <= _WORST_CANCELLATION * hazard)


def modal_hazard(decay: Floats, weights: Floats, times: Floats) -> Floats:
    """-ln R(t) from `ladder_modes`, to within rounding of the slowest mode's own hazard."""
    settling = np.zeros((len(decay), len(times)))
    for mode in range(1, decay.shape[1]):
        change = np.multiply.outer(decay[:, 0] - decay[:, mode], times)
        np.expm1(change, out=change)
        change *= weights[:, mode, None]
        settling += change
    hazard = np.multiply.outer(decay[:, 0], times)
    hazard -= np.log1p(settling, out=settling)
    return np.maximum(hazard, 0, out=hazard)
