"""From a spares study to its ranked variants."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from problems.errors import StudyError
from problems.exhibits import Record
from problems.measures import Column, Measures
from problems.pacing import OutOfTimeError, Stopwatch
from problems.result import Design, Frontier, Result, SolverRun, Variant
from problems.selection import export_model, select, trade_off
from problems.spares import doubts, wording
from problems.spares.exhibits import exhibits
from problems.spares.groups import Holding, Workshop
from problems.spares.offers import measures_of, offers_of
from problems.spares.rows import DesignRow
from problems.spares.study import SparesStudy
from problems.study import Options
from solvers.arrays import Ints

DESIGN_COLUMNS = (
    Column("module", "Module", "text"),
    Column("main", "Main", "count"),
    Column("redundant", "Redundant", "count"),
    Column("spares", "Spares", "count"),
    Column("check_period", "Check period", "hours"),
)


def solve(study: SparesStudy, options: Options) -> Result:
    """Choose the redundancy, spares and check period of every module type together."""
    watch, goal = Stopwatch(options), study.goal
    workshop = Workshop(study, watch.pace)
    try:
        offers = offers_of(workshop, options.top)
        today = workshop.holdings(study.baseline) if study.baseline else []
    except OutOfTimeError:
        return _out_of_time(study, watch.seconds)
    found = select(offers.menu, goal, watch.remaining(), column=study.column)
    holding = cache(offers.holding)
    record = cache(lambda option: _record(holding(option)))

    def variants_of(choices: Ints, ranked: bool) -> list[Variant]:
        variants: list[Variant] = []
        best = None
        for choice, measures in zip(choices.tolist(), offers.measures(choices), strict=True):
            design = list(map(holding, choice))
            rank = len(variants) + 1 if ranked else 0
            label = wording.label(design, best)
            variants.append(Variant(rank, label, list(map(record, choice)), measures))
            best = design if rank == 1 else best
        return variants

    def frontier() -> Frontier:
        front = trade_off(offers.menu, goal, options, axes=study.frontier or ())
        return Frontier(front.axes, variants_of(front.choices, ranked=False), front.note)

    variants = variants_of(found.choices, ranked=True)
    best = list(map(holding, found.choices[0].tolist())) if variants else []
    baseline = None
    if today:
        rows = list(map(_record, today))
        baseline = Variant(0, wording.label(today), rows, measures_of(study, today))
    return Result(
        kind="spares",
        status=found.status,
        solver=found.run,
        headline=wording.headline(study, best, variants[0].measures) if best else found.reason,
        goal=goal,
        variants=variants,
        measures=_shown(study),
        design_columns=DESIGN_COLUMNS,
        baseline=baseline,
        shortfalls=found.shortfalls,
        warnings=[
            *found.warnings,
            *doubts.about_caps(study, best, found.shortfalls),
            *(doubts.about_best(study, best, variants[0].measures["tco"] or 0) if best else ()),
            *doubts.about_design(today, "the baseline"),
        ],
        assumptions=wording.assumptions(study),
        title=study.title or "",
        make_exhibits=lambda: exhibits(study, variants, best, baseline, today),
        make_frontier=frontier,
    )


def evaluate(study: SparesStudy, designs: Sequence[Design]) -> list[Measures]:
    """The measures of given designs, whether or not they lie within the study's ranges."""
    workshop = Workshop(study)
    return [measures_of(study, holdings_of(workshop, design)) for design in designs]


def export(study: SparesStudy, path: Path) -> None:
    """Write the choice among all useful options as an LP or MPS file."""
    export_model(offers_of(Workshop(study), top=1).menu, study.goal, path)


def holdings_of(workshop: Workshop, design: Design) -> list[Holding]:
    """What a variant's design rows hold. It is an error if they do not fit the study."""
    rows = [DesignRow.model_validate(row) for row in design]
    if faults := list(workshop.study.design_faults("design", rows)):
        raise StudyError(*faults)
    return workshop.holdings(rows)


def _out_of_time(study: SparesStudy, seconds: float) -> Result:
    return Result(
        kind="spares",
        status="unknown",
        solver=SolverRun("none", seconds),
        headline="The time limit passed before the options of every module type were worked out. "
        'Allow more time, or list fewer "check_periods" or redundant modules.',
        goal=study.goal,
        variants=[],
        measures=_shown(study),
        design_columns=DESIGN_COLUMNS,
        title=study.title or "",
    )


def _shown(study: SparesStudy) -> tuple[Column, ...]:
    own = (c for c in study.measures if study.warranty or not c.key.startswith("warranty"))
    return (*own, *map(study.column, study.resources))


def _record(held: Holding) -> Record:
    return {
        "module": held.name,
        "main": held.group.row.main,
        "redundant": held.group.redundant,
        "spares": held.spares,
        "check_period": held.group.period,
    }
