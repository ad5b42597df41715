"""A goal over a system, as a problem for the branch and bound."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from problems.goal import SLACK, Goal, Limit
from problems.measures import loss
from problems.redundancy.coupled.curves import life_curves
from problems.redundancy.coupled.system import System
from problems.selection.menu import RISKS, Direction
from solvers.arrays import Ints
from solvers.branching import CoupledProblem, Evaluator, Expectation, Sum
from solvers.diagram import FALSE, TRUE, Diagram, conjunction

#: MTTFs this close, relatively, are equal; the integration is more accurate still.
MTTF_TOLERANCE = 1e-10
#: A loss beyond which the probability of working is 0 in floating point.
_CERTAIN_FAILURE = 800.0


class Formulation:
    """Makes problems over one system, and keeps what they share."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._evaluators: dict[Direction, Evaluator] = {}

    def risk_in(self, goal: Goal) -> str | None:
        """The risk that breaks a goal's ties: its objective, else one it limits, else any."""
        goal = goal.canonical()
        limited = {limit.measure for limit in goal.limits}
        known = [name for name, losses in self.system.risks.items() if not np.isnan(losses).any()]
        return max(known, key=lambda name: (name == goal.objective, name in limited), default=None)

    def order_for(self, goal: Goal) -> list[Direction]:
        """The objective; ties go to the cheaper, then to the more available."""
        aim = goal.canonical()
        first = (aim.objective or "cost", aim.maximise)
        risk = self.risk_in(goal)
        ties = [("cost", False), (risk, False) if risk else ("mttf", True)]
        return [first, *(tie for tie in ties if tie[0] != first[0] and self.has(tie[0]))]

    def has(self, measure: str) -> bool:
        """Whether the search can work with a measure."""
        system = self.system
        return (
            system.has_mttf
            if measure == "mttf"
            else measure in {**system.risks, **system.resources}
        )

    def problem(self, order: Sequence[Direction], limits: Sequence[Limit]) -> CoupledProblem:
        """The problem that ranks by `order`; a floor is a ceiling on the negated measure."""
        ceilings = dict.fromkeys(order, math.inf)
        ranked = len(ceilings)
        for limit in limits:
            direction = (limit.canonical().measure, limit.canonical().at_least)
            ceilings[direction] = min(ceilings.get(direction, math.inf), self._ceiling(limit))
        for direction in ceilings.keys() - self._evaluators.keys():
            self._evaluators[direction] = self._evaluator(*direction)
        starts = self.system.starts
        return CoupledProblem(
            options=tuple(np.arange(starts[s], starts[s + 1]) for s in self._diagram.order),
            measures=tuple(self._evaluators[direction] for direction in ceilings),
            limits=np.array(list(ceilings.values())),
            ranked=ranked,
        )

    def choices(self, chosen: Ints) -> Ints:
        """A problem's options by level, put in the order of the stages."""
        return np.sort(chosen, axis=1)

    def _ceiling(self, limit: Limit) -> float:
        limit = limit.canonical()
        value = limit.value
        if limit.measure in RISKS and self.system.is_series:
            value = min(loss(value), _CERTAIN_FAILURE * (1 if limit.at_least else math.inf))
        value = -value if limit.at_least else value
        return value + (MTTF_TOLERANCE if limit.measure == "mttf" else 0.9 * SLACK) * abs(value)

    def _evaluator(self, measure: str, negated: bool) -> Evaluator:
        system, sign = self.system, -1.0 if negated else 1.0
        if measure in system.resources:
            return Sum(sign * system.resources[measure])
        if measure == "mttf":
            losses, weights = life_curves(system)
            return Expectation(
                self._diagram, system.starts, TRUE, losses, sign * weights, MTTF_TOLERANCE
            )
        if system.is_series:
            return Sum(sign * system.risks[measure].clip(max=_CERTAIN_FAILURE))
        losses = system.risks[measure][:, None]
        return Expectation(self._diagram, system.starts, FALSE, losses, np.array([sign]))

    @cached_property
    def _diagram(self) -> Diagram:
        """In series, the stages whose cost can vary most are decided first."""
        system = self.system
        if not system.is_series:
            return system.diagram
        cost, firsts = system.resources["cost"], system.starts[:-1]
        spread = np.maximum.reduceat(cost, firsts) - np.minimum.reduceat(cost, firsts)
        return conjunction(np.argsort(-spread, kind="stable").tolist())
