"""The table of readings, and the tidy record of each series in it."""

from dataclasses import dataclass
from datetime import timedelta
from typing import ClassVar

import numpy as np
from pydantic import Field

from problems.tables import Columns, Names, Numbers, Times
from solvers.arrays import Floats


@dataclass(frozen=True)
class Record:
    """One series in order of time, without its empty cells.

    Readings of one time are averaged; `merged` counts the readings that this took away.
    """

    name: str
    times: Floats
    values: Floats
    merged: int = 0

    @classmethod
    def tidied(cls, name: str, times: Floats, values: Floats) -> "Record":
        """The record of rows in any order."""
        given = ~(np.isnan(times) | np.isnan(values))
        distinct, place, counts = np.unique(times[given], return_inverse=True, return_counts=True)
        means = np.bincount(place, values[given], len(distinct)) / counts
        return cls(name, distinct.astype(float), means, len(place) - len(distinct))


class Readings(Columns):
    """Readings in a `value` column, with or without `series`, or in one column per series."""

    takes_other_columns: ClassVar[bool] = True

    time: Times = Field(description="Hours, or dates and times")
    value: Numbers | None = Field(None, description="The reading; an empty cell is a gap")
    series: Names | None = Field(None, description="What the reading was taken from")

    @property
    def names(self) -> tuple[str, ...]:
        """The series, in order of first appearance."""
        if self.value is None:
            return tuple(self.others)
        return self.series.names if self.series else ("value",)

    def records(self) -> list[Record]:
        """The record of each series."""
        hours = self.time.hours
        if self.value is None:
            return [Record.tidied(name, hours, values) for name, values in self.others.items()]
        if self.series is None:
            return [Record.tidied("value", hours, self.value)]
        return [
            Record.tidied(name, hours[rows], self.value[rows])
            for name, rows in self.series.rows().items()
        ]

    def moment(self, hours: float | None) -> float | str | None:
        """A time as the user wrote them: hours, or an ISO date. None if no calendar reaches it."""
        if hours is None or self.time.origin is None:
            return hours
        try:
            moment = self.time.origin + timedelta(hours=hours, milliseconds=500)
        except OverflowError:
            return None
        return moment.isoformat(" ", "seconds")
