"""The parts of the horizon, under warranty and after it, and what their costs are worth now."""

import math
from dataclasses import dataclass
from functools import lru_cache

from problems.units import HOURS_PER_YEAR


@dataclass(frozen=True)
class Stretch:
    """From `start` to `end` hours. A cost of 1 an hour throughout is `worth` so much now."""

    start: float
    end: float
    under_warranty: bool
    worth: float

    @property
    def interval(self) -> float:
        """What Model 3 runs over; infinite in the long run."""
        return self.end if self.under_warranty else math.inf


@lru_cache
def stretches(covered: float, horizon: float, discount_rate: float) -> tuple[Stretch, ...]:
    """The `covered` hours and the rest, leaving out an empty one."""
    return tuple(
        Stretch(start, end, under_warranty, present_hours(start, end, discount_rate))
        for start, end, under_warranty in ((0.0, covered, True), (covered, horizon, False))
        if end > start
    )


def present_hours(start: float, end: float, discount_rate: float) -> float:
    """∫ (1 + rate)^(-t/8760 h) dt: what a cost of 1 an hour between these times is worth now."""
    decay = math.log1p(discount_rate) / HOURS_PER_YEAR
    if decay * end < 1e-16:
        return end - start
    return -math.exp(-decay * start) * math.expm1(-decay * (end - start)) / decay
