"""The keys that every kind of study has, and the options of one run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from pydantic import Field, ValidationError, WithJsonSchema, field_validator
from pydantic_core import InitErrorDetails

from problems import units
from problems.errors import Fault, Location, quoted
from problems.fields import Measured, Name
from problems.goal import Goal, Limit
from problems.measures import Column, resource
from problems.tables import Model

Limits = Annotated[
    dict[str, float],
    Measured(),
    WithJsonSchema({"type": "object", "additionalProperties": {"type": ["number", "string"]}}),
]

_PARSERS: dict[str, Callable[[object], float]] = {
    "nines": units.parse_share,
    "risk": units.parse_share,
    "share": units.parse_ratio,
    "hours": units.parse_duration,
    "rate": units.parse_rate,
    "minutes": units.parse_downtime,
}


@dataclass(frozen=True)
class Options:
    """How to run a study. `progress` takes a short line of text during a long search."""

    solver: str = "auto"
    top: int = 10
    time_limit: float | None = None
    seed: int = 0
    progress: Callable[[str], None] | None = None


class Study(Model):
    """A checked study. Each kind adds its own keys and tables, and its own `faults`."""

    #: The measures that the goal may name.
    measures: ClassVar[tuple[Column, ...]] = ()

    kind: str
    title: Name | None = Field(None, description="Heading of the report")
    minimise: Name | None = Field(None, description="The measure to make least")
    maximise: Name | None = Field(None, description="The measure to make most")
    at_least: Limits = Field(default_factory=dict, description="Inclusive floors on measures")
    at_most: Limits = Field(default_factory=dict, description="Inclusive ceilings on measures")

    @classmethod
    def column(cls, measure: str) -> Column:
        """How a measure is named and shown; one the kind does not know is a user's resource."""
        return next((c for c in cls.measures if c.key == measure), resource(measure))

    @classmethod
    def limit_parser(cls, measure: str) -> Callable[[object], float]:
        """How a limit on a measure is read: as a share, a duration, a rate or a number."""
        return _PARSERS.get(cls.column(measure).style, units.parse_number)

    @field_validator("at_least", "at_most", mode="before")
    @classmethod
    def _read_limits(cls, limits: Any) -> Any:
        if not isinstance(limits, dict):
            raise ValueError(f"{quoted(limits)} is not a set of limits like {{cost: 14000}}.")
        read, errors = {}, []
        for name, value in limits.items():
            try:
                read[name] = cls.limit_parser(str(name))(value)
            except ValueError as error:
                errors.append(
                    InitErrorDetails(
                        type="value_error", loc=(name,), input=value, ctx={"error": error}
                    )
                )
        if errors:
            raise ValidationError.from_exception_data("limits", errors)
        return read

    @property
    def goal(self) -> Goal:
        """The objective and the limits. A kind extends this to fill in a missing objective."""
        limits = (
            *(Limit(name, True, value) for name, value in self.at_least.items()),
            *(Limit(name, False, value) for name, value in self.at_most.items()),
        )
        if self.minimise or self.maximise:
            return Goal(self.minimise or self.maximise, self.minimise is None, limits)
        return Goal(limits=limits)

    def mentions(self, frontier: Sequence[str] | None = None) -> Iterator[tuple[Location, str]]:
        """Each place where the objective, the limits or a kind's `frontier` name a measure."""
        for key, name in (("minimise", self.minimise), ("maximise", self.maximise)):
            if name:
                yield (key,), name
        for key, limits in (("at_least", self.at_least), ("at_most", self.at_most)):
            yield from (((key, name), name) for name in limits)
        yield from ((("frontier", index), name) for index, name in enumerate(frontier or ()))

    def faults(self) -> Iterator[Fault]:
        """What is wrong across keys and rows. A kind extends this, and calls it."""
        if self.minimise and self.maximise:
            yield Fault(("maximise",), 'give "minimise" or "maximise", not both.')

    def cautions(self) -> Iterator[Fault]:
        """Input that is accepted but probably not meant; it becomes warnings."""
        yield from ()
