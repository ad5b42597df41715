"""A goal over a system, as a problem for the branch and bound."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from problems.goal import SLACK, Goal, Limit
from problems.redundancy.coupled.curves import life_curves
from problems.redundancy.coupled.system import System
from problems.selection.menu import RISKS, Direction, ceiling_of
from solvers.arrays import Ints
from solvers.branching import CoupledProblem, Evaluator, Expectation, Sum
from solvers.branching.evaluators import CERTAIN_LOSS
from solvers.diagram import FALSE, TRUE, Diagram, conjunction

#: MTTFs this close, relatively, are equal; the integration is more accurate still.
MTTF_TOLERANCE = 1e-10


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
        named = {first[0], *(limit.measure for limit in aim.limits)}
        risk = self.risk_in(goal)
        # A goal on the MTTF alone is not about the reliability at some mission time.
        if "mttf" in named and risk not in {*named, "unavailability"}:
            risk = None
        by_life = "mttf" in named or (risk is None and self.system.has_mttf)
        ties = ["cost", risk, "mttf" if by_life else None]
        return [first, *((tie, tie == "mttf") for tie in ties if tie and tie != first[0])]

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
        canonical = limit.canonical()
        if canonical.measure in RISKS and self.system.is_series:
            return max(ceiling_of(limit), -CERTAIN_LOSS)
        value = -canonical.value if canonical.at_least else canonical.value
        use = self.system.resources.get(limit.measure)
        if use is not None and use.min() < 0:
            # Amounts of both signs cancel, which leaves noise that is large beside their sum.
            value += 1e-15 * np.maximum.reduceat(np.abs(use), self.system.starts[:-1]).sum()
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
            return Sum(sign * system.risks[measure].clip(max=CERTAIN_LOSS))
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
