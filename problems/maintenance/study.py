"""The keys of a maintenance study."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, WrapValidator

from problems.checks import frontier_faults, listed_twice, repeated_rows, unknown_measure
from problems.errors import Fault, quoted, suggestion
from problems.fields import (
    Amount,
    Duration,
    Flag,
    Name,
    PositiveCount,
    PositiveDuration,
    Rate,
    Share,
)
from problems.goal import Goal
from problems.measures import AVAILABILITY, COST, DOWNTIME, UNAVAILABILITY, Column
from problems.study import Study
from problems.tables import Model, Row
from problems.units import HOURS_PER_YEAR

NEVER = math.inf
SHORTEST_PERIOD = 1 / 60
LONGEST_TIME = 1000 * HOURS_PER_YEAR
MOST_STATIONS_PER_CREW = 2000
MOST_PLANS = 20_000

PERIOD = Column("period", "Period", "hours")
CREW = Column("crew", "Crew", "text")
EMERGENCY_RATE = Column("emergency_rate", "Emergency rate", "rate")
PRE_EMERGENCY_RATE = Column("pre_emergency_rate", "Pre-emergency rate", "rate")
CREW_LOAD = Column("crew_load", "Crew load", "share")
DROPPED_ORDERS = Column("dropped_orders", "Orders dropped", "share")


def _within(least: float, most: float, words: str, unit: str = "h") -> AfterValidator:
    def check(value: float) -> float:
        if value and not least <= value <= most:
            raise ValueError(f"{value:g} {unit} is outside what can be modelled, {words}.")
        return value

    return AfterValidator(check)


def _or_never(value: object, read: Callable[[object], float]) -> float:
    is_never = value.strip().lower() == "never" if isinstance(value, str) else value == NEVER
    return NEVER if is_never else read(value)


def _form(value: object) -> str:
    if isinstance(value, Mapping | Span):
        return "range"
    return "list" if isinstance(value, list | tuple) else "one"


_TASK = _within(1e-9, LONGEST_TIME, "1e-9 h to 1000 y")
StationRate = Annotated[Rate, _within(1e-20, 100, "1e-20 to 100 /h", "/h")]
Period = Annotated[
    PositiveDuration,
    _within(SHORTEST_PERIOD, LONGEST_TIME, '1 min to 1000 y or "never"'),
    WrapValidator(_or_never, json_schema_input_type=float | str),
]


class Span(Model):
    """Every period in a range."""

    start: Period = Field(24.0, alias="from", description="The shortest period")
    to: Period = Field(NEVER, description='The longest period, or "never"')


Periods = Annotated[
    Annotated[Period, Tag("one")]
    | Annotated[tuple[Period, ...], Field(min_length=1), Tag("list")]
    | Annotated[Span, Tag("range")],
    Discriminator(_form),
]


class Crew(Row):
    """One way to staff the work: `count` like crews, each with its own share of the stations."""

    named_by = ("crew",)

    crew: Name = Field(description="The name of this alternative")
    repair_time: Annotated[PositiveDuration, _TASK] = Field(
        description="Mean time of an emergency repair, travel included"
    )
    cost: Amount | None = Field(None, description="Cost of one crew a year")
    count: PositiveCount = Field(1, description="Crews, among which the stations are split evenly")


class Plan(Row):
    """A plan in service."""

    named_by = ("crew",)

    crew: Name = Field(description="A row of the crews")
    period: Period = Field(description='Time between rounds, or "never"')


class MaintenanceStudy(Study):
    """How seldom the rounds may be, how slow the repairs, and which plan is best."""

    measures: ClassVar[tuple[Column, ...]] = (
        *(COST, AVAILABILITY, EMERGENCY_RATE, CREW_LOAD, PERIOD, UNAVAILABILITY, DOWNTIME),
        PRE_EMERGENCY_RATE,
        Column("emergencies_per_year", "Emergencies a year"),
        Column("latent_share", "Latent share", "share"),
        Column("visits_per_year", "Visits a year"),
        DROPPED_ORDERS,
    )

    kind: Literal["maintenance"] = "maintenance"
    stations: PositiveCount = Field(description="How many stations there are")
    sudden_rate: StationRate = Field(description="Rate at which a working station fails outright")
    hidden_rate: StationRate = Field(description="Rate at which a sound station turns latent")
    escalation_rate: StationRate = Field(description="Extra failure rate of a latent station")
    travel_time: Annotated[Duration, _TASK] = Field(description="Mean travel to a visit")
    inspection_time: Annotated[PositiveDuration, _TASK] = Field(description="Mean inspection")
    fix_time: Annotated[Duration, _TASK] = Field(description="Mean fix of a latent fault")
    detection: Share = Field(1.0, description="Chance that an inspection finds a latent fault")
    outage_share: Share = Field(1.0, description="Share of a station off in inspection and fix")
    latent_is_down: Flag = Field(False, description="Count latent stations as unavailable")
    initial_latent: Share = Field(0.0, description="Share of stations latent at commissioning")
    period: Periods = Field(
        default_factory=lambda: Span.model_validate({}),
        description='Time between rounds: one, a list, or {from, to}; "never" is no rounds',
    )
    crews: tuple[Crew, ...] = Field(min_length=1, max_length=200, description="The alternatives")
    visit_cost: Amount = Field(0.0, description="Cost of a completed visit")
    emergency_cost: Amount = Field(0.0, description="Cost of an emergency")
    downtime_cost: Amount = Field(0.0, description="Cost of a station-hour down")
    baseline: tuple[Plan, ...] | None = Field(None, description="The plan in service: one row")
    frontier: tuple[Name, ...] | None = Field(
        None, description="The measures to trade off; by default cost and unavailability"
    )

    @property
    def goal(self) -> Goal:
        """Where no objective is named: the least cost, or with no prices the longest period."""
        goal = super().goal
        if goal.objective:
            return goal
        if self.has_costs or self._running_costs:
            return Goal("cost", False, goal.limits)
        if self.is_one_plan:
            return goal
        return Goal("period", True, goal.limits)

    @property
    def has_costs(self) -> bool:
        """Whether the crews are priced, so that a plan has a cost."""
        return any(crew.cost is not None for crew in self.crews)

    @property
    def is_one_plan(self) -> bool:
        """Whether there is nothing to choose."""
        return len(self.crews) == len(self.listed_periods) == 1

    @property
    def _running_costs(self) -> list[str]:
        keys = ("visit_cost", "emergency_cost", "downtime_cost")
        return [key for key in keys if getattr(self, key)]

    @property
    def listed_periods(self) -> list[float]:
        """The periods to choose from, shortest first; none if the study gives a range."""
        if isinstance(self.period, Span):
            return [self.period.to] if self.period.start == self.period.to else []
        return sorted(set(self.period)) if isinstance(self.period, tuple) else [self.period]

    @property
    def span(self) -> tuple[float, float]:
        """The periods among which the limits are sought: the range, or else a day to never."""
        if isinstance(self.period, Span) and not self.listed_periods:
            return self.period.start, self.period.to
        return min(24.0, self.listed_periods[0]), NEVER

    def faults(self) -> Iterator[Fault]:
        """What is wrong across keys and rows."""
        yield from super().faults()
        yield from self._goal_faults()
        yield from self._crew_faults()
        if isinstance(self.period, Span) and self.period.start > self.period.to:
            start, to = self.period.start, self.period.to
            yield Fault(("period",), f'"from" ({start:g} h) is longer than "to" ({to:g} h).')
        if (plans := len(self.crews) * len(self.listed_periods)) > MOST_PLANS:
            yield Fault(("period",), f"{plans:,} plans are more than {MOST_PLANS:,}; give a range.")
        if self.baseline is not None and len(self.baseline) != 1:
            yield Fault(
                ("baseline",), f"give one row of crew and period, not {len(self.baseline)}."
            )
        names = [crew.crew for crew in self.crews]
        for row, plan in enumerate(self.baseline or ()):
            if plan.crew not in names:
                yield Fault(("baseline", row, "crew"), no_such_crew(plan.crew, names))

    def cautions(self) -> Iterator[Fault]:
        """Input that is accepted but probably not meant."""
        for key in ("sudden_rate", "hidden_rate"):
            if (rate := getattr(self, key)) >= 0.01:
                message = f'{rate:g} is read as per hour. If it is per year, write "{rate:g} /y".'
                yield Fault((key,), message)
        for key in () if self.has_costs else self._running_costs:
            yield Fault((key,), 'this is not used, since the crews have no "cost".')

    def _goal_faults(self) -> Iterator[Fault]:
        known = [column.key for column in self.measures]
        for at, name in self.mentions(self.frontier):
            if name not in known:
                yield unknown_measure(at, name, known)
        yield from frontier_faults(self.frontier)

    def _crew_faults(self) -> Iterator[Fault]:
        goal, repeated = self.goal, repeated_rows(crew.crew for crew in self.crews)
        named = (goal.objective, *self.at_least, *self.at_most, *(self.frontier or ()))
        needs_cost = self.has_costs or "cost" in named
        for row, crew in enumerate(self.crews):
            if row in repeated:
                yield listed_twice(("crews", row, "crew"), crew.crew)
            if needs_cost and crew.cost is None:
                message = "a cost is needed to compare the plans by cost; write 0 if there is none."
                yield Fault(("crews", row, "cost"), message)
            if crew.count > self.stations:
                message = (
                    f"{crew.count:,} crews are more than there are stations ({self.stations:,})."
                )
                yield Fault(("crews", row, "count"), message)
            elif self.stations > crew.count * MOST_STATIONS_PER_CREW:
                message = (
                    f"one crew may have up to {MOST_STATIONS_PER_CREW:,} stations, so "
                    f"{self.stations:,} stations need more crews than {crew.count:,}."
                )
                yield Fault(("crews", row, "count"), message)


def no_such_crew(name: str, known: list[str]) -> str:
    """The message for a plan whose crew is not among the alternatives."""
    return f"{quoted(name)} is not one of the crews.{suggestion(name, known)}"
