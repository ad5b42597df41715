"""The keys of a redundancy study."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar, Literal, Self

from pydantic import Field

from problems.errors import Fault
from problems.fields import Duration, Flag, Name, PositiveCount, PositiveDuration, Share
from problems.goal import Goal
from problems.measures import Column
from problems.redundancy import checks
from problems.redundancy.coupled.structure import Structure
from problems.redundancy.measures import FAMILIES, FAMILY_OF, MEASURES
from problems.redundancy.plant import DEFAULT_MAX_UNITS, Plant, plant_from
from problems.redundancy.rows import MEANING, ComponentRow, DesignRow, StageRow, Standby
from problems.study import Study


class RedundancyStudy(Study):
    """Which component, and how many of it, at each stage."""

    measures: ClassVar[tuple[Column, ...]] = MEASURES

    kind: Literal["redundancy"] = "redundancy"
    components: tuple[ComponentRow, ...] = Field(description="The candidates for each stage")
    stages: tuple[StageRow, ...] = Field((), description="Settings of single stages")
    baseline: tuple[DesignRow, ...] | None = Field(None, description="The design in service")
    mission_time: PositiveDuration | None = Field(
        None, description="The time over which reliability is taken from lifetimes"
    )
    structure: Structure | None = Field(None, description="How the stages connect; else in series")
    frontier: tuple[Name, ...] | None = Field(
        None, description="Measures over which to list every non-dominated design"
    )

    need: PositiveCount = Field(1, description=MEANING["need"])
    max_units: PositiveCount | None = Field(
        None, description=f"{MEANING['max_units']}; {DEFAULT_MAX_UNITS} if not given"
    )
    mixing: Flag = Field(False, description=MEANING["mixing"])
    standby: Standby = Field("hot", description=MEANING["standby"])
    switch_success: Share = Field(1.0, description=MEANING["switch_success"])
    failover_time: Duration = Field(0.0, description=MEANING["failover_time"])
    common_cause: Share = Field(0.0, description=MEANING["common_cause"])
    copies: PositiveCount = Field(1, description=MEANING["copies"])
    subsystem: Name | None = Field(None, description=MEANING["subsystem"])

    @cached_property
    def plant(self) -> Plant:
        """The tables as columns, with the defaults filled in."""
        defaults = {key: getattr(self, key) for key in MEANING}
        return plant_from(self.components, self.stages, defaults, self.mission_time)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy, which reads its own tables afresh."""
        copy = super().model_copy(update=update, deep=deep)
        copy.__dict__.pop("plant", None)
        return copy

    @property
    def goal(self) -> Goal:
        """Where no objective is named: the least cost for a floor, or the most for a budget."""
        goal = super().goal
        if goal.objective or not (goal.limits or self.frontier):
            return goal
        if self.frontier or any(limit.measure in FAMILY_OF for limit in goal.limits):
            return Goal("cost", False, goal.limits)
        return Goal(FAMILIES[self.main_family][0].key, True, goal.limits)

    @property
    def named_measures(self) -> list[str]:
        """The measures that the objective, the limits and `frontier` name, in that order."""
        return list(dict.fromkeys(name for _, name in self.mentions(self.frontier)))

    @property
    def named_families(self) -> list[str]:
        """The reliability measures that the goal and `frontier` rest on."""
        named = (self.goal.objective, *self.named_measures)
        return list(dict.fromkeys(FAMILY_OF[name] for name in named if name in FAMILY_OF))

    @property
    def main_family(self) -> str:
        """The reliability measure that the study is about: the first named, or else defined."""
        named = [FAMILY_OF[name] for name in self.named_measures if name in FAMILY_OF]
        defined = [family for family in FAMILIES if family in self.plant.defined]
        return (*named, *defined, "unavailability")[0]

    def faults(self) -> Iterator[Fault]:
        """What is wrong across keys and rows, and what is asked for but not modelled."""
        yield from super().faults()
        yield from checks.faults(self)

    def cautions(self) -> Iterator[Fault]:
        """Input that has no effect, and what was read into a study with no objective."""
        yield from checks.cautions(self)
