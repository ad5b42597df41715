"""Infinite entries in the objective. All designs that have one are equal in it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.arrays import Bools
from solvers.choice.problem import ChoiceProblem


def tiers(problem: ChoiceProblem) -> Iterator[tuple[ChoiceProblem, float | None]]:
    """Problems with finite objectives that share out the designs, the better designs first.

    With each comes the infinite objective of all its designs, or None if theirs are finite.
    """
    objective = problem.sums[:, problem.objective]
    if np.isfinite(objective).all():
        yield problem, None
        return
    low, high = objective == -np.inf, objective == np.inf
    if low.any():
        yield from _tied(_counting(_counting(problem, high, False), low, True), -np.inf)
    yield _counting(problem, low | high, False), None
    if high.any():
        yield from _tied(_counting(problem, high, True), np.inf)


def _counting(problem: ChoiceProblem, marked: Bools, some: bool) -> ChoiceProblem:
    """The problem in which a design must have some of the marked options, or none."""
    column, limit = (-1.0 * marked, -1.0) if some else (np.where(marked, np.inf, 0.0), 0.0)
    return replace(
        problem,
        sums=np.column_stack([problem.sums, column]),
        names=(*problem.names, "marked"),
        limits=np.append(problem.limits, limit),
    )


def _tied(problem: ChoiceProblem, objective: float) -> Iterator[tuple[ChoiceProblem, float]]:
    """The tiers of a problem whose ranking is left to its tie-breaks."""
    first, *others = problem.tie_breaks or (len(problem.names) - 1,)
    for tier, _ in tiers(replace(problem, objective=first, tie_breaks=tuple(others))):
        yield tier, objective
