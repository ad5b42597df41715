"""What a study asks for: one objective and any number of limits."""

import math
from dataclasses import dataclass

from problems.measures import COMPLEMENTS, Measures
from problems.units import MINUTES_PER_YEAR, complement

#: Limits are inclusive; this relative slack absorbs rounding, so that 0.1 + 0.2 fits within 0.3.
SLACK = 1e-12


@dataclass(frozen=True)
class Limit:
    """A floor (`at_least`) or a ceiling on a measure."""

    measure: str
    at_least: bool
    value: float

    def canonical(self) -> "Limit":
        """The same limit on the measure that keeps its digits, such as unavailability."""
        if self.measure in COMPLEMENTS:
            return Limit(COMPLEMENTS[self.measure], not self.at_least, complement(self.value))
        if self.measure == "downtime":
            return Limit("unavailability", self.at_least, self.value / MINUTES_PER_YEAR)
        return self

    def met_by(self, measures: Measures) -> bool:
        """Whether a design's measures keep this limit. An undefined measure does not."""
        limit = self.canonical() if self.canonical().measure in measures else self
        value = measures.get(limit.measure)
        if value is None or math.isnan(value):
            return False
        slack = SLACK * abs(limit.value)
        return value >= limit.value - slack if limit.at_least else value <= limit.value + slack


@dataclass(frozen=True)
class Goal:
    """The objective, None where there is nothing to choose, and the limits as the user set them."""

    objective: str | None = None
    maximise: bool = False
    limits: tuple[Limit, ...] = ()

    def canonical(self) -> "Goal":
        """The same goal on the measures that keep their digits."""
        limits = tuple(limit.canonical() for limit in self.limits)
        if self.objective is None:
            return Goal(limits=limits)
        objective = Limit(self.objective, self.maximise, 0).canonical()
        return Goal(objective.measure, objective.at_least, limits)

    def missed_by(self, measures: Measures) -> tuple[Limit, ...]:
        """The limits that a design's measures break."""
        return tuple(limit for limit in self.limits if not limit.met_by(measures))


def canonical_measure(measure: str) -> str:
    """The measure that keeps this one's digits: unavailability for availability or downtime."""
    return Limit(measure, False, 0).canonical().measure
