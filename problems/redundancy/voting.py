"""Stages of independent units, of which `need` must work. Nothing here subtracts probabilities."""

import numpy as np

from problems.pacing import paced
from problems.redundancy.builds import alike
from solvers.arrays import Floats, Ints

#: With more units of one component than this, its binomial tail is taken in closed form.
_MANY_UNITS = 24
_ENTRIES_AT_ONCE = 100_000


def loss_from(down: Floats, up: Floats) -> Floats:
    """-ln(up), from whichever of the two complements holds the digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(down < 0.5, -np.log1p(-down), -np.log(up))


def voting_loss(unit_loss: Floats, parts: Ints, units: Ints, need: Ints) -> Floats:
    """-ln P(at least `need` units work), by build and time.

    A build has `units[build, slot]` units whose -ln P(works) is `unit_loss[parts[build, slot]]`.
    """
    if (need == 1).all():
        return _parallel(unit_loss, parts, units)
    loss = np.empty((len(units), unit_loss.shape[1]))
    size = np.einsum("ij->i", units)
    is_binomial = (size > _MANY_UNITS) & (units[:, 0] == size)
    for rows in alike(need, is_binomial & (need > 1)):
        needed = int(need[rows[0]])
        if needed == 1:
            loss[rows] = _parallel(unit_loss, parts[rows], units[rows])
        elif is_binomial[rows[0]]:
            loss[rows] = _binomial(unit_loss[parts[rows, 0]], size[rows, None], needed)
        else:
            batches = 1 + len(rows) * needed * loss.shape[1] // _ENTRIES_AT_ONCE
            for some in paced(np.array_split(rows, min(batches, len(rows)))):
                loss[some] = _counted(unit_loss[parts[some]], units[some], needed)
    return loss


def voting_frequency(down_odds: Floats, cycle_rate: Floats, units: Ints, need: Ints) -> Floats:
    """Outages per hour. Each ends with a repair that finds `need` - 1 other units working.

    A unit is repaired `cycle_rate` = 1 / (mtbf + mttr) times an hour; arguments are by slot.
    """
    frequency = np.empty(len(units))
    up, down = 1 / (1 + down_odds), down_odds / (1 + down_odds)
    for rows in alike(need):
        working, repairs = np.zeros((2, need[rows[0]], len(rows)))
        working[0] = 1
        for slot, counts in enumerate(units[rows].T):
            for unit in range(counts.max()):
                present = counts > unit
                p, q = up[rows, slot] * present, np.where(present, down[rows, slot], 1)
                repairs = _with_unit(repairs, p, q) + working * (cycle_rate[rows, slot] * present)
                working = _with_unit(working, p, q)
        frequency[rows] = repairs[-1]
    return frequency


def _parallel(unit_loss: Floats, parts: Ints, units: Ints) -> Floats:
    # Finite, so that a spare slot's 0 units of a perfect component count for nothing.
    unit_log_down = _log_complement(unit_loss).clip(min=-1e300)
    log_down = np.einsum("ijk,ij->ik", unit_log_down.take(parts, axis=0), units.astype(float))
    return 0.0 - _log_complement(-log_down)


def _log_complement(loss: Floats) -> Floats:
    """ln(1 - exp(-loss))."""
    return -loss_from(np.exp(-loss), -np.expm1(-loss))


def _binomial(unit_loss: Floats, size: Ints, need: int) -> Floats:
    from scipy.special import betainc

    down = betainc(size - need + 1, need, -np.expm1(-unit_loss))
    up = betainc(need, size - need + 1, np.exp(-unit_loss))
    return loss_from(down.astype(float), up.astype(float))


def _counted(unit_loss: Floats, units: Ints, need: int) -> Floats:
    """Build up the distribution of the number of working units, one unit at a time."""
    up, down = np.exp(-unit_loss), -np.expm1(-unit_loss)
    working = np.zeros((need, len(units), unit_loss.shape[2]))
    working[0] = 1
    enough = np.zeros_like(working[0])
    for slot, counts in enumerate(units.T):
        for unit in range(counts.max()):
            present = (counts > unit)[:, None]
            p, q = up[:, slot] * present, np.where(present, down[:, slot], 1)
            enough += working[-1] * p
            working = _with_unit(working, p, q)
    return loss_from(working.sum(axis=0), enough)


def _with_unit(working: Floats, up: Floats, down: Floats) -> Floats:
    more = working * down
    more[1:] += working[:-1] * up
    return more
