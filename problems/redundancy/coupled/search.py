"""The best choices for a goal whose measures do not add, or why there are none."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from problems.errors import Fault, StudyError, quoted
from problems.goal import Goal, Limit
from problems.measures import Column
from problems.redundancy.coupled.curves import ENDLESS
from problems.redundancy.coupled.formulation import Formulation
from problems.redundancy.coupled.system import System
from problems.result import Shortfall, SolverRun
from problems.selection import Selection
from problems.selection.menu import RISKS, Direction, search_for
from problems.selection.shortfalls import explain, usual_column
from problems.study import Options
from solvers.arrays import Ints
from solvers.branching import SOLVER, solve
from solvers.choice import Search, Solution

#: Seconds after which a search with no time limit of its own gives its best so far.
PATIENCE = 600.0


def search(
    system: System, goal: Goal, options: Options, column: Callable[[str], Column] = usual_column
) -> Selection:
    """Rank the designs that meet the goal's limits. `column` says how to show a measure."""
    began = time.perf_counter()
    if options.solver != "auto":
        why = "a network" if system.structure else "the MTTF"
        message = (
            f"the solver {quoted(options.solver)} needs measures that add along the stages, and "
            f'{why} does not. Use the solver "auto", which proves the optimum by branch and bound.'
        )
        raise StudyError(Fault((), message))
    formulation = Formulation(system)
    order = formulation.order_for(goal)
    run = search_for(options)
    if run.time_limit is None:
        run = replace(run, time_limit=PATIENCE)
    solution = solve(formulation.problem(order, goal.limits), run)
    choices = formulation.choices(solution.choices)

    def nearest(aim: Direction, kept: Sequence[Limit], how: Search) -> tuple[float, bool] | None:
        found = solve(formulation.problem([aim], kept), how)
        if not len(found.choices):
            return None
        best = formulation.choices(found.choices[:1])
        return _total(system, aim[0], best), found.status == "optimal"

    shortfalls: tuple[Shortfall, ...] = ()
    reason = ""
    seconds = time.perf_counter() - began
    if solution.status == "infeasible":
        shortfalls, reason = explain(goal.limits, options, column, nearest)
    elif solution.status == "unknown":
        reason = "No design that meets the limits was found, and none was proved impossible."
    ran = SolverRun(SOLVER, seconds, _gap(system, order[0], solution, choices))
    notes = solution.notes
    if solution.status == "feasible" and ran.gap == 0:
        notes += ("No design beats rank 1 in the objective; ties and lower ranks are not proved.",)
    return Selection(choices, solution.status, ran, notes, shortfalls, reason)


def _total(system: System, measure: str, choice: Ints) -> float:
    """A measure of the one design in `choice`; for a risk, its loss."""
    if measure == "mttf":
        return float(system.mttf(choice)[0])
    if measure in RISKS:
        return float(system.loss(system.risks[measure][choice.T])[0])
    return float(system.resources[measure][choice].sum())


def _gap(system: System, aim: Direction, solution: Solution, choices: Ints) -> float | None:
    """The relative gap in the objective, which for a share near 1 is that in its complement."""
    measure, bound = aim[0], solution.bound
    if not solution.gap or bound is None:
        return solution.gap
    if measure in RISKS and system.is_series:
        found = -math.expm1(-_total(system, measure, choices[:1]))
        return abs(found + math.expm1(-abs(bound))) / found
    return solution.gap if abs(bound) < ENDLESS else None
