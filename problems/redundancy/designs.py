"""Designs as rows of stage, component and units, and the builds that they stand for."""

from collections.abc import Iterator, Sequence

import numpy as np

from problems.checks import repeated_rows
from problems.errors import Fault, Location, StudyError, quoted, suggestion
from problems.exhibits import Cell
from problems.formatting import listing
from problems.redundancy.builds import Builds
from problems.redundancy.listing import MOST_UNITS
from problems.redundancy.options import StageOptions
from problems.redundancy.plant import Plant
from problems.redundancy.rows import DesignRow
from problems.result import Design
from solvers.arrays import Ints

#: Looking for the nearest name is slow in a long table, so only the first faults get one.
_MOST_SUGGESTIONS = 5


def shows_standby(plant: Plant) -> bool:
    """Whether the way reserves wait is part of the decision, and so of a design's rows."""
    return bool((plant.allows_hot & plant.allows_cold).any())


def design_rows(builds: Builds, choices: Ints) -> list[Design]:
    """The rows of each design, which picks a build per stage. Designs share equal rows.

    Within a stage, components keep the order of their table.
    """
    plant = builds.plant
    build, slot = np.nonzero(builds.units)
    order = np.lexsort((builds.parts[build, slot], build))
    build, slot = build[order], slot[order]
    columns = (builds.stage[build], builds.parts[build, slot], builds.units[build, slot])
    stages, names = plant.stage_names, plant.components.names
    rows: list[dict[str, Cell]] = [
        {"stage": stages[stage], "component": names[part], "units": units}
        for stage, part, units in zip(*(column.tolist() for column in columns), strict=True)
    ]
    if shows_standby(plant):
        for row, cold in zip(rows, builds.cold[build].tolist(), strict=True):
            row["standby"] = "cold" if cold else "hot"
    shared = np.fromiter(rows, dtype=object, count=len(rows))
    row_in = np.full(builds.units.shape, -1)
    row_in[builds.units > 0] = np.arange(len(rows))
    return [shared[own[own >= 0]].tolist() for own in (row_in[choice] for choice in choices)]


def design_from(plant: Plant, rows: Sequence[DesignRow], at: Location) -> StageOptions:
    """The builds of a given design, which may lie outside the caps on units and on mixing."""
    if faults := list(_name_faults(plant, rows, at)):
        raise StudyError(*faults)
    place = np.argsort(plant.service_order).tolist()
    held: list[list[tuple[int, int, int]]] = [[] for _ in plant.stage_names]
    cold = ~plant.allows_hot
    for row in rows:
        part = plant.row_of[row.stage, row.component]
        stage = plant.components.stage[part]
        if row.units:
            held[stage].append((place[part], part, row.units))
        if row.standby:
            cold[stage] = row.standby == "cold"
    size = np.array([sum(units for *_, units in parts) for parts in held])
    if faults := list(_size_faults(plant, size.tolist(), at)):
        raise StudyError(*faults)
    width = max(map(len, held))
    slots = np.array([sorted(p) + [(0, min(p)[1], 0)] * (width - len(p)) for p in held])
    stages = np.arange(len(held))
    return StageOptions(plant, stages, slots[..., 1], slots[..., 2], cold & (size > plant.need))


def _name_faults(plant: Plant, rows: Sequence[DesignRow], at: Location) -> Iterator[Fault]:
    stages, unknown = set(plant.stage_names), 0
    repeated = repeated_rows((row.stage, row.component) for row in rows)
    modes: dict[str, str] = {}
    for number, row in enumerate(rows):
        if (row.stage, row.component) not in plant.row_of:
            unknown += 1
            known = plant.row_of if unknown <= _MOST_SUGGESTIONS else ()
            if row.stage in stages:
                hint = suggestion(row.component, (c for s, c in known if s == row.stage))
                message = f"stage {quoted(row.stage)} has no component {quoted(row.component)}."
                yield Fault((*at, number, "component"), message + hint)
            else:
                hint = suggestion(row.stage, dict.fromkeys(s for s, _ in known))
                yield Fault((*at, number, "stage"), f"there is no stage {quoted(row.stage)}.{hint}")
        elif number in repeated:
            message = f"{quoted(row.component)} is listed twice for stage {quoted(row.stage)}."
            yield Fault((*at, number, "component"), message)
        elif row.standby and modes.setdefault(row.stage, row.standby) != row.standby:
            yield Fault((*at, number, "standby"), f"{quoted(row.stage)} is both hot and cold.")


def _size_faults(plant: Plant, sizes: list[int], at: Location) -> Iterator[Fault]:
    if missing := [quoted(name) for name, n in zip(plant.stage_names, sizes, strict=True) if not n]:
        yield Fault(at, f"every stage needs units, and there are none for {listing(missing)}.")
    for name, size, need in zip(plant.stage_names, sizes, plant.need.tolist(), strict=True):
        if 0 < size < need:
            yield Fault(at, f"stage {quoted(name)} needs {need} units to work, but has {size}.")
        if size > MOST_UNITS:
            yield Fault(at, f"stage {quoted(name)} has {size:,} units; the most is {MOST_UNITS:,}.")
