"""The rows of a redundancy study's tables."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from problems.fields import (
    Amount,
    AnyCase,
    Count,
    Duration,
    Flag,
    Name,
    PositiveCount,
    PositiveDuration,
    Share,
)
from problems.lifetimes import LifetimeRow
from problems.tables import ResourceRow, Row

Standby = Annotated[Literal["hot", "cold", "best"], AnyCase]

#: What each stage setting means, in the `stages` table and as a default at the top of the study.
MEANING = {
    "need": "Units that must work for the stage to work: the k of k-out-of-n",
    "max_units": "Most units in the stage",
    "mixing": "Whether the stage may hold different components side by side",
    "standby": "Whether reserves run (hot), wait unpowered (cold), or do whichever is best",
    "switch_success": "Chance that the changeover to a reserve works",
    "failover_time": "Mean outage while a reserve takes over",
    "common_cause": "Share of a unit's failures that take the whole stage down: the beta factor",
    "copies": "Number of such stages in series, all built alike",
    "subsystem": "Group under which the stage's cost and downtime are added up",
}


class ComponentRow(LifetimeRow, ResourceRow):
    """A candidate for a stage."""

    named_by: ClassVar[tuple[str, ...]] = ("stage", "component")

    stage: Name = Field(description="The stage that the component can serve")
    component: Name = Field(description="Name of the component")
    cost: Amount = Field(description="Cost of one unit")
    mttr: PositiveDuration | None = Field(None, description="Mean time to repair a unit")
    reliability: Share | None = Field(None, description="Chance that a unit lasts the mission")
    unreliability: Share | None = Field(None, description="One minus the reliability")
    availability: Share | None = Field(None, description="Share of time that a unit is up")
    unavailability: Share | None = Field(None, description="One minus the availability")
    min_units: Count | None = Field(None, description="Fewest units, if the component is used")
    max_units: Count | None = Field(None, description="Most units; 0 rules the component out")

    @model_validator(mode="after")
    def _check_data(self) -> Self:
        has_lifetime = self.mtbf is not None or self.failure_rate is not None
        shares = ("reliability", "unreliability", "availability", "unavailability")
        fixed = [name for name in shares if getattr(self, name) is not None]
        if has_lifetime and fixed:
            raise ValueError(f'give a lifetime or a fixed "{fixed[0]}", not both.')
        if not has_lifetime and not fixed:
            raise ValueError('give an "mtbf", a "failure_rate", "reliability" or "availability".')
        if self.mttr is not None and not has_lifetime:
            raise ValueError(f'an "mttr" ({self.mttr:g} h) needs an "mtbf" or a "failure_rate".')
        for name in ("reliability", "availability"):
            if name in fixed and f"un{name}" in fixed:
                raise ValueError(f'give "{name}" or "un{name}", not both.')
        if self.min_units and self.max_units and self.min_units > self.max_units:
            raise ValueError(f"min_units {self.min_units} is above max_units {self.max_units}.")
        return self


class StageRow(Row):
    """A stage's settings. An empty cell takes the study's default."""

    named_by: ClassVar[tuple[str, ...]] = ("stage",)

    stage: Name = Field(description="A stage of the components table")
    need: PositiveCount | None = Field(None, description=MEANING["need"])
    max_units: PositiveCount | None = Field(None, description=MEANING["max_units"])
    mixing: Flag | None = Field(None, description=MEANING["mixing"])
    standby: Standby | None = Field(None, description=MEANING["standby"])
    switch_success: Share | None = Field(None, description=MEANING["switch_success"])
    failover_time: Duration | None = Field(None, description=MEANING["failover_time"])
    common_cause: Share | None = Field(None, description=MEANING["common_cause"])
    copies: PositiveCount | None = Field(None, description=MEANING["copies"])
    subsystem: Name | None = Field(None, description=MEANING["subsystem"])


class DesignRow(Row):
    """Units of one component in a design, such as the one in service."""

    named_by: ClassVar[tuple[str, ...]] = ("stage", "component")

    stage: Name = Field(description="A stage of the components table")
    component: Name = Field(description="One of that stage's components")
    units: Count = Field(description="Units of it in the stage")
    standby: Annotated[Literal["hot", "cold"], AnyCase] | None = Field(
        None, description="How the reserves wait, if not as the stage's setting says"
    )
