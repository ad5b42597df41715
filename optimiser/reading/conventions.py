"""The study keys that settle what a file alone leaves open."""

import codecs
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from optimiser.reading.grid import Unreadable, is_list
from optimiser.reading.yaml_text import MOST_DEPTH
from problems import units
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


def settled(value: Any, conventions: Conventions, depth: int = 0) -> Any:
    """A value of the study itself, with the study's decimal mark applied to 1,250."""
    if depth > 2 * MOST_DEPTH:
        return Unreadable(f"nesting is deeper than the limit of {MOST_DEPTH} levels.")
    if isinstance(value, Mapping):
        return {key: settled(item, conventions, depth + 1) for key, item in value.items()}
    if is_list(value):
        return [settled(item, conventions, depth + 1) for item in value]
    if not isinstance(value, str) or units.decimal_mark(value) != "either":
        return value
    if conventions.decimal == "comma" and "," not in value:
        return Unreadable(
            f'{quoted(value)} is ambiguous under "decimal: comma". '
            f"Write {quoted(value.replace('.', ''))} or {quoted(value.replace('.', ','))}."
        )
    return units.plain(value, conventions.decimal) if conventions.decimal else value
