"""Answer a weak-elements study."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from problems.errors import Fault, StudyError
from problems.exhibits import Exhibit
from problems.formatting import listing, show
from problems.load_characteristic.answer import BAND_ASSUMPTION, SLOPE_ASSUMPTION
from problems.load_characteristic.exhibits import fits_table, slopes_table
from problems.measures import Column, Measures
from problems.result import Design, Result, SolverRun, Variant
from problems.selection import export_model
from problems.study import Options
from problems.weak_elements import charts, tables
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
        headline=_finding(state),
        measures=tables.in_money(_SUMMARY, fleet),
        summary={
            "expected_loss": fleet.expected_loss(),
            "weak_feeders": len(state.weak) if state.groupings else None,
            "highest_probability": float(fleet.failure_probability.max()),
            "alarms": len(fleet.alarms),
        },
        warnings=warnings,
        assumptions=_assumptions(state),
        make_exhibits=lambda: _exhibits(state),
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
    decision = _decision(variants[0], baseline) if variants else found.reason
    return replace(
        result,
        status=found.status,
        solver=found.run,
        headline=f"{decision} {result.headline}",
        goal=study.goal,
        variants=variants,
        measures=tables.in_money(study.measures, state.fleet),
        design_columns=DESIGN_COLUMNS,
        design_key=2,
        baseline=baseline,
        summary={},
        shortfalls=found.shortfalls,
        warnings=[*result.warnings, *found.warnings],
        make_frontier=lambda: frontier(plans, options),
    )


def _decision(best: Variant, baseline: Variant) -> str:
    now, then = (_rounded(plan.measures["expected_loss"]) for plan in (baseline, best))
    if not best.design:
        return f"Replace nothing: the expected loss stays at {now}."
    cost = show(best.measures["cost"], "money")
    return f"{best.label} for {cost}: the expected loss falls from {now} to {then}."


def _rounded(loss: float | None) -> str:
    return show(round(loss) if loss and loss >= 1000 else float(f"{loss:.4g}"))


def _finding(state: Survey) -> str:
    fleet = state.fleet
    first = fleet.ranking[0]
    chance = show(float(fleet.failure_probability[first]), "share")
    text = f"{fleet.feeders[first]} is the likeliest to fail ({chance})."
    if not fleet.failure_probability[first]:
        text = "No feeder can fail within the horizon."
    if state.weak:
        weak = "feeders are" if state.weak[1:] else "feeder is"
        best, tie = state.groupings[0], ""
        if best.nearly_tied and (rivals := state.named(best.cluster == 1)):
            tie = f", nearly tied with {listing(rivals, 3)}"
        text = f"The weak {weak} {listing(state.weak)}{tie}; {text}"
    if alarmed := dict.fromkeys(fleet.elements[alarm.index].label for alarm in fleet.alarms):
        text += f" Readings are beyond hard limits for {listing(list(alarmed), 2)}."
    return text


def _assumptions(state: Survey) -> list[str]:
    study = state.study
    by_condition = [e for e in study.elements if e.likelihood_failure is None]
    notes = {
        "A feeder fails when any of its elements does, and elements fail independently. "
        "A feeder's loss counts once, however many of its elements fail.": True,
        f"Probabilities are for a horizon of {show(study.horizon, 'hours')}.": any(
            e.lifetime for e in study.elements
        ),
        "CDF values are taken as given, so they set their own horizon.": any(
            e.cdf_now is not None for e in study.elements
        ),
        "A condition S multiplies the odds of failure by "
        f"exp({study.cable_model.sensitivity:g}·(0.5 - S)). This is a stand-in, whose default was "
        "fitted to four cables; give likelihoods where they are known.": any(
            e.condition is not None or e.has_readings for e in by_condition
        ),
        "Cables are scored by fuzzy rules. Four of the five default widths are our own choices, "
        'and by default up to about 120 °C counts as normal: set "cable_model" to suit.': any(
            e.has_readings for e in study.elements
        ),
        "A replaced element starts at age 0 with no evidence on its condition; one given only by "
        "CDF values then cannot fail within the horizon. Losses after the horizon are not "
        "counted.": bool(study.goal.objective),
        "The weak cluster is the one likeliest to fail at its centre. It is relative to the other "
        "feeders, and takes no account of consequences.": bool(state.groupings),
        BAND_ASSUMPTION: bool(state.fits),
        SLOPE_ASSUMPTION: bool(state.fits),
    }
    return [note for note, applies in notes.items() if applies]


def _exhibits(state: Survey) -> list[Exhibit]:
    shown: list[Exhibit] = [tables.alarms_table(state.fleet)] if state.fleet.alarms else []
    if state.has_slopes:
        shown.append(charts.plane_chart(state))
    shown.append(tables.feeders_table(state))
    if state.groupings:
        shown += [tables.clusters_table(state), charts.stability_chart(state)]
        shown.append(tables.stability_table(state))
    shown += [charts.drivers_chart(state), tables.elements_table(state.fleet)]
    if (negative := tables.negative_slopes_table(state)).rows:
        shown.append(negative)
    if state.fits:
        shown += [slopes_table(list(state.fitted.values())), fits_table(state.fits, False)]
    return shown
