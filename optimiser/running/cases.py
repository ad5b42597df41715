"""One what-if case, and what comes of it. A case carries its data, so it can run anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from optimiser.reading.checking import check
from optimiser.reading.draft import Draft
from optimiser.whatif.changes import Change, apply
from optimiser.whatif.paths import PathError
from problems.errors import StudyError
from problems.kinds import kind_named
from problems.measures import Measures
from problems.result import Design, Result
from problems.study import Options, Study

Case = tuple[Change, ...]


@dataclass(frozen=True)
class Work:
    """What cases share: each is optimised if asked, and the `designs` are evaluated in it."""

    draft: Draft
    options: Options
    designs: Sequence[Design] = ()
    optimise: bool = True


@dataclass(frozen=True)
class Outcome:
    """A case's best design, the given designs' measures, and whether they meet its limits.

    `regret` is how much worse the first given design is than the best, in the `objective`.
    The status is that of the search, or `error`, with a `note` that says why.
    """

    status: str
    note: str = ""
    label: str | None = None
    design: Design | None = None
    measures: Measures = field(default_factory=dict)
    given: Sequence[Measures | None] = ()
    meets: Sequence[bool | None] = ()
    objective: str | None = None
    regret: float | None = None
    warnings: Sequence[str] = ()


def run_cases(work: Work, cases: Sequence[Case]) -> list[Outcome]:
    """The outcome of each case."""
    return [run_case(work, case) for case in cases]


def run_case(work: Work, case: Case) -> Outcome:
    """Whatever goes wrong in a case is its outcome, so that the other cases still run."""
    try:
        draft = apply(work.draft, case)
        try:
            return _outcome(work, check(draft))
        except StudyError as error:
            more = f" And {len(error.faults) - 1:,} more." if error.faults[1:] else ""
            return Outcome("error", f"{draft.placed(error.faults[0])}{more}")
    except PathError as error:
        return Outcome("error", str(error))
    except Exception as error:
        return Outcome("error", f"A fault in optimiser: {error!r}")


def _outcome(work: Work, study: Study) -> Outcome:
    goal = study.goal.canonical()
    given, note = _evaluate(study, work.designs)
    meets = [None if measures is None else not goal.missed_by(measures) for measures in given]
    kept = Outcome("evaluated", note, given=given, meets=meets, objective=goal.objective)
    if not work.optimise:
        return kept
    outcome = _with_best(kept, kind_named(study.kind).solve(study, work.options))
    if _beats_the_proof(outcome):
        note = f"{outcome.note} The base design is not among the choices of this case.".strip()
        return replace(outcome, note=note, meets=[False, *meets[1:]], regret=None)
    return outcome


def _with_best(kept: Outcome, result: Result) -> Outcome:
    kept = replace(kept, status=result.status, warnings=list(result.warnings))
    if not result.variants:
        note = result.headline if result.status in ("infeasible", "unknown") else ""
        return replace(kept, note=note, measures=result.summary, objective=None)
    best, goal, regret = result.variants[0], result.goal.canonical(), None
    if goal.objective and kept.meets and kept.meets[0] and (given := kept.given[0]):
        regret = _shortfall(given.get(goal.objective), best.measures.get(goal.objective))
        regret = -regret if regret and goal.maximise else regret
    return replace(
        kept,
        label=best.label,
        design=[dict(row) for row in best.design],
        measures=dict(best.measures),
        objective=goal.objective,
        regret=regret,
    )


def _beats_the_proof(outcome: Outcome) -> bool:
    """Then the case rules the base design out, as `max_units: 0` does, though it can be valued."""
    if outcome.status == "infeasible":
        return bool(outcome.meets and outcome.meets[0])
    best = outcome.measures.get(outcome.objective or "") or 0
    return outcome.status == "optimal" and (outcome.regret or 0) < -1e-6 * abs(best)


def _evaluate(study: Study, designs: Sequence[Design]) -> tuple[list[Measures | None], str]:
    """Each design's measures; None, and why, for one that does not exist in this case."""
    evaluate = kind_named(study.kind).evaluate
    if evaluate is None or not designs:
        return [None] * len(designs), ""
    try:
        return [dict(measures) for measures in evaluate(study, designs)], ""
    except StudyError as error:
        if len(designs) == 1:
            return [None], f"The base design cannot be built here: {error.faults[0].message}"
    singly = [_evaluate(study, [design]) for design in designs]
    return [measures[0] for measures, _ in singly], singly[0][1]


def _shortfall(kept: float | None, best: float | None) -> float | None:
    if kept is None or best is None:
        return None
    is_noise = kept == best or abs(kept - best) <= 1e-11 * min(abs(kept), abs(best))
    return 0.0 if is_noise else float(f"{kept - best:.12g}")
