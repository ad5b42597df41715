"""Cumulative hazards that need special functions. `age` is in units of the mean lifetime."""

import math

import numpy as np
from scipy import special

from solvers.arrays import Floats


def gamma(age: Floats, shape: float) -> Floats:
    """H = -ln Q(shape, x) with x = shape·age; by the asymptotic series where Q underflows."""
    x = shape * age
    failed, surviving = special.gammainc(shape, x), special.gammaincc(shape, x)
    hazard = np.where(failed < 0.5, -np.log1p(-failed), -np.log(surviving))
    far = (surviving < 1e-290) & np.isfinite(x)
    if far.any():
        series = 1 + np.cumprod((shape - np.arange(1, 60)) / x[far][:, None], axis=1).sum(axis=1)
        hazard[far] = x[far] - (shape - 1) * np.log(x[far]) + math.lgamma(shape) - np.log(series)
    return hazard


def lognormal(age: Floats, variation: float) -> Floats:
    """H = -ln Φ(-(ln age + σ²/2) / σ) with σ² = ln(1 + ν²)."""
    sigma = math.sqrt(math.log1p(variation**2))
    return np.asarray(-special.log_ndtr(-np.log(age) / sigma - sigma / 2))


def inverse_gaussian(age: Floats, variation: float) -> Floats:
    """F = Φ(a) + exp(2/ν²)·Φ(-b) with a, b = (age ∓ 1) / (ν·sqrt(age)), through erfcx."""
    spread = variation * np.sqrt(2 * age)
    a, b = (age - 1) / spread, (age + 1) / spread
    failed = np.exp(-(a**2)) * (special.erfcx(-a) + special.erfcx(b)) / 2
    # Far out the two erfcx cancel; their leading terms 1 / (x·sqrt(π)) do not.
    difference = np.where(
        age > 1e7, 2 / (spread * a * b * math.sqrt(math.pi)), special.erfcx(a) - special.erfcx(b)
    )
    hazard = np.where(age < 1, -np.log1p(-failed), a**2 - np.log(difference / 2))
    return np.where(np.isinf(age), np.inf, hazard)


CUMULATIVE_HAZARDS = {"gamma": gamma, "lognormal": lognormal, "dn": inverse_gaussian}
