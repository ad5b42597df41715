"""The five lifetime laws, each given by its mean and a shape, accurate in both tails."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from problems.fields import AnyCase, Positive, PositiveDuration, Rate
from problems.tables import Row
from solvers.arrays import Floats

LawName = Literal["exponential", "weibull", "gamma", "lognormal", "dn"]
Law = Annotated[LawName, AnyCase]

SHAPES = {"weibull": (0.1, 100), "gamma": (0.05, 1000), "lognormal": (0.01, 20), "dn": (0.01, 20)}


@dataclass(frozen=True)
class Lifetime:
    """A lifetime with `mean` hours, infinite for a unit that never fails.

    For `lognormal` and `dn` (the inverse Gaussian law) the shape is the coefficient of variation.
    """

    mean: float
    law: LawName = "exponential"
    shape: float = 1.0

    def __post_init__(self) -> None:
        if not self.mean > 0:
            raise ValueError(f"a mean lifetime must be more than 0, not {self.mean:g}.")
        if self.law == "exponential":
            if self.shape != 1:
                raise ValueError(f'"shape" {self.shape:g} needs a "life" other than exponential.')
        elif self.law not in SHAPES:
            raise ValueError(f'"{self.law}" is not exponential, weibull, gamma, lognormal or dn.')
        elif not SHAPES[self.law][0] <= self.shape <= SHAPES[self.law][1]:
            low, high = SHAPES[self.law]
            raise ValueError(f"a {self.law} shape must be {low} to {high}, not {self.shape:g}.")

    @property
    def rate(self) -> float:
        """Failures per hour in the long run: 1 / mean."""
        return 1 / self.mean

    @property
    def is_exponential(self) -> bool:
        """Whether the law has no memory, under whatever name it was given."""
        return self.rate == 0 or (self.shape == 1 and self.law not in ("lognormal", "dn"))

    def cumulative_hazard(self, hours: ArrayLike) -> Floats:
        """H(t) = -ln(1 - F(t))."""
        age = np.maximum(np.asarray(hours, dtype=float), 0) * self.rate
        if self.is_exponential:
            return np.asarray(age)
        with np.errstate(all="ignore"):
            if self.law == "weibull":
                return np.asarray((age * math.gamma(1 + 1 / self.shape)) ** self.shape)
            from problems import tails  # SciPy is slow to import, and most studies need none

            return tails.CUMULATIVE_HAZARDS[self.law](age, self.shape)

    def survival(self, hours: ArrayLike) -> Floats:
        """1 - F(t)."""
        return np.exp(-self.cumulative_hazard(hours))

    def cdf(self, hours: ArrayLike) -> Floats:
        """F(t)."""
        return -np.expm1(-self.cumulative_hazard(hours))

    def density(self, hours: ArrayLike) -> Floats:
        """f(t), for t > 0."""
        age, shape = np.asarray(hours, dtype=float) * self.rate, self.shape
        with np.errstate(all="ignore"):
            if self.is_exponential:
                log = -age
            elif self.law == "weibull":
                log_hazard = shape * (np.log(age) + math.lgamma(1 + 1 / shape))
                log = np.log(shape / age) + log_hazard - np.exp(log_hazard)
            elif self.law == "gamma":
                log = shape * (np.log(shape * age) - age) - np.log(age) - math.lgamma(shape)
            elif self.law == "lognormal":
                variance = math.log1p(shape**2)
                log = -((np.log(age) + variance / 2) ** 2) / (2 * variance)
                log -= np.log(age * math.sqrt(2 * math.pi * variance))
            else:
                log = -((age - 1) ** 2) / (2 * shape**2 * age) - 1.5 * np.log(age)
                log -= math.log(shape * math.sqrt(2 * math.pi))
        return np.asarray(self.rate * np.exp(log))


def lifetime_from(
    mtbf: float | None, failure_rate: float | None, life: LawName | None, shape: float | None
) -> Lifetime | None:
    """The lifetime that a row's cells describe, or None if they are all empty."""
    if mtbf is not None and failure_rate is not None:
        raise ValueError(f"give an mtbf ({mtbf:g} h) or a rate ({failure_rate:g} /h), not both.")
    if failure_rate is not None:
        mtbf = 1 / failure_rate if failure_rate else math.inf
    if mtbf is None:
        if life not in (None, "exponential") or shape is not None:
            raise ValueError('a "life" or "shape" needs an "mtbf" or a "failure_rate".')
        return None
    if life not in (None, "exponential") and shape is None:
        raise ValueError(f'a {life} life needs a "shape".')
    return Lifetime(mtbf, life or "exponential", shape or 1.0)


class LifetimeRow(Row):
    """The columns that give a lifetime. A kind that requires one says so in its own check."""

    mtbf: PositiveDuration | None = None
    failure_rate: Rate | None = None
    life: Law | None = None
    shape: Positive | None = None

    @property
    def lifetime(self) -> Lifetime | None:
        """The row's lifetime, if it gives one."""
        return lifetime_from(self.mtbf, self.failure_rate, self.life, self.shape)

    @model_validator(mode="after")
    def _check_lifetime(self) -> Self:
        lifetime_from(self.mtbf, self.failure_rate, self.life, self.shape)
        return self
