"""From a maintenance study to its result."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from problems.errors import Fault, StudyError
from problems.exhibits import Exhibit, StateGraph
from problems.maintenance import plans, wording
from problems.maintenance.frontier import frontier
from problems.maintenance.model import Model
from problems.maintenance.plans import Found, Plan
from problems.maintenance.study import CREW, NEVER, PERIOD, MaintenanceStudy, no_such_crew
from problems.measures import Measures
from problems.pacing import OutOfTimeError
from problems.result import Design, Result, Shortfall, SolverRun, Status
from problems.study import Options


def solve(study: MaintenanceStudy, options: Options) -> Result:
    """The ranked plans; the limits, curves and frontier follow when they are asked for."""
    started, goal = time.monotonic(), study.goal
    model = Model(study, options.solver)
    methods = sorted({model.method(crew) for crew in study.crews}, reverse=True)
    model.measures(study.crews[0], (study.listed_periods or study.span)[0])  # may have to compile
    searching = _timed(model, options)
    found = plans.search(searching, goal, options)
    headline, shortfalls = _headline(searching, found)
    never = wording.never_note(model, goal, found) if found.is_complete else ""
    status, shown = _status(study, found), found.nearest(goal)
    baseline = _plans(model, [[dict(row)] for row in study.baseline or ()])
    has_frontier = study.has_costs or study.frontier

    def make_exhibits() -> Sequence[Exhibit]:
        from problems.maintenance.exhibits import exhibits

        return exhibits(_timed(model, options), found, shown) if shown else ()

    def make_state_graph() -> StateGraph:
        from problems.maintenance.graph import state_graph

        crew, period = (shown.crew, shown.period) if shown else (study.crews[0], NEVER)
        return state_graph(model.groups(crew, period)[0][0], model.method(crew))

    return Result(
        kind="maintenance",
        status=status,
        solver=SolverRun(
            "+".join(methods), time.monotonic() - started, 0.0 if status == "optimal" else None
        ),
        headline=f"{headline} {never}".strip(),
        goal=goal,
        variants=[plan.variant(rank) for rank, plan in enumerate(found.plans, 1)],
        measures=tuple(each for each in study.measures if study.has_costs or each.key != "cost"),
        design_columns=(CREW, PERIOD),
        baseline=baseline[0].variant(0) if baseline else None,
        shortfalls=shortfalls,
        warnings=[*wording.warnings(model, goal, found), *filter(None, [never])],
        assumptions=list(wording.assumptions(model)),
        make_exhibits=make_exhibits,
        make_frontier=(lambda: frontier(_timed(model, options))) if has_frontier else None,
        make_state_graph=make_state_graph,
        terminal_tables=("limits", "repair_time_limits"),
    )


def evaluate(study: MaintenanceStudy, designs: Sequence[Design]) -> list[Measures]:
    """The measures of plans that were chosen under other inputs."""
    found, listed, (low, high) = _plans(Model(study), designs), study.listed_periods, study.span
    for plan in found:
        if not (plan.period in listed if listed else low <= plan.period <= high):
            message = f"{plans.rounds_text(plan.period)} is not among the periods allowed."
            raise StudyError(Fault(("period",), message))
    return [plan.measures for plan in found]


def _plans(model: Model, designs: Sequence[Design]) -> list[Plan]:
    crews, found = {crew.crew: crew for crew in model.study.crews}, []
    for (row,) in designs:
        name, period = str(row["crew"]), float(row["period"] or NEVER)
        if name not in crews:
            raise StudyError(Fault(("crews",), no_such_crew(name, list(crews))))
        found.append(Plan(crews[name], period, model.measures(crews[name], period)))
    return found


def _timed(model: Model, options: Options) -> Model:
    """The same model and what it remembers, with the time limit counted from now."""
    return replace(model, deadline=time.monotonic() + (options.time_limit or math.inf))


def _headline(model: Model, found: Found) -> tuple[str, tuple[Shortfall, ...]]:
    if found.plans:
        return wording.recommendation(found), ()
    if not found.is_complete:
        return "No plan that meets the limits was found in the time allowed.", ()
    try:
        shortfalls = plans.shortfalls(model, model.study.goal)
        return wording.refusal(model, model.study.goal, shortfalls), shortfalls
    except OutOfTimeError:
        return "No plan meets the limits. The time limit left no room to find the nearest.", ()


def _status(study: MaintenanceStudy, found: Found) -> Status:
    """Only a list of periods, each of them evaluated, proves a ranking."""
    if not found.plans:
        return "infeasible" if found.is_complete else "unknown"
    if not (study.listed_periods and found.is_complete):
        return "feasible"
    return "evaluated" if study.is_one_plan else "optimal"
