"""A study's components and stages as columns, so that all stages are worked on at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from problems.lifetimes import Lifetime
from problems.redundancy.rows import ComponentRow, StageRow
from problems.units import complement
from solvers.arrays import Bools, Floats, Ints

DEFAULT_MAX_UNITS = 4
UNLIMITED = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Components:
    """The components table, in its own order. NaN stands for an empty cell.

    `law` indexes `laws`, which are lifetimes of mean 1; the first is the exponential.
    """

    names: Sequence[str]
    stage: Ints
    rate: Floats
    mttr: Floats
    law: Ints
    laws: tuple[Lifetime, ...]
    unreliability: Floats
    unavailability: Floats
    min_units: Ints
    max_units: Ints

    @cached_property
    def repair_rate(self) -> Floats:
        """1 / mttr, and 0 for a unit that is not repaired."""
        return np.where(np.isnan(self.mttr), 0.0, 1 / self.mttr)

    @cached_property
    def down_odds(self) -> Floats:
        """A unit's downtime over its uptime."""
        with np.errstate(divide="ignore"):
            fixed = self.unavailability / (1 - self.unavailability)
        odds = np.where(np.isnan(self.rate), fixed, self.rate * self.mttr)
        return np.where(self.rate == 0, 0.0, odds)

    def unit_loss(self, rows: Ints, times: Floats) -> Floats:
        """-ln P(a new unit lasts), by row and time. A fixed reliability holds at any time."""
        hazard = np.outer(self.rate[rows], times)
        is_fixed, laws = np.isnan(self.rate[rows]), self.law[rows]
        with np.errstate(divide="ignore"):
            hazard[is_fixed] = -np.log1p(-self.unreliability[rows[is_fixed], None])
        for law in set(laws[laws > 0].tolist()):
            hazard[laws == law] = self.laws[law].cumulative_hazard(hazard[laws == law])
        return hazard

    def lifetime(self, row: int) -> Lifetime:
        """The lifetime of a component that has one."""
        law, rate = self.laws[self.law[row]], float(self.rate[row])
        return Lifetime(1 / rate if rate else np.inf, law.law, law.shape)


@dataclass(frozen=True, eq=False)
class Plant:
    """Everything that a design's measures depend on. The arrays have one entry per stage."""

    components: Components
    resources: Mapping[str, Floats]
    mission_time: float | None
    stage_names: Sequence[str]
    need: Ints
    max_units: Ints
    capped_by_default: Bools
    mixing: Bools
    allows_hot: Bools
    allows_cold: Bools
    switch_success: Floats
    failover_time: Floats
    common_cause: Floats
    copies: Ints
    subsystem: Sequence[str | None]

    @cached_property
    def service_order(self) -> Ints:
        """Component rows by stage, and within a stage in the order in which units take service."""
        c = self.components
        return np.lexsort((c.unavailability, c.unreliability, c.mttr, c.rate, c.stage))

    @cached_property
    def starts(self) -> Ints:
        """Stage s owns `service_order[starts[s]:starts[s + 1]]`."""
        return np.concatenate([[0], np.cumsum(np.bincount(self.components.stage))])

    @cached_property
    def row_of(self) -> Mapping[tuple[str, str], int]:
        """The row of each (stage, component)."""
        stages = (self.stage_names[stage] for stage in self.components.stage.tolist())
        return {key: row for row, key in enumerate(zip(stages, self.components.names, strict=True))}

    @cached_property
    def is_repaired(self) -> Bools:
        """Whether each stage has a component with an `mttr`."""
        return np.bincount(self.components.stage, self.components.repair_rate) > 0

    def names_of(self, stages: Bools) -> list[str]:
        """The names of the stages that are flagged."""
        return list(compress(self.stage_names, stages.tolist()))

    @cached_property
    def lacking(self) -> Mapping[str, Bools]:
        """For each family of measures, the components whose data do not define it."""
        c = self.components
        no_lifetime, no_downtime = np.isnan(c.rate), np.isnan(c.down_odds)
        return {
            "unavailability": no_downtime,
            "unreliability": np.isnan(c.unreliability) & (no_lifetime | (not self.mission_time)),
            "mttf": no_lifetime,
            "mean_up_time": no_lifetime | no_downtime,
        }

    @cached_property
    def defined(self) -> frozenset[str]:
        """The families of measures that the data of every component define."""
        return frozenset(name for name, rows in self.lacking.items() if not rows.any())


def plant_from(
    rows: Sequence[ComponentRow],
    stages: Sequence[StageRow],
    defaults: Mapping[str, Any],
    mission_time: float | None,
) -> Plant:
    """Gather the rows into columns. `defaults` has a value for every stage setting."""
    index = {name: s for s, name in enumerate(dict.fromkeys(row.stage for row in rows))}
    settings = {key: [default] * len(index) for key, default in defaults.items()}
    for stage in stages:
        for key in stage.model_fields_set - {"stage"}:
            if stage.stage in index and getattr(stage, key) is not None:
                settings[key][index[stage.stage]] = getattr(stage, key)
    resources = {"cost": _floats([row.cost for row in rows])}
    for name in dict.fromkeys(name for row in rows for name in row.resources):
        resources.setdefault(name, _floats([row.resources.get(name) for row in rows]))
    return Plant(
        components=_components(rows, index),
        resources=resources,
        mission_time=mission_time,
        stage_names=tuple(index),
        need=np.array(settings["need"]),
        max_units=np.array([cap or DEFAULT_MAX_UNITS for cap in settings["max_units"]]),
        capped_by_default=np.array([cap is None for cap in settings["max_units"]]),
        mixing=np.array(settings["mixing"]),
        allows_hot=np.array([mode != "cold" for mode in settings["standby"]]),
        allows_cold=np.array([mode != "hot" for mode in settings["standby"]]),
        switch_success=_floats(settings["switch_success"]),
        failover_time=_floats(settings["failover_time"]),
        common_cause=_floats(settings["common_cause"]),
        copies=np.array(settings["copies"]),
        subsystem=settings["subsystem"],
    )


def _components(rows: Sequence[ComponentRow], index: Mapping[str, int]) -> Components:
    laws = {Lifetime(1.0): 0}
    law = np.zeros(len(rows), dtype=np.int64)
    for number, row in enumerate(rows):
        if row.life and (life := row.lifetime) and not life.is_exponential:
            law[number] = laws.setdefault(Lifetime(1.0, life.law, life.shape), len(laws))
    return Components(
        names=[row.component for row in rows],
        stage=np.array([index[row.stage] for row in rows]),
        rate=_floats([1 / row.mtbf if row.mtbf else row.failure_rate for row in rows]),
        mttr=_floats([row.mttr for row in rows]),
        law=law,
        laws=tuple(laws),
        unreliability=_floats([_missing(row.reliability, row.unreliability) for row in rows]),
        unavailability=_floats([_missing(row.availability, row.unavailability) for row in rows]),
        min_units=np.array([row.min_units or 1 for row in rows]),
        max_units=np.array([UNLIMITED if r.max_units is None else r.max_units for r in rows]),
    )


def _missing(share: float | None, given_complement: float | None) -> float | None:
    return given_complement if share is None else complement(share)


def _floats(values: Sequence[float | None]) -> Floats:
    return np.array(values, dtype=float)
