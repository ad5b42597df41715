"""The measures of a plan: one crew alternative at one period."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Literal

from problems.errors import Fault, StudyError
from problems.formatting import show
from problems.maintenance.process import Condition, Process, Steady, UnsettledError
from problems.maintenance.study import Crew, MaintenanceStudy
from problems.measures import Measures, availability_measures
from problems.pacing import OutOfTimeError
from problems.units import HOURS_PER_YEAR

Method = Literal["exact", "decomposition"]

#: The exact chain has 188 states for three stations, 936 for four and 5,472 for five.
USUALLY_EXACT, MOST_EXACT = 3, 4
#: The decomposition cannot tell a smaller share of dropped orders from none.
_FEWEST_DROPPED = 1e-5


@dataclass
class Model:
    """Evaluates the plans of a study, and remembers them. It gives up after the `deadline`."""

    study: MaintenanceStudy
    solver: str = "auto"
    deadline: float = math.inf
    _known: dict[tuple[Process, Method], Steady] = field(default_factory=dict)

    def method(self, crew: Crew) -> Method:
        """The exact chain where each crew has few stations, else the decomposition."""
        size = self.largest_group(crew)
        if self.solver == "exact" and size > MOST_EXACT:
            message = f"the exact chain takes up to {MOST_EXACT} stations a crew, not {size:,}."
            raise StudyError(Fault(("crews", self.study.crews.index(crew), "count"), message))
        is_exact = self.solver == "exact" or (self.solver == "auto" and size <= USUALLY_EXACT)
        return "exact" if is_exact else "decomposition"

    def largest_group(self, crew: Crew) -> int:
        """The most stations that one of the crews has."""
        return -(-self.study.stations // crew.count)

    def groups(self, crew: Crew, period: float) -> list[tuple[Process, int]]:
        """The process of each size of group, largest first, with how many such groups there are."""
        size, larger = divmod(self.study.stations, crew.count)
        shared = (float(getattr(self.study, key)) for key in Process._fields[1:-2])
        process = Process._make((size, *shared, float(crew.repair_time), float(period)))
        sizes = ((size + 1, larger), (size, crew.count - larger))
        return [(process._replace(stations=size), many) for size, many in sizes if many]

    def busiest(self, crew: Crew, period: float) -> Steady:
        """The steady state of a crew with the most stations."""
        return self.steady(self.groups(crew, period)[0][0], self.method(crew))

    def steady(self, process: Process, method: Method) -> Steady:
        """The steady state of one crew."""
        key = process, method
        if key not in self._known:
            if time.monotonic() > self.deadline:
                raise OutOfTimeError
            try:
                state = import_module(f"problems.maintenance.{method}").steady(process)
            except UnsettledError as error:
                period, repair = show(process.period, "hours"), show(process.repair_time, "hours")
                message = f"{error} at a period of {period} and a repair time of {repair}."
                raise StudyError(Fault(("period",), message)) from error
            is_noise = state.dropped_orders < _FEWEST_DROPPED
            self._known[key] = state._replace(dropped_orders=0.0) if is_noise else state
        return self._known[key]

    def measures(self, crew: Crew, period: float) -> Measures:
        """The long-run means of a plan."""
        study, method = self.study, self.method(crew)
        states = [
            (self.steady(process, method), many) for process, many in self.groups(crew, period)
        ]
        total = _summed((state.condition, many) for state, many in states)
        down, emergencies, hidden_faults = station_measures(study, total)
        measures: dict[str, float | None] = {
            "cost": None,
            **availability_measures(min(down, 1.0)),
            "period": period,
            "emergency_rate": emergencies,
            "pre_emergency_rate": hidden_faults,
            "emergencies_per_year": emergencies * study.stations * HOURS_PER_YEAR,
            "latent_share": total.latent / study.stations,
            "crew_load": min(1.0, (total.repairing + total.visiting) / crew.count),
            "visits_per_year": total.visits * HOURS_PER_YEAR,
            "dropped_orders": sum(s.dropped_orders * many for s, many in states) / crew.count,
        }
        if crew.cost is not None:
            measures["cost"] = sum(cost_parts(study, crew, measures).values())
        return measures


def station_measures(study: MaintenanceStudy, total: Condition) -> tuple[float, float, float]:
    """The unavailability, emergency rate and pre-emergency rate of all the stations together."""
    latent_down = total.latent if study.latent_is_down else study.outage_share * total.latent_off
    down = total.failed + study.outage_share * total.sound_off + latent_down
    failing = (
        study.sudden_rate * (total.sound + total.latent) + study.escalation_rate * total.latent
    )
    size = study.stations
    return down / size, failing / size, study.hidden_rate * total.sound / size


def cost_parts(study: MaintenanceStudy, crew: Crew, measures: Measures) -> dict[str, float]:
    """What a plan costs a year, by cause."""
    hours_down = figure(measures, "unavailability") * study.stations * HOURS_PER_YEAR
    return {
        "crews": crew.count * (crew.cost or 0.0),
        "visits": study.visit_cost * figure(measures, "visits_per_year"),
        "emergencies": study.emergency_cost * figure(measures, "emergencies_per_year"),
        "downtime": study.downtime_cost * hours_down,
    }


def figure(measures: Measures, key: str) -> float:
    """A measure as a number; a cost that is not known counts for nothing."""
    return measures[key] or 0.0


def _summed(groups: Iterable[tuple[Condition, int]]) -> Condition:
    weighted = ([value * many for value in condition] for condition, many in groups)
    return Condition._make(float(sum(values)) for values in zip(*weighted, strict=True))
