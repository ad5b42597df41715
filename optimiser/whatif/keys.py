"""The what-if keys of a study, as users write them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from problems import units
from problems.fields import AnyCase, Name, Positive, PositiveCount, Share
from problems.tables import Model

MOST_CASES = 100_000


class Steps(Model):
    """Evenly spaced values, ends included; evenly in ratio with `scale: log`."""

    start: Any = Field(alias="from")
    to: Any
    steps: PositiveCount
    scale: Annotated[Literal["linear", "log"], AnyCase] = "linear"


class Spread(Model):
    """A lognormal spread about the given value: its 95th percentile over its median."""

    error_factor: Positive

    @model_validator(mode="after")
    def _check_factor(self) -> Self:
        if not 1 <= self.error_factor <= 1000:
            raise ValueError(f"an error_factor is from 1 to 1000, not {self.error_factor:g}.")
        return self


class Uncertainty(Model):
    """Inputs that are drawn at random."""

    samples: PositiveCount = Field(200, description="How many sets of inputs to draw")
    confidence: Share = Field(0.9, description="The wanted chance of meeting the limits")
    inputs: dict[str, Spread] = Field(min_length=1, description="The spread of each path")


class Sensitivity(Model):
    """The tornado, the break-even values and the cost of each further nine."""

    inputs: tuple[str, ...] = Field((), description="Paths to vary; by default every figure")
    swing: Share = Field(0.2, description="How far each input moves either way in the tornado")
    tolerance: Share = Field(0.0, description="The regret that does not yet count as being beaten")

    @model_validator(mode="after")
    def _check_swing(self) -> Self:
        if not 0 < self.swing < 1:
            raise ValueError(f"a swing is between 0 and 100 %, not {100 * self.swing:g} %.")
        return self


def _switch(value: Any) -> Any:
    if value is None or isinstance(value, dict):
        return value
    return {} if units.parse_flag(value) else None


class WhatIfKeys(Model):
    """Any kind of study may carry these."""

    scenarios: dict[Name, dict[str, Any]] = Field(
        default_factory=dict, description="Named sets of changes, each as path: value"
    )
    sweep: dict[str, Any] = Field(
        default_factory=dict,
        description="A list or {from, to, steps} for each path; every combination is solved",
    )
    uncertainty: Uncertainty | None = Field(None, description="Inputs drawn at random")
    sensitivity: Annotated[
        Sensitivity | None, BeforeValidator(_switch, json_schema_input_type=Sensitivity | bool)
    ] = Field(None, description="true, or the inputs to vary")
