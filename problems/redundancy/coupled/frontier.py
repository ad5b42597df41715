"""The trade-off between measures, where some of them do not add."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from problems.goal import Goal, canonical_measure
from problems.redundancy.coupled.formulation import Formulation
from problems.redundancy.coupled.system import System
from problems.selection import TradeOff
from problems.study import Options
from solvers.arrays import Floats, Ints
from solvers.branching import CoupledProblem, pareto_front, solve
from solvers.branching.front import front_of
from solvers.branching.problem import Nodes
from solvers.choice import Search
from solvers.choice.watch import INTERRUPTED

#: Seconds, and entries of partial designs held at once: for the usual frontier, and a named one.
_USUAL, _NAMED = (8.0, 1_000_000), (120.0, 12_000_000)
_MOST_POINTS = 200
_SAMPLES = 24


def trade_off(system: System, goal: Goal, options: Options, axes: Sequence[str] = ()) -> TradeOff:
    """Cost against the goal's measure with their limits lifted, or every point over `axes`.

    A frontier too large to list in full is sampled, and every point given is still proved.
    """
    formulation = Formulation(system)
    names = tuple(dict.fromkeys(map(canonical_measure, axes)))
    limits = list(goal.limits)
    if not names:
        names = ("cost", _main_measure(formulation, goal))
        limits = [limit for limit in limits if limit.canonical().measure not in names]
    problem = formulation.problem([(name, name == "mttf") for name in names], limits)
    seconds, entries = _NAMED if axes else _USUAL
    if options.time_limit:
        seconds = options.time_limit if axes else min(options.time_limit, seconds)
    deadline = time.perf_counter() + seconds
    tell = options.progress or (lambda _: None)
    chosen, note, samples = None, "", _SAMPLES * (8 if axes else 1)
    try:
        chosen = pareto_front(problem, entries, seconds / 2)
    except KeyboardInterrupt:
        samples = 0
    if chosen is None:
        designs = [np.zeros((0, len(problem.options)), dtype=np.int64)]
        with suppress(KeyboardInterrupt):
            for design in _sampled(problem, deadline, samples):
                designs.append(design)
                tell(f"Frontier: {len(designs) - 1} searches made")
        chosen = np.vstack(designs)
        chosen = chosen[front_of(problem, Nodes.of(problem, chosen).values(problem))]
        note = (
            f"The frontier is cut short by time or memory: each of these "
            f"{len(chosen):,} points is proved to lie on it, but there may be others."
        )
    elif not axes and len(chosen) > _MOST_POINTS:
        note = f"The frontier is thinned to {_MOST_POINTS} of its {len(chosen):,} points."
        chosen = chosen[np.linspace(0, len(chosen) - 1, _MOST_POINTS).round().astype(np.int64)]
    return TradeOff(names, formulation.choices(chosen), note)


def _main_measure(formulation: Formulation, goal: Goal) -> str:
    """The first measure of reliability that the goal names, or else any that the system has."""
    aim = goal.canonical()
    named = [aim.objective, *(limit.measure for limit in aim.limits), formulation.risk_in(goal)]
    return next(
        (name for name in named if name and name not in formulation.system.resources), "mttf"
    )


def _sampled(problem: CoupledProblem, deadline: float, samples: int) -> Iterator[Ints]:
    """The best in each measure, then in the last within evenly spread limits on the rest."""
    last, anchors = problem.ranked - 1, []
    for axis in range(problem.ranked):
        anchors.append(_proved_best(problem, axis, deadline))
        yield anchors[-1]
    ends = Nodes.of(problem, np.vstack(anchors)).values(problem)[:, :last]
    for shares in _spread(last, samples if len(ends) else 0):
        low, high = ends.min(axis=0), ends.max(axis=0)
        between = low + shares * (high - low)
        # Risks and lives span decades, and the designs worth having are the cheaper ones.
        alike = np.sign(low) * np.sign(high) > 0
        between[alike] = low[alike] * (high[alike] / low[alike]) ** shares[alike]
        limits = problem.limits.copy()
        limits[:last] = np.minimum(limits[:last], between)
        yield _proved_best(replace(problem, limits=limits), last, deadline)


def _proved_best(problem: CoupledProblem, first: int, deadline: float) -> Ints:
    """The design that leads in one measure and then in the others; none unless it is proved."""
    left = deadline - time.perf_counter()
    if left <= 0:
        return np.zeros((0, len(problem.options)), dtype=np.int64)
    order = [first, *(place for place in range(len(problem.measures)) if place != first)]
    measures = tuple(problem.measures[place] for place in order)
    turned = replace(problem, measures=measures, limits=problem.limits[order])
    best = solve(turned, Search(top=1, time_limit=left / 3))
    if INTERRUPTED in best.notes:
        raise KeyboardInterrupt
    return best.choices[: int(best.status == "optimal")]


def _spread(dimensions: int, count: int) -> Iterator[Floats]:
    """Points of the unit cube that cover it evenly wherever they are broken off."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    for index in range(count):
        yield (0.5 + index / ratio ** np.arange(1, dimensions + 1)) % 1
