"""The best choices for a goal, or why there are none."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from problems.goal import Goal
from problems.measures import Column
from problems.result import Shortfall, SolverRun, Status
from problems.selection.menu import RISKS, Menu, search_for
from problems.selection.shortfalls import explain, nearest_on, usual_column
from problems.study import Options
from solvers.arrays import Ints
from solvers.choice import Solution, solve


@dataclass(frozen=True)
class Selection:
    """`choices[rank, stage]` is an option of the menu. Where there are none, `reason` says why."""

    choices: Ints
    status: Status
    run: SolverRun
    warnings: tuple[str, ...] = ()
    shortfalls: tuple[Shortfall, ...] = ()
    reason: str = ""


def select(
    menu: Menu, goal: Goal, options: Options, column: Callable[[str], Column] = usual_column
) -> Selection:
    """Rank the designs that meet the goal's limits. `column` says how to show a measure."""
    solution = solve(menu.problem(goal), options.solver, search_for(options))
    run = SolverRun(solution.solver, solution.seconds, _gap(menu, goal, solution))
    shortfalls: tuple[Shortfall, ...] = ()
    reason = ""
    if solution.status == "infeasible":
        shortfalls, reason = explain(goal.limits, options, column, nearest_on(menu))
    elif solution.status == "unknown":
        reason = "No design that meets the limits was found, and none was proved impossible."
    return Selection(solution.choices, solution.status, run, solution.notes, shortfalls, reason)


def _gap(menu: Menu, goal: Goal, solution: Solution) -> float | None:
    """The relative gap in the objective, which for a share near 1 is that in its complement."""
    aim = goal.canonical()
    if not solution.gap or solution.bound is None or aim.objective not in RISKS:
        return solution.gap
    found = float(menu.totals(solution.choices[:1])[aim.objective][0])
    bound = -math.expm1(-max(0.0, -solution.bound if aim.maximise else solution.bound))
    return abs(found - bound) / found if found else None
