"""From a weak-elements study to its result."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from problems.errors import Fault, StudyError
from problems.measures import Column, Measures
from problems.result import Design, Result, SolverRun
from problems.selection import export_model
from problems.study import Options
from problems.weak_elements import wording
from problems.weak_elements.exhibits import exhibits, in_money
from problems.weak_elements.plans import DESIGN_COLUMNS, Plans, Search, frontier
from problems.weak_elements.study import EXPECTED_LOSS, WeakElementsStudy
from problems.weak_elements.survey import Survey, survey

_SUMMARY = (
    EXPECTED_LOSS,
    Column("weak_feeders", "Weak feeders", "count"),
    Column("highest_probability", "Highest failure probability", "risk"),
    Column("alarms", "Hard-limit alarms", "count"),
)


def solve(study: WeakElementsStudy, options: Options) -> Result:
    """Rank and cluster the feeders and, given a goal, rank the replacement plans."""
    state = survey(study, options)
    began = time.perf_counter()
    fleet, warnings = state.fleet, state.warnings()
    result = Result(
        kind=study.kind,
        status="evaluated",
        solver=SolverRun("c-means" if state.groupings else "ranking", time.perf_counter() - began),
        headline=wording.finding(state),
        measures=in_money(_SUMMARY, fleet),
        summary={
            "expected_loss": fleet.expected_loss(),
            "weak_feeders": len(state.weak) if state.groupings else None,
            "highest_probability": float(fleet.failure_probability.max()),
            "alarms": len(fleet.alarms),
        },
        warnings=warnings,
        assumptions=wording.assumptions(state),
        make_exhibits=lambda: exhibits(state),
        terminal_tables=("feeders",),
    )
    if study.goal.objective:
        return _with_plans(result, state, options)
    if options.solver != "auto":
        unused = f'The solver "{options.solver}" is not used: with no budget there are no plans.'
        return replace(result, warnings=[*warnings, unused])
    return result


def evaluate(study: WeakElementsStudy, designs: Sequence[Design]) -> list[Measures]:
    """The measures of replacement plans under this study's inputs."""
    plans = Plans(study.assessed())
    return [plans.measures(plans.rows_of(design)) for design in designs]


def export(study: WeakElementsStudy, path: Path) -> None:
    """Write the choice of a set of replacements for each feeder as a mixed-integer programme."""
    if not study.goal.objective:
        raise StudyError(Fault(("at_most",), "with no budget there is no model to export."))
    search = Search(Plans(study.assessed()), study.goal, Options(top=1))
    if search.thinning:
        raise StudyError(Fault(("elements",), "too many nearly equal sets to export exactly."))
    export_model(search.menu, study.goal, path)


def _with_plans(result: Result, state: Survey, options: Options) -> Result:
    study, plans = state.study, Plans(state.fleet)
    search = Search(plans, study.goal, options)
    found = search.best()
    variants = [plans.variant(rank, search.replaced(c)) for rank, c in enumerate(found.choices, 1)]
    baseline = plans.variant(0, [])
    decision = wording.decision(variants[0], baseline) if variants else found.reason
    return replace(
        result,
        status=found.status,
        solver=found.run,
        headline=f"{decision} {result.headline}",
        goal=study.goal,
        variants=variants,
        measures=in_money(study.measures, state.fleet),
        design_columns=DESIGN_COLUMNS,
        design_key=2,
        baseline=baseline,
        summary={},
        shortfalls=found.shortfalls,
        warnings=[*result.warnings, *found.warnings],
        make_frontier=lambda: frontier(plans, options),
    )
