"""The rows of a spares study's tables: module types, and what a design holds of each."""

import math
import re
from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from problems import units
from problems.errors import quoted
from problems.fields import (
    Amount,
    Count,
    Duration,
    Measured,
    Name,
    Positive,
    PositiveCount,
    PositiveDuration,
    Rate,
    Share,
)
from problems.lifetimes import Law, Lifetime, LifetimeRow, lifetime_from
from problems.spares.module import Module
from problems.tables import ResourceRow, Row

DEFAULT_MAX_REDUNDANT = 2
#: A resource whose name ends so counts the modules at one site, not all that are bought.
PER_SITE = "_per_site"
MOST_MAIN, MOST_REDUNDANT, MOST_SPARES, MOST_PERIODS = 900, 50, 1_000_000, 100


def at_most(limit: float, unit: str = "") -> AfterValidator:
    """Refuses a size far above any real one."""

    def check(value: float) -> float:
        if value > limit:
            raise ValueError(f"{value:,.15g}{unit} is above the limit of {limit:,.15g}{unit}.")
        return value

    return AfterValidator(check)


def parse_period(value: object) -> float | None:
    """Hours between checks; None for `none`."""
    if value is None or (isinstance(value, str) and value.strip().lower() == "none"):
        return None
    hours = units.parse_duration(value)
    if hours <= 0:
        raise ValueError(f'{quoted(value)} must be more than 0. For no checks write "none".')
    return hours


def parse_periods(value: object) -> tuple[float | None, ...]:
    """Distinct periods from one, a list, or one cell such as `none; 3 mo; 1 y`."""
    if isinstance(value, str):
        if re.search(r"[0-9],[0-9]", value):
            raise ValueError(
                f"{quoted(value)} is ambiguous: the comma may part periods or decimals. "
                'Write it like "1.5 mo; 1 y".'
            )
        value = [part.strip() for part in re.split("[;,|]", value) if part.strip()]
    listed = list(value) if isinstance(value, list | tuple) else [value]
    if not 0 < len(listed) <= MOST_PERIODS:
        raise ValueError(f'give 1 to {MOST_PERIODS} periods, not {len(listed):,}; "none" is one.')
    return tuple(dict.fromkeys(map(parse_period, listed)))


_WRITTEN = {"type": ["number", "string", "null"]}
Period = Annotated[
    float | None, BeforeValidator(parse_period), WithJsonSchema(_WRITTEN), Measured("duration")
]
Periods = Annotated[
    tuple[float | None, ...],
    BeforeValidator(parse_periods),
    WithJsonSchema({"anyOf": [_WRITTEN, {"type": "array", "items": _WRITTEN}]}),
    Measured("duration"),
]
Redundant = Annotated[Count, at_most(MOST_REDUNDANT)]
Spares = Annotated[Count, at_most(MOST_SPARES)]


class ModuleRow(LifetimeRow, ResourceRow):
    """A type of module: how it fails, what that costs, and what may be chosen for it."""

    named_by: ClassVar[tuple[str, ...]] = ("module",)

    module: Name = Field(description="Name of the module type")
    main: Annotated[PositiveCount, at_most(MOST_MAIN)] = Field(
        1, description="Modules that must work at each site"
    )
    price: Amount = Field(description="Price of one module")
    coverage: Share = Field(1.0, description="Share of permanent failures that monitoring sees")
    intermittent_rate: Rate | None = Field(None, description="Rate of intermittent failures")
    intermittent_mtbf: PositiveDuration | None = Field(
        None, description="Mean time to an intermittent failure, instead of the rate"
    )
    intermittent_life: Law | None = Field(None, description="Law of intermittent failures")
    intermittent_shape: Positive | None = Field(None, description="Shape of that law")
    replace_time: Duration = Field(description="Time to fit a spare after a permanent failure")
    intermittent_time: Duration | None = Field(
        None, description="The same after an intermittent failure; replace_time if not given"
    )
    turnaround: Duration = Field(description="Mean time until a removed module is back in the pool")
    warranty_turnaround: Duration | None = Field(
        None, description="The same under warranty; turnaround if not given"
    )
    min_redundant: Redundant = Field(0, description="Fewest redundant modules at each site")
    max_redundant: Redundant | None = Field(
        None, description=f"Most redundant modules at each site; {DEFAULT_MAX_REDUNDANT} by default"
    )
    min_spares: Spares = Field(0, description="Fewest spares in the pool")
    max_spares: Spares | None = Field(
        None, description="Most spares in the pool; as many as can help if not given"
    )
    check_periods: Periods = Field(
        (None,), description="Times between full checks to choose from; none is a choice"
    )
    check_cost: Amount = Field(0.0, description="Cost of checking one module once")
    labour_cost: Amount = Field(0.0, description="Labour for one removal")
    transport_cost: Amount = Field(0.0, description="Transport for one removal")
    repair_cost: Amount = Field(0.0, description="Repair of one removed module, after the warranty")

    @model_validator(mode="after")
    def _check_laws(self) -> Self:
        if self.lifetime is None:
            raise ValueError('give an "mtbf" or a "failure_rate".')
        try:
            self.intermittent_lifetime()
        except ValueError as error:
            message = re.sub(r'"(life|shape|mtbf)"', r'"intermittent_\1"', str(error))
            message = message.replace('"failure_rate"', '"intermittent_rate"')
            raise ValueError(f"for intermittent failures, {message}") from None
        return self

    def intermittent_lifetime(self) -> Lifetime | None:
        """The law of intermittent failures, if there are any."""
        return lifetime_from(
            self.intermittent_mtbf,
            self.intermittent_rate,
            self.intermittent_life,
            self.intermittent_shape,
        )

    def behaviour(self) -> Module:
        """How one such module fails and is restored."""
        return Module(
            self.lifetime,
            coverage=self.coverage,
            intermittent=self.intermittent_lifetime(),
            replace_time=self.replace_time,
            intermittent_time=self.intermittent_time,
        )

    @property
    def redundancies(self) -> range:
        """The numbers of redundant modules to choose from."""
        default = max(DEFAULT_MAX_REDUNDANT, self.min_redundant)
        most = default if self.max_redundant is None else self.max_redundant
        return range(self.min_redundant, most + 1)

    def times(self) -> Iterator[tuple[str, float | None]]:
        """Each time in hours, or mean time behind a rate, with its column."""
        fitting = ("replace_time", "intermittent_time")
        for key in ("mtbf", "intermittent_mtbf", *fitting, "turnaround", "warranty_turnaround"):
            yield key, getattr(self, key)
        for key in ("failure_rate", "intermittent_rate"):
            yield key, getattr(self, key) and 1 / getattr(self, key)
        yield from (("check_periods", period) for period in self.check_periods)

    def time_away(self, under_warranty: bool) -> float:
        """The turnaround that applies."""
        if under_warranty and self.warranty_turnaround is not None:
            return self.warranty_turnaround
        return self.turnaround


class DesignRow(Row):
    """What a design holds of one module type."""

    named_by: ClassVar[tuple[str, ...]] = ("module",)

    module: Name = Field(description="Name of the module type")
    main: PositiveCount | None = Field(None, description="As in the modules table, if given")
    redundant: Redundant = Field(description="Redundant modules at each site")
    spares: Spares = Field(description="Spares in the pool")
    check_period: Period = Field(None, description="Time between full checks; none if not given")


def hours_between(period: float | None) -> float:
    """A check period for arithmetic: infinite where there are no checks."""
    return math.inf if period is None else period
