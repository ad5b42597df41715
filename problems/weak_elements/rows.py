"""The rows of the `elements` and `feeders` tables."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from problems.errors import quoted
from problems.fields import Amount, Duration, Measured, Name, Number, Ratio, Share
from problems.formatting import listing
from problems.lifetimes import LifetimeRow
from problems.tables import Row
from problems.weak_elements.cables import READINGS

_Celsius = Annotated[Number, Measured(spellings=("°C", "C", "℃", "deg C", "degC"))]
_Megohms = Annotated[Amount, Measured(spellings=("MΩ", "M\u2126", "MOhm", "Mohm", "M Ohm"))]
_Kilovolts = Annotated[Amount, Measured(spellings=("kV",))]
_Microamps = Annotated[Amount, Measured(spellings=("µA", "μA", "uA"))]

_GO_TOGETHER = (
    ("cdf_now", "cdf_end"),
    ("likelihood_failure", "likelihood_survival"),
    tuple(READINGS),
)
#: A load factor above this was meant as a percentage.
_HIGHEST_LOAD_FACTOR = 5


class Element(LifetimeRow):
    """A cable, transformer, breaker or anything else whose failure stops its feeder."""

    named_by: ClassVar[tuple[str, ...]] = ("feeder", "element")

    feeder: Name = Field(description="The feeder that the element is in series with")
    element: Name = Field(description="Its name, unique within the feeder")
    type: Name = Field("element", description="Such as cable, transformer or breaker")
    cdf_now: Share | None = Field(None, description="The lifetime's CDF at the present age")
    cdf_end: Share | None = Field(None, description="The lifetime's CDF at the end of the horizon")
    age: Duration | None = Field(None, description="Present age; needs a lifetime")
    likelihood_failure: Amount | None = Field(
        None, description="Likelihood of the observed condition, given failure within the horizon"
    )
    likelihood_survival: Amount | None = Field(
        None, description="Likelihood of the observed condition, given survival"
    )
    condition: Share | None = Field(None, description="From 0 (bad) to 1 (good); 0.5 is neutral")
    load_factor: Ratio | None = Field(None, description="A cable's load over its rating")
    temperature: _Celsius | None = Field(None, description="A cable's temperature, °C")
    resistance: _Megohms | None = Field(None, description="A cable's insulation resistance, MΩ")
    test_voltage: _Kilovolts | None = Field(None, description="Test voltage withstood, kV")
    leakage: _Microamps | None = Field(None, description="Leakage current under test, µA")
    cost: Amount | None = Field(None, description="Of replacement; without one it is not replaced")

    @property
    def label(self) -> str:
        """The element in a sentence."""
        return f"{self.type} {self.element} on {self.feeder}"

    @property
    def has_readings(self) -> bool:
        """Whether the cable model scores it."""
        return self.leakage is not None

    def faults(self) -> Iterator[tuple[str, str]]:
        """What is wrong within the row, as (column, message)."""
        for columns in _GO_TOGETHER:
            empty = [column for column in columns if getattr(self, column) is None]
            if 0 < len(empty) < len(columns):
                yield empty[0], f"empty, but {listing([*map(quoted, columns)], 5)} go together."
                return
        if self.load_factor is not None and self.load_factor > _HIGHEST_LOAD_FACTOR:
            load = f"{self.load_factor:g}"
            yield "load_factor", f'{load} times the rating is not credible. Is it "{load} %"?'
        yield from self._ageing_faults()

    def _ageing_faults(self) -> Iterator[tuple[str, str]]:
        has_lifetime = self.mtbf is not None or self.failure_rate is not None
        if self.cdf_now is None or self.cdf_end is None:
            if not has_lifetime:
                column = "cdf_now" if self.age is None else "mtbf"
                yield (
                    column,
                    'give "cdf_now" and "cdf_end", or "age" with "mtbf" or "failure_rate".',
                )
            elif self.age is None:
                yield "age", "empty, but a lifetime needs the element's present age."
        elif has_lifetime and self.age is not None:
            yield "age", 'give "cdf_now" and "cdf_end", or "age" with a lifetime, not both.'
        elif self.cdf_now == 1:
            yield "cdf_now", "1 says that the element has already failed; it must be less than 1."
        elif self.cdf_end < self.cdf_now:
            yield (
                "cdf_end",
                f'{self.cdf_end:g} is less than "cdf_now", {self.cdf_now:g}. Are the two swapped?',
            )


class Feeder(Row):
    """What is known of a feeder besides its elements."""

    named_by: ClassVar[tuple[str, ...]] = ("feeder",)

    feeder: Name = Field(description="A feeder of the elements")
    slope: Number | None = Field(None, description="dQ/dU per unit, in place of a fitted one")
    consequence: Amount = Field(1.0, description="The loss if the feeder fails")
