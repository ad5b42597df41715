"""The measures of a redundancy design, and how those of a series follow from its stages."""

from problems.measures import (
    AVAILABILITY,
    COST,
    DOWNTIME,
    RELIABILITY,
    UNAVAILABILITY,
    UNRELIABILITY,
    Column,
)

MTTF = Column("mttf", "MTTF", "hours")
MEAN_UP_TIME = Column("mean_up_time", "Mean up time", "hours")
MEAN_DOWN_TIME = Column("mean_down_time", "Mean down time", "hours")

#: Measures that stand or fall together, under the name of the one that is computed.
FAMILIES = {
    "unavailability": (AVAILABILITY, DOWNTIME, UNAVAILABILITY),
    "unreliability": (RELIABILITY, UNRELIABILITY),
    "mttf": (MTTF,),
    "mean_up_time": (MEAN_UP_TIME, MEAN_DOWN_TIME),
}
FAMILY_OF = {column.key: family for family, columns in FAMILIES.items() for column in columns}
MEASURES = (COST, *(column for columns in FAMILIES.values() for column in columns))
