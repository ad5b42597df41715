"""What is wrong with a redundancy study across its keys and rows, and what is merely odd."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from problems.checks import listed_twice, repeated_rows, unknown_measure
from problems.errors import Fault, Location, StudyError, quoted, suggestion
from problems.formatting import listing
from problems.redundancy.designs import design_from
from problems.redundancy.listing import depends_on_ceilings, list_options
from problems.redundancy.measures import FAMILIES, FAMILY_OF, MEASURES
from problems.redundancy.plant import DEFAULT_MAX_UNITS, UNLIMITED, Plant
from problems.redundancy.scope import gaps
from solvers.arrays import Bools

if TYPE_CHECKING:
    from problems.redundancy.study import RedundancyStudy

#: One mistake repeated down a long table is reported for this many rows.
_MOST_OF_A_KIND = 50
_MORE_IS_BETTER = ("availability", "reliability", "mttf")
_DATA_FOR = {
    "unavailability": 'an "mttr" beside its lifetime, or a fixed "availability"',
    "unreliability": 'a lifetime or a fixed "reliability"',
    "mttf": 'an "mtbf" or a "failure_rate"',
}


def faults(study: "RedundancyStudy") -> Iterator[Fault]:
    """Everything wrong. What depends on the options is checked once the rest is sound."""
    if not study.components:
        yield Fault(("components",), "the table has no rows.")
        return
    checks = (_repeats, _stage_rows, _goal, _frontier, _data, _caps, _baseline, _structure)
    found = [fault for check in checks for fault in islice(check(study), _MOST_OF_A_KIND)]
    yield from found or _unmodelled(study)


def cautions(study: "RedundancyStudy") -> Iterator[Fault]:
    """Input that is accepted but has no effect, or that was read in one way of several."""
    plant, goal = study.plant, study.goal
    if goal.objective and not (study.minimise or study.maximise):
        verb = "maximise" if goal.maximise else "minimise"
        yield Fault((), f'The study names no objective, so "{verb}: {goal.objective}" is assumed.')
    components = plant.components
    if study.mission_time and np.isnan(components.rate).all():
        yield Fault(("mission_time",), "it has no effect, as no component has a lifetime.")
    if study.structure:
        yield from study.structure.cautions(plant.stage_names)
    if (idle := (plant.failover_time > 0) & ~plant.is_repaired).any():
        message = f'it is downtime, so has no effect without an "mttr" ({_stages(plant, idle)}).'
        yield Fault(_setting(study, idle, "failover_time"), message)
    for row in np.flatnonzero(~_is_usable(plant) & (components.max_units > 0))[:_MOST_OF_A_KIND]:
        message = f"{quoted(components.names[row])} is never chosen: no number of its units suits"
        yield Fault(("components", int(row)), f"{message} {_range(plant, components.stage[row])}.")
    is_above = (components.max_units > DEFAULT_MAX_UNITS) & (components.max_units < UNLIMITED)
    for row in np.flatnonzero(is_above & plant.capped_by_default[components.stage])[:1]:
        yield Fault(
            ("components", int(row), "max_units"),
            f"{components.max_units[row]} is above the default cap of {DEFAULT_MAX_UNITS} units a "
            'stage, which still holds. Set "max_units" for the stage or the study to raise it.',
        )


def _repeats(study: "RedundancyStudy") -> Iterator[Fault]:
    for number in sorted(repeated_rows((row.stage, row.component) for row in study.components)):
        row = study.components[number]
        message = f"{quoted(row.component)} is listed twice for stage {quoted(row.stage)}."
        yield Fault(("components", number, "component"), message)


def _stage_rows(study: "RedundancyStudy") -> Iterator[Fault]:
    known, hints = set(study.plant.stage_names), 3
    repeated = repeated_rows(row.stage for row in study.stages)
    for number, row in enumerate(study.stages):
        if row.stage not in known:
            hint = suggestion(row.stage, study.plant.stage_names) if hints > 0 else ""
            hints -= 1
            message = f"no component is listed for a stage {quoted(row.stage)}.{hint}"
            yield Fault(("stages", number, "stage"), message)
        elif number in repeated:
            yield listed_twice(("stages", number, "stage"), row.stage)


def _goal(study: "RedundancyStudy") -> Iterator[Fault]:
    if study.goal.objective is None and study.baseline is None:
        yield Fault(
            (),
            'The study asks nothing. Add "minimise: cost" with "at_least: {availability: 0.9999}", '
            'or "maximise: availability" with "at_most: {cost: 10000}".',
        )
    known = [*(column.key for column in MEASURES), *study.plant.resources]
    for name in study.named_measures:
        if name not in known:
            yield unknown_measure(_named_at(study, name), name, dict.fromkeys(known))
        elif FAMILY_OF.get(name) == "mean_up_time":
            message = (
                f'{quoted(name)} is reported, but not searched on. Use "availability" or "mttf".'
            )
            yield Fault(_named_at(study, name), message)
    if study.minimise in _MORE_IS_BETTER:
        yield Fault(
            ("minimise",), f'this asks for the worst design. Write "maximise: {study.minimise}".'
        )
    if study.maximise in ("unavailability", "unreliability", "downtime"):
        yield Fault(
            ("maximise",), f'this asks for the worst design. Write "minimise: {study.maximise}".'
        )


def _frontier(study: "RedundancyStudy") -> Iterator[Fault]:
    if study.frontier is None:
        return
    axes = [FAMILY_OF.get(name, name) for name in study.frontier]
    if len(axes) < 2 or len(set(axes)) < len(axes):
        yield Fault(("frontier",), "name two or more different measures, like [cost, reliability].")


def _data(study: "RedundancyStudy") -> Iterator[Fault]:
    """A measure that the study names needs its data on every row."""
    plant, names = study.plant, study.plant.components.names
    for resource, use in plant.resources.items():
        for row in np.flatnonzero(np.isnan(use)).tolist():
            message = f"{quoted(names[row])} has no {resource}. If it uses none, write 0."
            yield Fault(("components", row, resource), message)
    for family in (f for f in _DATA_FOR if f in (*study.named_families, study.main_family)):
        lacking, has_lifetime = plant.lacking[family], ~np.isnan(plant.components.rate)
        if family == "unreliability" and (lacking & has_lifetime).any():
            yield Fault(("mission_time",), 'reliability from lifetimes needs a "mission_time".')
            lacking = lacking & ~has_lifetime
        for row in np.flatnonzero(lacking).tolist():
            at = ("mttr",) if has_lifetime[row] else ()
            message = f"for {FAMILIES[family][0].key}, {quoted(names[row])} needs"
            yield Fault(("components", row, *at), f"{message} {_DATA_FOR[family]}.")


def _caps(study: "RedundancyStudy") -> Iterator[Fault]:
    plant = study.plant
    most = np.where(_is_usable(plant), np.minimum(plant.components.max_units, 1e15), 0)
    is_empty = (np.bincount(plant.components.stage, most) < plant.need) | (
        plant.need > plant.max_units
    )
    yield from _unbuildable(study, is_empty)


def _unbuildable(study: "RedundancyStudy", is_empty: Bools) -> Iterator[Fault]:
    plant = study.plant
    for stage in np.flatnonzero(is_empty).tolist():
        at = _setting(study, np.arange(len(is_empty)) == stage, "need", "max_units")
        name = quoted(plant.stage_names[stage])
        message = f"stage {name} cannot be built: no component suits {_range(plant, stage)}."
        own = plant.components.stage == stage
        if (plant.components.min_units[own] > plant.max_units[stage]).all():
            message += ' Each has a "min_units" above that.'
        if plant.capped_by_default[stage]:
            message += ' Set "max_units" for the stage or the study to raise the cap.'
        yield Fault(at, message)


def _baseline(study: "RedundancyStudy") -> Iterator[Fault]:
    if study.baseline is not None:
        try:
            design_from(study.plant, study.baseline, ("baseline",))
        except StudyError as error:
            yield from error.faults


def _structure(study: "RedundancyStudy") -> Iterator[Fault]:
    if study.structure is None:
        return
    plant = study.plant
    if found := list(study.structure.faults(plant.stage_names)):
        yield from found
        return
    named = filter(None, (study.goal.objective, *study.named_measures))
    asked = {name: _named_at(study, name) for name in named}
    yield from study.structure.repair_faults(
        plant.stage_names, plant.names_of(plant.is_repaired), asked
    )


def _unmodelled(study: "RedundancyStudy") -> Iterator[Fault]:
    if study.goal.objective is None:
        return
    try:
        options = list_options(study.plant, study.at_most)
    except StudyError as error:
        yield from error.faults
        return
    if not np.diff(options.starts).all() and not depends_on_ceilings(study.plant):
        yield from _unbuildable(study, np.diff(options.starts) == 0)
    for family in study.named_families:
        for gap in gaps(options, family):
            stages = np.bincount(options.stage, gap.rows, len(study.plant.stage_names)) > 0
            if gap.key == "mttr":
                parts = options.parts[gap.rows][0]
                row = parts[study.plant.components.repair_rate[parts].argmax()]
                at: Location = ("components", int(row), "mttr")
            else:
                at = _setting(study, stages, gap.key)
            measure, where = FAMILIES[family][0].key, _stages(study.plant, stages)
            yield Fault(at, f"{measure} is not modelled for {gap.combination} ({where}).")


def _is_usable(plant: Plant) -> Bools:
    components, stage = plant.components, plant.components.stage
    fewest = np.maximum(components.min_units, np.where(plant.mixing, 1, plant.need)[stage])
    return fewest <= np.minimum(components.max_units, plant.max_units[stage])


def _range(plant: Plant, stage: int) -> str:
    default = plant.capped_by_default[stage]
    cap = f"{DEFAULT_MAX_UNITS} (the default)" if default else plant.max_units[stage]
    return f"a need of {plant.need[stage]} with max_units {cap}"


def _stages(plant: Plant, stages: Bools) -> str:
    names = list(map(quoted, plant.names_of(stages)))
    return f"stage{'s' * (len(names) > 1)} {listing(names)}"


def _setting(study: "RedundancyStudy", stages: Bools, *keys: str) -> Location:
    """Where the first of these stages got one of these settings."""
    name = study.plant.stage_names[int(stages.argmax())]
    for number, row in enumerate(study.stages):
        if row.stage == name and (given := [k for k in keys if getattr(row, k) is not None]):
            return ("stages", number, given[0])
    return (next((key for key in keys if key in study.model_fields_set), keys[-1]),)


def _named_at(study: "RedundancyStudy", measure: str) -> Location:
    for at, name in study.mentions():
        if name == measure:
            return at
    return ("frontier",) if study.frontier else ()
