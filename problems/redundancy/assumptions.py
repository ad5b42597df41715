"""What the figures of a result take for granted."""

from collections.abc import Iterator

import numpy as np

from problems.formatting import listing
from problems.redundancy.builds import Builds
from problems.redundancy.measures import FAMILIES
from problems.redundancy.plant import Plant
from problems.redundancy.scope import gaps


def assumptions(plant: Plant, in_series: bool, has_first_failure: bool) -> Iterator[str]:
    """The assumptions of the models that this plant calls for.

    Without `has_first_failure`, the system has no reliability or MTTF, whatever its stages have.
    """
    is_repaired, is_switched = plant.is_repaired, plant.switch_success < 1
    if in_series:
        yield "The stages are in series and fail independently: the system is up when all are."
    if plant.common_cause.any():
        yield (
            f"At {listing(plant.names_of(plant.common_cause > 0))}, a common cause fails all units "
            "of the stage at once, waiting ones too, at beta times the failure rate of its best "
            "unit. All other failures are independent."
        )
    else:
        yield "Units fail independently: no common cause, such as a shared supply, is allowed for."
    if is_repaired.any():
        yield (
            "Every failure is noticed at once and its repair starts at once, however many units "
            "are down. Repair times are exponential with the mean mttr."
        )
        if has_first_failure and plant.defined & {"unreliability", "mttf"}:
            yield "Reliability and MTTF start from new units and count repairs in a working stage."
    if (np.isnan(plant.components.mttr) & (plant.components.rate > 0)).any():
        yield "Units with no mttr are not repaired."
    if plant.allows_cold.any():
        yield "Cold reserves do not age while they wait. The longest-lived working units serve."
    if (plant.allows_cold & plant.allows_hot).any():
        yield (
            'Under "standby: best", hot units work side by side with no switch: switch_success '
            "and failover_time apply to cold reserves only."
        )
    if (is_switched & ~is_repaired).any():
        yield "Without repair, one switch serves the mission: it works every time, or never."
    if (is_switched & is_repaired).any():
        yield "With repair, a failed changeover leaves its stage down until the next repair ends."
    if ((plant.failover_time > 0) & is_repaired).any():
        yield (
            "A changeover that works is a short outage. It counts in the downtime and the mean up "
            "and down times, but is not a failure for reliability and MTTF."
        )
    if not (is_switched & (plant.failover_time > 0)).all():
        yield "A reserve takes over at once and without fail, unless the study says otherwise."
    if (plant.allows_cold[plant.components.stage] & (plant.components.law > 0)).any():
        yield "Lives in cold standby that have no closed form are added by numerical convolution."


def omissions(builds: Builds) -> Iterator[str]:
    """Why a measure that the data would define is missing for some of these builds."""
    for family in ("unavailability", "unreliability", "mttf"):
        if family in builds.plant.defined:
            for gap in gaps(builds, family):
                title = FAMILIES[family][0].title
                yield f"{title} is left out where it is not modelled: for {gap.combination}."
