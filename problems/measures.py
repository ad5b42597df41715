"""How a figure is named and shown, and the measures that several kinds of study share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from problems.units import MINUTES_PER_YEAR

Measures = Mapping[str, float | None]

#: `nines` is a share near 1, always rounded down. `risk` is its small complement, and `minutes`
#: a yearly downtime; both are always rounded up. `share` is shown as a percentage.
Style = Literal[
    "text", "count", "number", "money", "nines", "risk", "share", "hours", "rate", "minutes"
]


@dataclass(frozen=True)
class Column:
    """A measure, or a column of a table: its key in results, its title and its style."""

    key: str
    title: str
    style: Style = "number"


COST = Column("cost", "Cost", "money")
AVAILABILITY = Column("availability", "Availability", "nines")
UNAVAILABILITY = Column("unavailability", "Unavailability", "risk")
DOWNTIME = Column("downtime", "Downtime", "minutes")
RELIABILITY = Column("reliability", "Reliability", "nines")
UNRELIABILITY = Column("unreliability", "Unreliability", "risk")

#: The measure that keeps the digits of each share near 1.
COMPLEMENTS = {
    "availability": "unavailability",
    "reliability": "unreliability",
    "warranty_availability": "warranty_unavailability",
}


def resource(name: str) -> Column:
    """The measure for a resource column of the user's own, such as weight."""
    return Column(name, name[:1].upper() + name[1:].replace("_", " "))


def availability_measures(unavailability: float) -> dict[str, float]:
    """Availability, unavailability and downtime in minutes a year."""
    return {
        "availability": 1 - unavailability,
        "unavailability": unavailability,
        "downtime": unavailability * MINUTES_PER_YEAR,
    }


def loss(complement: float) -> float:
    """The quantity that adds along a series: -ln(1 - U)."""
    return math.inf if complement >= 1 else -math.log1p(-complement)
