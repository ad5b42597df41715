"""The keys of a prognosis study."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from problems.checks import listed_twice, repeated_rows
from problems.errors import Fault, quoted, suggestion
from problems.fields import AnyCase, Count, Duration, Name, Number, Positive, Share
from problems.formatting import listing
from problems.lifetimes import LawName, Lifetime, lifetime_from
from problems.measures import Column
from problems.prognosis.records import Readings
from problems.study import Study
from problems.tables import Model, Row
from problems.units import parse_duration

RISK = Column("risk", "Risk of being late", "risk")
TIME_TO_FAILURE = Column("time_to_failure", "Time to failure", "hours")
LATEST_START = Column("latest_start", "Latest start", "hours")
ALARMS = Column("alarms", "Series with an alarm", "count")

WINDOWS = (6, 10_000)
FALSE_ALARMS = (1e-9, 0.5)
RISKS = (1e-7, 0.5)
MOST_SERIES = 100_000
_SMALLEST, _LARGEST = 1e-50, 1e50


class MaintenanceTime(Model):
    """The time from the decision to the finished repair."""

    mean: Duration = Field(description="Its mean")
    life: Annotated[LawName | Literal["fixed"], AnyCase] = Field(
        "exponential", description="Its law; a `fixed` time is always the mean"
    )
    shape: Positive | None = Field(None, description="The law's shape")

    @property
    def law(self) -> Lifetime | float:
        """The law, or the hours if they are fixed."""
        if self.life != "fixed":
            return lifetime_from(self.mean, None, self.life, self.shape) or self.mean
        if self.shape is not None:
            raise ValueError('a fixed time has no "shape".')
        return self.mean

    @model_validator(mode="after")
    def _check_law(self) -> Self:
        _ = self.law
        return self


def _fixed_if_plain(value: Any) -> Any:
    if isinstance(value, dict | MaintenanceTime):
        return value
    return {"mean": parse_duration(value), "life": "fixed"}


_PLAIN_TIME = BeforeValidator(_fixed_if_plain, json_schema_input_type=MaintenanceTime | float | str)


class SeriesLimits(Row):
    """The limits of one series. An empty cell leaves the study's own limit in force."""

    named_by: ClassVar[tuple[str, ...]] = ("series",)

    series: Name = Field(description="A series of the readings")
    upper: Number | None = Field(None, description="It fails on rising to this value")
    lower: Number | None = Field(None, description="It fails on falling to this value")


Bounds = tuple[float | None, float | None]


class PrognosisStudy(Study):
    """When will a drifting parameter reach its limit, and by when must maintenance start?"""

    measures: ClassVar[tuple[Column, ...]] = (RISK, TIME_TO_FAILURE, LATEST_START, ALARMS)

    readings: Readings = Field(
        description="Table: time, value and optional series; or time and one column per series"
    )
    upper: Number | None = Field(None, description="A series fails on rising to this value")
    lower: Number | None = Field(None, description="A series fails on falling to this value")
    limits: tuple[SeriesLimits, ...] = Field((), description="Table of limits for single series")
    method: Annotated[Literal["best", "linear", "two-segment"], AnyCase] = Field(
        "best", description="How to detect and forecast; the last two are the published procedures"
    )
    window: Count = Field(50, description="Samples in the window of linear and two-segment")
    normal: Annotated[Literal["flat", "trend"], AnyCase] = Field(
        "flat", description="Whether the healthy parameter is level or already slopes"
    )
    false_alarm: Share = Field(
        0.01,
        description="Chance of any false alarm in 1,000 healthy samples, or in a longer record",
    )
    maintenance_time: Annotated[MaintenanceTime, _PLAIN_TIME] | None = Field(
        None, description="Time from the decision to the finished repair: a duration, or a law"
    )

    def bounds(self) -> dict[str, Bounds]:
        """The lower and the upper limit of each series."""
        bounds = dict.fromkeys(self.readings.names, (self.lower, self.upper))
        for row in self.limits:
            lower = self.lower if row.lower is None else row.lower
            bounds[row.series] = (lower, self.upper if row.upper is None else row.upper)
        return bounds

    def faults(self) -> Iterator[Fault]:
        """What is wrong across keys and rows."""
        yield from self._goal_faults()
        yield from self._method_faults()
        yield from self._reading_faults()
        yield from self._limit_faults()

    def cautions(self) -> Iterator[Fault]:
        """Input that is accepted but not used."""
        if self.readings.value is not None and self.readings.others:
            unused = listing([quoted(name) for name in self.readings.others])
            yield Fault(("readings",), f'the readings are in "value", so {unused} is not used.')
        if untimed := int(np.isnan(self.readings.time.hours).sum()):
            yield Fault(("readings",), f"rows with no time are left out: {untimed:,} of them.")
        if self.method == "best" and "window" in self.model_fields_set:
            yield Fault(("window",), 'the method "best" uses every reading, not a window.')
        if "risk" in self.at_most and self.maintenance_time is None:
            message = 'with no "maintenance_time", the latest start leaves no time for the work.'
            yield Fault(("at_most", "risk"), message)

    def _goal_faults(self) -> Iterator[Fault]:
        for key in ("minimise", "maximise", "at_least"):
            if getattr(self, key):
                yield Fault((key,), 'a prognosis takes no goal but "at_most: {risk: ...}".')
        for name, value in self.at_most.items():
            if name != "risk":
                message = f"{quoted(name)} cannot be limited.{suggestion(name, ['risk'])}"
                yield Fault(("at_most", name), message)
            else:
                yield from _outside(("at_most", name), value, RISKS)

    def _method_faults(self) -> Iterator[Fault]:
        yield from _outside(("window",), self.window, WINDOWS)
        yield from _outside(("false_alarm",), self.false_alarm, FALSE_ALARMS)
        if self.method == "linear" and self.normal == "trend":
            yield Fault(
                ("method",),
                '"linear" takes any slope for a drift, so it cannot be used with "normal: trend". '
                'Use "best" or "two-segment".',
            )

    def _reading_faults(self) -> Iterator[Fault]:
        readings = self.readings
        columns = readings.others if readings.value is None else {"value": readings.value}
        if readings.value is None and (readings.series or not columns):
            hint = "" if readings.series else ", or one column for each series"
            yield Fault(("readings",), f'the table needs a column "value"{hint}.')
        elif all(np.isnan(values + readings.time.hours).all() for values in columns.values()):
            yield Fault(("readings",), "the table holds no reading.")
        if len(readings.names) > MOST_SERIES:
            message = f"{len(readings.names):,} series are more than the {MOST_SERIES:,} allowed."
            yield Fault(("readings",), message)
        for name, values in (("time", readings.time.hours), *columns.items()):
            for row in np.flatnonzero(np.abs(values) > _LARGEST)[:1]:
                yield Fault(("readings", int(row), name), f"{values[row]:g} is too large.")
            sizes = np.abs(np.nan_to_num(values))
            if 0 < sizes.max(initial=0) < _SMALLEST:
                row = sizes.argmax()
                message = f"{values[row]:g} is too small for the largest value; use a smaller unit."
                yield Fault(("readings", int(row), name), message)

    def _limit_faults(self) -> Iterator[Fault]:
        names, bounds = dict.fromkeys(self.readings.names), self.bounds()
        repeated = repeated_rows(row.series for row in self.limits)
        yield from _crossed(("lower",), (self.lower, self.upper))
        for index, row in enumerate(self.limits):
            at = ("limits", index, "series")
            if index in repeated:
                yield listed_twice(at, row.series)
            elif names and row.series not in names:
                hint = suggestion(row.series, names) if index < 100 else ""
                yield Fault(at, f"{quoted(row.series)} is not a series of the readings.{hint}")
            elif row.lower is not None or row.upper is not None:
                yield from _crossed(("limits", index), bounds[row.series])
        if unlimited := [quoted(name) for name in names if bounds[name] == (None, None)]:
            yield Fault(
                ("limits",) if self.limits else ("upper",),
                f'there is no failure limit for {listing(unlimited)}. Give "upper" or "lower", '
                'for the whole study or in the table "limits".',
            )


def _outside(at: tuple[str, ...], value: float, allowed: tuple[float, float]) -> Iterator[Fault]:
    if not allowed[0] <= value <= allowed[1]:
        yield Fault(at, f"{value:g} is outside the range {allowed[0]:g} to {allowed[1]:g}.")


def _crossed(at: tuple[str | int, ...], bounds: Bounds) -> Iterator[Fault]:
    lower, upper = bounds
    if lower is not None and upper is not None and lower >= upper:
        yield Fault(at, f"the lower limit {lower:g} must be below the upper limit {upper:g}.")
