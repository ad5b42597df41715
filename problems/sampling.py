"""Random lifetimes for compiled simulations. Load this module on demand: it imports Numba."""

import math
from collections.abc import Sequence

import numpy as np

from problems.lifetimes import Lifetime
from solvers.arrays import Floats
from solvers.jit import compiled

_EXPONENTIAL, _WEIBULL, _GAMMA, _LOGNORMAL, _INVERSE_GAUSSIAN, _NEVER = range(6)


def law_table(lifetimes: Sequence[Lifetime]) -> Floats:
    """A row for each lifetime, (law, scale, shape), in the form that `draw` takes."""
    return np.array([_encoded(lifetime) for lifetime in lifetimes], dtype=float).reshape(-1, 3)


def _encoded(lifetime: Lifetime) -> tuple[int, float, float]:
    mean, shape = lifetime.mean, lifetime.shape
    if lifetime.is_exponential:
        return _EXPONENTIAL if lifetime.rate else _NEVER, mean, 1.0
    if lifetime.law == "weibull":
        return _WEIBULL, mean / math.gamma(1 + 1 / shape), 1 / shape
    if lifetime.law == "gamma":
        return _GAMMA, mean / shape, shape
    if lifetime.law == "lognormal":
        return _LOGNORMAL, mean / math.sqrt(1 + shape**2), math.sqrt(math.log1p(shape**2))
    return _INVERSE_GAUSSIAN, mean, 1 / shape**2


@compiled
def draw(rng: np.random.Generator, law: float, scale: float, shape: float) -> float:
    """The life of a new unit, in hours."""
    if law == _EXPONENTIAL:
        return scale * rng.standard_exponential()
    if law == _WEIBULL:
        return scale * math.pow(rng.standard_exponential(), shape)
    if law == _GAMMA:
        return scale * rng.standard_gamma(shape)
    if law == _LOGNORMAL:
        return scale * math.exp(shape * rng.standard_normal())
    if law == _INVERSE_GAUSSIAN:
        return scale * rng.wald(1.0, shape)
    return math.inf


@compiled
def draw_remaining(rng: np.random.Generator, law: float, scale: float, shape: float) -> float:
    """The life left to a unit met at a random moment of a long run of renewals.

    It is a uniform share of a life drawn in proportion to its length.
    """
    if law == _WEIBULL:
        return rng.random() * scale * math.pow(rng.standard_gamma(1 + shape), shape)
    if law == _GAMMA:
        return rng.random() * scale * rng.standard_gamma(shape + 1)
    if law == _LOGNORMAL:
        return rng.random() * scale * math.exp(shape * (shape + rng.standard_normal()))
    if law == _INVERSE_GAUSSIAN:
        return rng.random() * scale / rng.wald(1.0, shape)
    return draw(rng, law, scale, shape)
