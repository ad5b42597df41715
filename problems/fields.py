"""Field types for study models. Each accepts text as a user writes it, or a Python value."""

import numbers
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, WithJsonSchema

from problems import units
from problems.errors import quoted

Dimension = Literal["number", "duration", "rate", "share"]

#: Pasted text brings these along, and no one can see that they make two names of one.
_UNSEEN = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff\xad")


@dataclass(frozen=True)
class Measured:
    """Marks a numeric field, so that decimal commas and a unit in the header apply to it.

    A plain number that must be in a fixed unit lists that unit's spellings; another is refused.
    """

    dimension: Dimension = "number"
    spellings: tuple[str, ...] = ()


def parse_name(value: object) -> str:
    """A name, which stays text: `007` is not seven. A spreadsheet's 7.0 is `7`."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    name = str(value) if isinstance(value, str | numbers.Real | date) else ""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.translate(_UNSEEN))
    if not name.strip():
        raise ValueError(f"{quoted(value)} is not a name.")
    return name.strip()


def _positive(number: float) -> float:
    if number <= 0:
        raise ValueError(f"{number:g} must be more than 0.")
    return number


def _not_negative(number: float) -> float:
    if number < 0:
        raise ValueError(f"{number:g} must not be negative.")
    return number


def _written(parse: Callable[[Any], Any]) -> BeforeValidator:
    return BeforeValidator(parse, json_schema_input_type=float | str)


_POSITIVE = AfterValidator(_positive)
_NOT_NEGATIVE = AfterValidator(_not_negative)

Name = Annotated[str, _written(parse_name)]
Flag = Annotated[bool, BeforeValidator(units.parse_flag), WithJsonSchema({"type": "boolean"})]
Number = Annotated[float, _written(units.parse_number), Measured()]
Amount = Annotated[Number, _NOT_NEGATIVE]
Positive = Annotated[Number, _POSITIVE]
Count = Annotated[int, _written(units.parse_count), _NOT_NEGATIVE, Measured()]
PositiveCount = Annotated[int, _written(units.parse_count), _POSITIVE, Measured()]
Duration = Annotated[float, _written(units.parse_duration), _NOT_NEGATIVE, Measured("duration")]
PositiveDuration = Annotated[float, _written(units.parse_duration), _POSITIVE, Measured("duration")]
Rate = Annotated[float, _written(units.parse_rate), _NOT_NEGATIVE, Measured("rate")]
Share = Annotated[float, _written(units.parse_share), Measured("share")]
Ratio = Annotated[float, _written(units.parse_ratio), _NOT_NEGATIVE, Measured("share")]

#: Add to a `Literal` of words so that they are accepted in any case.
AnyCase = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
