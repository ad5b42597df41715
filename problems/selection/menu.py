"""The options of a study, and a goal over them as a choice problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from problems.goal import SLACK, Goal, Limit
from problems.measures import COMPLEMENTS, loss
from problems.study import Options
from problems.units import MINUTES_PER_YEAR
from solvers.arrays import Floats, Ints
from solvers.choice import ChoiceProblem, Search

#: The measures that add as losses, -ln(1 - U).
RISKS = frozenset(COMPLEMENTS.values())

#: A loss beyond this leaves no chance that a float can hold.
_CERTAIN = 745.0

#: A sum to make least: a measure of the menu, and whether it is negated.
Direction = tuple[str, bool]


@dataclass(frozen=True)
class Menu:
    """The options of all stages; stage s owns entries `starts[s]:starts[s + 1]` of each sum.

    The sums named in `RISKS` hold losses. `cost` and `risk` name the sums that break ties and
    that the usual frontier trades against each other.
    """

    starts: Ints
    sums: Mapping[str, Floats]
    cost: str = "cost"
    risk: str | None = "unavailability"

    def totals(self, choices: Ints) -> dict[str, Floats]:
        """Each measure of each design, with losses turned back into shares."""
        sums = {name: values[choices].sum(axis=-1) for name, values in self.sums.items()}
        return {
            name: -np.expm1(-total) + 0.0 if name in RISKS else tidy(total)
            for name, total in sums.items()
        }

    def risk_in(self, goal: Goal) -> str | None:
        """The risk that a goal is about: the menu's own, unless the goal names only others."""
        goal = goal.canonical()
        if goal.objective in RISKS:
            return goal.objective
        named = [limit.measure for limit in goal.limits if limit.measure in RISKS]
        if named and self.risk not in named:
            return named[0]
        return self.risk if self.risk in self.sums else None

    def problem(self, goal: Goal) -> ChoiceProblem:
        """The goal as a choice problem; ties go to the cheaper, then to the more available."""
        aim = goal.canonical()
        ties = [name for name in (self.cost, self.risk_in(goal)) if name and name in self.sums]
        first = (aim.objective or self.cost, aim.maximise)
        return self.ordered_by(
            [first, *((name, False) for name in ties if name != first[0])], goal.limits
        )

    def ordered_by(self, order: Sequence[Direction], limits: Sequence[Limit]) -> ChoiceProblem:
        """The problem whose first columns are those of `order`; a floor limits a negated sum."""
        ceilings = dict.fromkeys(order, math.inf)
        ranked = len(ceilings)
        for limit in limits:
            direction = (limit.canonical().measure, limit.canonical().at_least)
            ceilings[direction] = min(ceilings.get(direction, math.inf), ceiling_of(limit))
        columns = [-self.sums[name] if negated else self.sums[name] for name, negated in ceilings]
        return ChoiceProblem(
            starts=np.asarray(self.starts, dtype=np.int64),
            sums=np.array(columns, dtype=np.float64).T,
            names=tuple(_column_name(*direction) for direction in ceilings),
            objective=0,
            limits=np.array(list(ceilings.values())),
            tie_breaks=tuple(range(1, ranked)),
        )


def search_for(options: Options) -> Search:
    """A run's options, as the solvers take them."""
    return Search(options.top, options.time_limit, options.seed, options.progress)


def in_measure(measure: str, total: float) -> float:
    """The value of a measure as the user names it, from the sum behind it."""
    if measure in COMPLEMENTS:
        return math.exp(-total)
    if measure == "downtime":
        return -math.expm1(-total) * MINUTES_PER_YEAR
    return -math.expm1(-total) if measure in RISKS else float(tidy(np.array(total)))


def ceiling_of(limit: Limit) -> float:
    """The most that the sum behind a limit may come to, negated for a floor."""
    canonical = limit.canonical()
    value = canonical.value
    if limit.measure in COMPLEMENTS and 0 < limit.value < 0.5:
        value = -math.log(limit.value)
    elif canonical.measure in RISKS:
        value = loss(value)
    if canonical.at_least:
        value = -_CERTAIN if value == math.inf and canonical.value == 1 else -value
    # A little less than the whole slack, so that `Limit.met_by` accepts whatever a solver does.
    return value + 0.9 * SLACK * abs(value) if math.isfinite(value) else value


def _column_name(measure: str, negated: bool) -> str:
    return ("minus_" if negated else "") + measure + ("_loss" if measure in RISKS else "")


def tidy(totals: Floats) -> Floats:
    """Totals without the noise of adding decimals in binary: 0.1 + 0.2 is 0.3."""
    with np.errstate(invalid="ignore", over="ignore"):
        rounded = np.round(totals, 6)
        return np.where(np.abs(rounded - totals) <= 1e-14 * np.abs(totals), rounded, totals)
