"""Find the best designs, and tell what holds them back."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from problems.errors import quoted
from problems.formatting import listing, noun, show_measure
from problems.goal import Limit
from problems.measures import Measures
from problems.pacing import OutOfTimeError, time_limit_of
from problems.redundancy import formulation
from problems.redundancy.listing import TooManyOptionsError, depends_on_ceilings, list_options
from problems.redundancy.measures import FAMILY_OF
from problems.redundancy.options import StageOptions
from problems.redundancy.plant import DEFAULT_MAX_UNITS
from problems.redundancy.scope import gaps
from problems.redundancy.study import RedundancyStudy
from problems.result import SolverRun
from problems.selection import Selection, select
from problems.study import Options

#: How far the limits on resources are widened, in turn, to find what could be met.
_WIDENINGS = (1.25, 2.0, 4.0, 16.0, np.inf)
#: The least time given to the search that tests the default cap.
_PROBE_SECONDS = 2.0


def is_coupled(study: RedundancyStudy) -> bool:
    """Whether the goal names a measure that does not add along the stages."""
    goal = study.goal
    named = (goal.objective, *(limit.measure for limit in goal.limits))
    return study.structure is not None or "mttf" in named


def best_designs(study: RedundancyStudy, run: Options) -> tuple[StageOptions, Selection]:
    """The options, and the ranked choices among them."""
    options = list_options(study.plant, study.at_most)
    found = _search(study, options, run)
    if found.status == "infeasible" and depends_on_ceilings(study.plant):
        found = _explained(study, found, run)
    return options, found


def can_search(study: RedundancyStudy, options: StageOptions) -> bool:
    """Whether the measures that the study names are modelled for all these options."""
    return not any(gaps(options, family) for family in study.named_families)


def cap_warnings(
    study: RedundancyStudy, options: StageOptions, found: Selection, run: Options
) -> Iterator[str]:
    """Whether the default cap on units holds the optimum back, as a search beyond it shows."""
    plant = study.plant
    if not plant.capped_by_default.any():
        return
    at_cap = plant.capped_by_default & (options.size[found.choices[:1]] == plant.max_units).any(0)
    if found.status == "optimal" and is_coupled(study) and not at_cap.any():
        return
    cap = f'The default cap of {DEFAULT_MAX_UNITS} units a stage ("max_units")'
    beyond = _beyond_cap(study, found, run) if found.status in ("optimal", "infeasible") else None
    if beyond is None:
        if at_cap.any():
            names = listing(list(map(quoted, plant.names_of(at_cap))))
            yield f"{cap} is reached at {names}, and may hold the result back."
        elif found.status == "infeasible":
            yield f"{cap} may be why no design meets the limits."
        return
    more, better = beyond
    if not len(better.choices):
        if _comes_nearer(better, found):
            yield f"{cap} may be why no design meets the limits: more units come nearer to them."
        return
    measures, column = _searched(study, more, better), study.column(study.goal.objective or "cost")
    over = plant.capped_by_default & (more.size[better.choices[0]] > plant.max_units)
    gains = not len(found.choices) or _is_better(study, measures, _searched(study, options, found))
    if not gains or not over.any():
        return
    names = listing(list(map(quoted, plant.names_of(over))))
    yield (
        f"{cap}, not a limit of the study, holds the result back: with more units at {names}, "
        f"a design meets the limits with {noun(column)} {show_measure(measures, column)}."
    )


def _search(study: RedundancyStudy, options: StageOptions, run: Options) -> Selection:
    nothing = np.empty((0, len(options.starts) - 1), dtype=np.int64)
    if not np.diff(options.starts).all():
        reason = "No design meets the limits: they leave no room for the units that are needed."
        return Selection(nothing, "infeasible", SolverRun("dp", 0.0), reason=reason)
    began = time.perf_counter()
    try:
        with time_limit_of(run):
            return _ranked(study, options, run)
    except OutOfTimeError:
        reason = (
            f"The time limit passed before the {len(options):,} ways to build the stages were all "
            'worked out. Allow more time, lower "max_units", or turn "mixing" off.'
        )
        ran = SolverRun("none", time.perf_counter() - began)
        return Selection(nothing, "unknown", ran, reason=reason)


def _ranked(study: RedundancyStudy, options: StageOptions, run: Options) -> Selection:
    if not is_coupled(study):
        return select(formulation.menu_of(study, options), study.goal, run, study.column)
    from problems.redundancy.coupled.search import search

    families = formulation.searched_families(study, options)
    return search(formulation.system_of(study, options, families), study.goal, run, study.column)


def _explained(study: RedundancyStudy, found: Selection, run: Options) -> Selection:
    """Options that were listed to fit the limits cannot show how far those must give way."""
    for factor in _WIDENINGS:
        ceilings = {n: limit * factor for n, limit in study.at_most.items() if limit > 0}
        try:
            options = list_options(study.plant, ceilings)
        except TooManyOptionsError:
            break
        if not can_search(study, options):
            break
        wider = _search(study, options, run)
        if wider.status != "infeasible":  # out of time
            break
        found = replace(wider, run=found.run)
        if factor == np.inf or _is_within(study, found, ceilings):
            return found
    if not found.shortfalls:
        return found
    note = "What could be met was sought only near the limits, as there are too many options."
    reason = found.reason.replace(" possible is ", " found is ")
    return replace(found, warnings=(*found.warnings, note), reason=reason)


def _is_within(study: RedundancyStudy, found: Selection, ceilings: Mapping[str, float]) -> bool:
    """Whether some resource's nearest value was found, and each among options listed in full."""
    nearest = [s for s in found.shortfalls if s.measure in study.plant.resources]
    return bool(nearest) and all(
        s.nearest is not None and s.nearest <= ceilings.get(s.measure, np.inf) for s in nearest
    )


def _beyond_cap(
    study: RedundancyStudy, found: Selection, run: Options
) -> tuple[StageOptions, Selection] | None:
    plant = study.plant
    roomier = np.where(plant.mixing, DEFAULT_MAX_UNITS + 2, 2 * DEFAULT_MAX_UNITS)
    caps = np.where(plant.capped_by_default, roomier, plant.max_units)
    try:
        options = list_options(replace(plant, max_units=caps), study.at_most)
    except TooManyOptionsError:
        return None
    if not can_search(study, options):
        return None
    seconds = min(max(_PROBE_SECONDS, 2 * found.run.seconds), run.time_limit or np.inf)
    better = _search(study, options, Options(top=1, time_limit=seconds))
    return (options, better) if better.status in ("optimal", "infeasible") else None


def _comes_nearer(roomier: Selection, capped: Selection) -> bool:
    """Of two searches that found no design, whether the first misses some limit by less."""
    known = {(s.measure, s.limit): s.nearest for s in capped.shortfalls}
    return any(
        (before := known.get((s.measure, s.limit))) is None
        or abs(s.nearest - s.limit) < (1 - 1e-9) * abs(before - s.limit)
        for s in roomier.shortfalls
        if s.nearest is not None
    )


def _searched(study: RedundancyStudy, options: StageOptions, found: Selection) -> Measures:
    family = FAMILY_OF.get(study.goal.objective or "")
    return formulation.measures_of(study, options, found.choices[:1], [family] if family else [])[0]


def _is_better(study: RedundancyStudy, measures: Measures, than: Measures) -> bool:
    goal = study.goal.canonical()
    name = goal.objective or "cost"
    return not Limit(name, goal.maximise, measures[name] or 0.0).met_by(than)
