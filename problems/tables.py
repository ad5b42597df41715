"""The two shapes of input table: validated rows, and whole columns for long records."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, InstanceOf, SkipValidation

from problems.fields import Measured, Number
from solvers.arrays import Floats, Ints


class Model(BaseModel):
    """Frozen input that forbids unknown keys. `model_fields_set` tells given from default."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, arbitrary_types_allowed=True
    )


class Row(Model):
    """A table's row. A study field of type `tuple[SomeRow, ...]` is read as a table.

    An empty cell is a key left out. What-if paths pick rows by the `named_by` columns.
    """

    named_by: ClassVar[tuple[str, ...]] = ()


class ResourceRow(Row):
    """A row with further columns, such as weight: those that the study's goal names."""

    resources: dict[str, Number] = Field(default_factory=dict)


@dataclass(frozen=True)
class Names:
    """A column of names: row i holds `names[codes[i]]`, in order of first appearance."""

    names: tuple[str, ...]
    codes: Ints

    def rows(self) -> dict[str, Ints]:
        """The rows of each name, in the order of the table."""
        ends = np.bincount(self.codes, minlength=len(self.names)).cumsum()
        groups = np.split(np.argsort(self.codes, kind="stable"), ends[:-1])
        return dict(zip(self.names, groups, strict=True))


@dataclass(frozen=True)
class Times:
    """A column of times in hours, counted from `origin` if they were written as dates."""

    hours: Floats
    origin: datetime | None = None


#: A column of numbers; an empty cell is NaN.
Numbers = Annotated[Floats, SkipValidation, Measured()]


class Columns(Model):
    """A table of up to millions of rows. Its fields are `Numbers`, `Names` or `Times`.

    A field that defaults to None is an optional column. Where `takes_other_columns` is set,
    columns with no field arrive as numbers in `others`, under their headers as written.
    """

    named_by: ClassVar[tuple[str, ...]] = ()
    takes_other_columns: ClassVar[bool] = False

    others: dict[str, InstanceOf[np.ndarray]] = Field(default_factory=dict)
