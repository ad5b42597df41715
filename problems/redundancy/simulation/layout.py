"""Lay out a design for the simulation, straight from the study's rows and the stated process."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from problems.lifetimes import Lifetime
from problems.redundancy.coupled.structure import IN, OUT, Structure
from problems.redundancy.plant import Components, Plant
from problems.redundancy.simulation.blocks import BLOCK, LOG_HAZARDS, TABULATED, UNIT
from problems.redundancy.simulation.histories import Layout, Routes
from problems.result import Design
from problems.sampling import law_table
from solvers.arrays import Floats

_NEVER = Lifetime(math.inf)
#: The cumulative hazard that stands for a fixed figure of 0: exp(-700) is next to nothing.
_CERTAIN = 700.0


@dataclass(frozen=True)
class Units:
    """Units of one kind that keep a `share` of their life's hazard. An infinite mttr is none."""

    count: int
    life: Lifetime
    mttr: float = math.inf
    share: float = 1.0


@dataclass(frozen=True)
class Group:
    """Blocks that are built alike; a stage is up while all of its blocks are."""

    stage: int
    copies: int
    units: Sequence[Units]
    need: int = 1
    shock: Units = Units(1, _NEVER)
    cold: bool = False
    switch_success: float = 1.0
    failover_time: float = 0.0

    @property
    def size(self) -> int:
        """The units in one block."""
        return sum(kind.count for kind in self.units)


def groups_of(plant: Plant, design: Design, long_run: bool) -> list[Group]:
    """The design's stages, for their long run or else for their first failure."""
    counts: dict[int, dict[int, int]] = defaultdict(dict)
    cold = ~plant.allows_hot
    for line in design:
        row = plant.row_of[str(line["stage"]), str(line["component"])]
        stage = int(plant.components.stage[row])
        counts[stage][row] = int(line["units"] or 0)
        if line.get("standby"):
            cold[stage] = line["standby"] == "cold"
    return [
        group
        for stage in sorted(counts)
        for group in _stage_groups(plant, stage, counts[stage], bool(cold[stage]), long_run)
    ]


def _stage_groups(
    plant: Plant, stage: int, counts: dict[int, int], cold: bool, long_run: bool
) -> Iterator[Group]:
    components, need, copies = plant.components, int(plant.need[stage]), int(plant.copies[stage])
    rows = sorted(counts, key=lambda row: _place_in_service(components, row))
    beta = float(plant.common_cause[stage]) if sum(counts.values()) > 1 else 0.0
    has_fixed = bool(np.isnan(components.rate[rows]).any())
    if long_run and has_fixed:
        own, shared = _fixed_availabilities(plant, {row: counts[row] for row in rows}, beta)
        yield Group(stage, copies, own, need)
        if beta:
            yield Group(stage, copies, [shared])
        return
    units = [_units(plant, row, counts[row]) for row in rows]
    best = max((kind.life for kind in units), key=lambda life: life.mean)
    group = Group(
        stage,
        copies,
        [replace(k, share=1 - beta * k.life.mean * best.rate) if best.rate else k for k in units],
        need,
        Units(1, best if beta else _NEVER, share=beta),
        cold,
    )
    is_best = plant.allows_hot[stage] and plant.allows_cold[stage]
    if cold or not is_best:
        failover_time = float(plant.failover_time[stage]) if long_run else 0.0
        success = float(plant.switch_success[stage])
        group = replace(group, switch_success=success, failover_time=failover_time)
    yield group


def _place_in_service(components: Components, row: int) -> list[float]:
    keys = (components.rate, components.mttr, components.unreliability, components.unavailability)
    return [*(math.inf if math.isnan(key[row]) else key[row] for key in keys), row]


def _hazard(missing: float) -> float:
    return -math.log1p(-missing) if missing < 1 else _CERTAIN


def _units(plant: Plant, row: int, count: int) -> Units:
    """A fixed reliability becomes a constant rate with that chance to last the mission."""
    components = plant.components
    if math.isnan(components.rate[row]):
        hazard = _hazard(components.unreliability[row])
        return Units(count, Lifetime((plant.mission_time or 1) / hazard) if hazard else _NEVER)
    mttr = float(components.mttr[row])
    return Units(count, components.lifetime(row), math.inf if math.isnan(mttr) else mttr)


def _fixed_availabilities(
    plant: Plant, counts: dict[int, int], beta: float
) -> tuple[list[Units], Units]:
    """Each unit's own outages and those that all share, as units that go down and up by turns.

    A fixed availability says nothing of how long an outage is, so any length will do.
    """
    components = plant.components
    mttr = float(np.nanmax([*components.mttr, 1.0]))

    def by_turns(count: int, hazard: float) -> Units:
        return Units(count, Lifetime(mttr / math.expm1(hazard)) if hazard else _NEVER, mttr)

    hazards = {
        row: _hazard(components.unavailability[row])
        if math.isnan(components.rate[row])
        else math.log1p(np.nan_to_num(components.rate[row] * components.mttr[row]))
        for row in counts
    }
    shared = beta * min(hazards.values())
    own = [
        by_turns(count, hazards[row] - shared)
        if beta or math.isnan(components.rate[row])
        else _units(plant, row, count)
        for row, count in counts.items()
    ]
    return own, by_turns(1, shared)


def layout_of(groups: Sequence[Group], routes: Routes) -> Layout:
    """A record for every block and every unit."""
    curves: dict[Lifetime, int] = {}
    blocks, units, first = [], [], 0
    for group in groups:
        kinds = (*group.units, group.shock)
        one = np.array([_unit_record(kind, curves) for kind in kinds], UNIT)
        units.append(np.tile(np.repeat(one, [kind.count for kind in kinds]), group.copies))
        alike = np.zeros(group.copies, BLOCK)
        alike["first"] = first + (group.size + 1) * np.arange(group.copies)
        alike["shock"] = alike["first"] + group.size
        alike["tried_once"] = not any(k.life.rate and k.mttr < math.inf for k in group.units)
        for name in ("stage", "need", "cold", "switch_success", "failover_time"):
            alike[name] = getattr(group, name)
        blocks.append(alike)
        first += len(units[-1])
    table = np.array([_log_ages(life) for life in curves]).reshape(-1, len(LOG_HAZARDS))
    return Layout(np.concatenate(blocks), np.concatenate(units), table, routes)


def _unit_record(kind: Units, curves: dict[Lifetime, int]) -> tuple[float, ...]:
    life = kind.life
    if life.is_exponential:
        life = Lifetime(life.mean / kind.share) if kind.share > 0 else _NEVER
    elif kind.share < 1 - 1e-12:
        # Such a block is followed only to its first failure, so its units are never renewed.
        return (
            TABULATED,
            max(kind.share, 0),
            curves.setdefault(life, len(curves)),
            math.inf,
            0,
            0,
            0,
        )
    return *law_table([life])[0], kind.mttr, 0, 0, 0


def _log_ages(life: Lifetime) -> Floats:
    """The inverse of the cumulative hazard at `LOG_HAZARDS`, by bisection."""
    log_ages = np.full(len(LOG_HAZARDS), math.log(life.mean))
    for stride in 200 * 0.5 ** np.arange(40):
        is_past = life.cumulative_hazard(np.exp(log_ages)) > np.exp(LOG_HAZARDS)
        log_ages += np.where(is_past, -stride, stride)
    return log_ages


def routes_of(structure: Structure | None, stage_names: Sequence[str]) -> Routes:
    """The graph of the edges, or one chain of places for each path."""
    if structure is None:
        return Routes(*np.zeros((3, 0), np.int64))
    stage_of = {name: stage for stage, name in enumerate(stage_names)}
    stages = [0, 0]
    arcs: list[tuple[int, int]] = []
    for path in structure.paths or ():
        arcs += pairwise([0, *range(len(stages), len(stages) + len(path)), 1])
        stages += [stage_of[name] for name in path]
    if structure.edges:
        node = {name: place for place, name in enumerate((IN, OUT, *stage_names))}
        stages += range(len(stage_names))
        arcs = [(node[tail], node[head]) for tail, head in structure.edges]
        arcs += [(head, tail) for tail, head in arcs] if structure.two_way else []
    tails, heads = np.array(sorted(arcs)).T.copy()
    return Routes(np.array(stages), np.searchsorted(tails, np.arange(len(stages) + 1)), heads)
