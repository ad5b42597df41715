"""The law of a sum of lifetimes, by numerical convolution that is accurate in both tails.

A sum's cumulative hazard is tabulated against time on logarithmic scales, and interpolated. Each
entry is an integral of positive terms, over panels that end at quantiles of the two lives.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import expit

from problems.lifetimes import Lifetime
from problems.redundancy.voting import loss_from
from solvers.arrays import Floats

#: The quantiles, as ln H: from a chance of 1e-61 to have failed to one of 1e-61 to survive.
_LEVELS = np.concatenate(
    [np.arange(-140, -10, 5), [-10, -7, -5, -3, -2, -1, 0], np.log([2, 4, 7, *range(10, 145, 5)])]
)
#: The table ends where either tail is down to about 1e-50; it goes on in a straight line.
_TABULATED = (-115.0, np.log(115.0))
#: Further panel ends, in ln(x / (t - x)), for lives so spread out that their quantiles are sparse.
_SPLITS = np.array([-34, -26, -19, -13, -8, -4, -2, 0, 2, 4, 8, 13, 19, 26, 34, 44.0])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TOLERANCE = 1e-9
_MOST_REFINEMENTS = 10
_EARLIEST = 1e-100


@dataclass(frozen=True, eq=False)
class Sum:
    """A lifetime's cumulative hazard, and roughly the times at which that reaches `_LEVELS`."""

    cumulative_hazard: Callable[[Floats], Floats]
    quantiles: Floats


@lru_cache(maxsize=4096)
def sum_of(earlier: Sum | None, life: Lifetime) -> Sum:
    """The sum of the `earlier` lives, if any, and one more."""
    if earlier is None:
        return Sum(life.cumulative_hazard, _quantiles(life))
    ends = np.maximum(earlier.quantiles + sum_of(None, life).quantiles, _EARLIEST)
    ends = np.unique(np.log(ends))
    x, y = np.empty((2, 0))
    new = np.concatenate([ends, (ends[1:] + ends[:-1]) / 2])
    guess = np.full(len(new), np.inf)
    for _ in range(_MOST_REFINEMENTS):
        found = _log_hazard_of_sum(earlier, life, np.exp(new))
        rough = new[~(np.abs(found - guess) * np.exp(found.clip(0, 5)) <= _TOLERANCE)]
        x, y = _tabulated(np.concatenate([x, new]), np.concatenate([y, found]))
        curve = _interpolated(x, y)
        new = ((x[1:] + x[:-1]) / 2)[np.isin(x[1:], rough) | np.isin(x[:-1], rough)]
        if not len(new):
            break
        guess = curve(new)

    def cumulative_hazard(times: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(curve(np.log(times)))

    return Sum(cumulative_hazard, np.exp(_extended(_LEVELS, y, x)).clip(min=1e-290))


def sum_of_all(lives: Iterable[Lifetime]) -> Sum:
    """The sum of one or more lives.

    A narrow life puts a sharp bend into a sum, which the panels of a wider one would step over.
    So the widest lives are added first.
    """
    first, *others = sorted(lives, key=_spread, reverse=True)
    return reduce(sum_of, others, sum_of(None, first))


def _spread(life: Lifetime) -> float:
    """The time within which all but about 1 in 1,000 fail, at either end."""
    early, late = np.interp([-7, np.log(7)], _LEVELS, sum_of(None, life).quantiles)
    return float(late - early)


def _quantiles(life: Lifetime) -> Floats:
    low, high = np.full(len(_LEVELS), -660.0), np.full(len(_LEVELS), 200.0)
    for _ in range(30):
        middle = (low + high) / 2
        is_late = life.cumulative_hazard(np.exp(middle)) > np.exp(_LEVELS)
        low, high = np.where(is_late, low, middle), np.where(is_late, middle, high)
    return np.asarray(np.exp(high))


def _log_hazard_of_sum(earlier: Sum, life: Lifetime, times: Floats) -> Floats:
    """From F(t) = ∫ F_earlier(t - x) f(x) dx and R(t) = R_life(t) + ∫ R_earlier(t - x) f(x) dx."""
    own, other = _logit(sum_of(None, life).quantiles, times), -_logit(earlier.quantiles, times)
    ends = np.hstack([own, other, np.tile(_SPLITS, (len(times), 1))])
    ends = np.sort(np.minimum(np.maximum(ends, own[:, :1]), np.minimum(own[:, -1:], _SPLITS[-1])))
    row, panel = np.nonzero(np.diff(ends) > 0)
    half = (ends[row, panel + 1] - ends[row, panel])[:, None] / 2
    logit = ends[row, panel, None] + half * (1 + _NODES)
    share, rest, t = expit(logit), expit(-logit), times[row, None]
    mass = life.density(t * share) * (t * share) * rest * half * _WEIGHTS
    hazard = earlier.cumulative_hazard(t * rest)
    down = np.bincount(row, -(mass * np.expm1(-hazard)).sum(axis=1), len(times))
    up = np.bincount(row, (mass * np.exp(-hazard)).sum(axis=1), len(times)) + life.survival(times)
    with np.errstate(divide="ignore"):
        return np.log(loss_from(down.astype(float), up))


def _logit(parts: Floats, times: Floats) -> Floats:
    """ln(part / (time - part)), by time and part; infinite where the part is the longer."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(parts) - np.log((times[:, None] - parts).clip(min=0)))


def _tabulated(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    x, first = np.unique(x, return_index=True)
    kept = (y[first] > _TABULATED[0]) & (y[first] < _TABULATED[1])
    return x[kept], y[first][kept]


def _interpolated(x: Floats, y: Floats) -> Callable[[Floats], Floats]:
    spline = make_interp_spline(x, y, k=7)
    return lambda at: spline(at.clip(x[0], x[-1])) + _beyond(at, x, y)


def _extended(at: Floats, x: Floats, y: Floats) -> Floats:
    return np.interp(at, x, y) + _beyond(at, x, y)


def _beyond(at: Floats, x: Floats, y: Floats) -> Floats:
    """What the straight lines through the table's end points add outside it."""
    first, last = (y[1] - y[0]) / (x[1] - x[0]), (y[-1] - y[-2]) / (x[-1] - x[-2])
    return np.asarray(first * np.minimum(at - x[0], 0) + last * np.maximum(at - x[-1], 0))
