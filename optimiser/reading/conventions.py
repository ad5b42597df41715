"""The study keys that settle what a file alone leaves open."""

import codecs
from typing import Annotated, Literal

from pydantic import Field, field_validator

from problems.errors import quoted
from problems.fields import AnyCase
from problems.tables import Model
from problems.units import DecimalMark

DateOrder = Literal["day-first", "month-first"]


class Conventions(Model):
    """How the study's tables are written. Each is needed only where a file is ambiguous."""

    decimal: Annotated[DecimalMark, AnyCase] | None = Field(
        None, description="The decimal mark, for numbers such as 1,250"
    )
    encoding: str | None = Field(
        None, description="Code page of CSV files that are not Unicode, such as windows-1251"
    )
    date_order: Annotated[DateOrder, AnyCase] | None = Field(
        None, description="The order of dates such as 01/02/2025"
    )

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "a".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError(f'{quoted(name)} is not an encoding like "windows-1251".') from None
        return name
