"""Answer a redundancy study, evaluate given designs, and export its model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from problems.errors import Fault, Location, StudyError
from problems.measures import Column, Measures
from problems.redundancy import formulation
from problems.redundancy.assumptions import assumptions, omissions
from problems.redundancy.designs import design_from, shows_standby
from problems.redundancy.exhibits import Assessed, exhibits
from problems.redundancy.frontier import frontier_of
from problems.redundancy.listing import list_options
from problems.redundancy.measures import FAMILIES
from problems.redundancy.options import StageOptions
from problems.redundancy.rows import DesignRow
from problems.redundancy.search import best_designs, cap_warnings, is_coupled
from problems.redundancy.study import RedundancyStudy
from problems.redundancy.variants import variants_of
from problems.redundancy.wording import headline
from problems.result import Design, Result, SolverRun, Variant
from problems.selection import export_model
from problems.study import Options

_DESIGN_COLUMNS = (
    Column("stage", "Stage", "text"),
    Column("component", "Component", "text"),
    Column("units", "Units", "count"),
)
_STANDBY = Column("standby", "Standby", "text")


def solve(study: RedundancyStudy, run: Options) -> Result:
    """The best designs, ranked; or the baseline's measures, if that is all the study asks."""
    baseline, in_service = _baseline(study)
    if study.goal.objective is None and baseline and in_service:
        return replace(
            _result(study, in_service.builds, in_service.builds),
            headline=headline(study, in_service.builds, baseline.measures, "evaluated"),
            variants=[replace(baseline, rank=1)],
            make_exhibits=partial(exhibits, study, in_service, None),
        )
    options, found = best_designs(study, run)
    chosen, among = formulation.only_chosen(options, found.choices)
    shown = StageOptions.joined([chosen, in_service.builds]) if in_service else chosen
    has_frontier = np.diff(options.starts).all() and formulation.searched_families(study, options)
    result = replace(
        _result(study, shown, options),
        status=found.status,
        solver=found.run,
        headline=found.reason,
        baseline=baseline,
        shortfalls=found.shortfalls,
        warnings=(*found.warnings, *cap_warnings(study, options, found, run)),
        make_frontier=partial(frontier_of, study, options, run) if has_frontier else None,
    )
    if not len(among):
        return result
    variants = variants_of(study, chosen, among, _families(study), ranked=True)
    best = Assessed(chosen.take(among[0]), variants[0].measures)
    return replace(
        result,
        headline=headline(study, best.builds, best.measures, found.status),
        variants=variants,
        make_exhibits=partial(exhibits, study, best, in_service),
    )


def evaluate(study: RedundancyStudy, designs: Sequence[Design]) -> list[Measures]:
    """The measures of given designs, whether or not they keep the limits and the caps on units."""
    if not designs:
        return []
    builds = StageOptions.joined([builds_of(study, design) for design in designs])
    order = np.argsort(builds.stage, kind="stable")
    choices = np.argsort(order).reshape(len(designs), -1)
    return formulation.measures_of(study, builds.take(order), choices, _families(study))


def builds_of(study: RedundancyStudy, design: Design) -> StageOptions:
    """A variant's design as one build per stage."""
    at: Location = ("design",)
    try:
        rows = [DesignRow.model_validate(dict(row)) for row in design]
    except ValidationError as error:
        faults = (Fault((*at, *e["loc"]), e["msg"]) for e in error.errors())
        raise StudyError(*faults) from None
    return design_from(study.plant, rows, at)


def export(study: RedundancyStudy, path: Path) -> None:
    """Write the model as LP or MPS."""
    if is_coupled(study) or study.goal.objective is None:
        key = "structure" if study.structure else "mttf"
        why = f'"{key}" does not add along the stages' if is_coupled(study) else "it asks nothing"
        raise StudyError(Fault((), f"This study has no linear model to export: {why}."))
    options = list_options(study.plant, study.at_most)
    export_model(formulation.menu_of(study, options), study.goal, path)


def _families(study: RedundancyStudy) -> list[str]:
    """The families of measures that the data define, the study's own first."""
    defined = [family for family in FAMILIES if family in study.plant.defined]
    return sorted(defined, key=lambda family: family != study.main_family)


def _baseline(study: RedundancyStudy) -> tuple[Variant, Assessed] | tuple[None, None]:
    if study.baseline is None:
        return None, None
    builds = design_from(study.plant, study.baseline, ("baseline",))
    choice = np.arange(len(builds))[None]
    variant = variants_of(study, builds, choice, _families(study), ranked=False)[0]
    return replace(variant, label="Baseline"), Assessed(builds, variant.measures)


def _result(study: RedundancyStudy, shown: StageOptions, options: StageOptions) -> Result:
    """What every result of the study has, given the builds that it shows."""
    plant = study.plant
    resources = [study.column(name) for name in plant.resources]
    main, *others = (FAMILIES[family] for family in _families(study))
    has_first_failure = formulation.holds(study, "mttf")
    notes = [*assumptions(plant, not study.structure, has_first_failure), *omissions(shown)]
    if study.structure:
        notes += formulation.system_of(study, options, []).assumptions()
    return Result(
        kind=study.kind,
        status="evaluated",
        solver=SolverRun("none", 0.0),
        headline="",
        goal=study.goal,
        measures=(resources[0], *main, *resources[1:], *(c for family in others for c in family)),
        design_columns=(*_DESIGN_COLUMNS, *[_STANDBY] * shows_standby(plant)),
        design_key=2,
        assumptions=notes,
        terminal_tables=("subsystems",),
    )
