"""Batches of histories for each measure of a variant, sized by the events they will take."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from problems.exhibits import Exhibit
from problems.measures import Measures
from problems.redundancy.simulation.histories import Layout, Routes, histories
from problems.redundancy.simulation.layout import Group, groups_of, layout_of, routes_of
from problems.redundancy.study import RedundancyStudy
from problems.result import Variant
from problems.study import Options
from problems.verification import VARIANTS, Prediction, Tally, Trial, verify

#: A design with more units, or a single run with more events, is not simulated.
MOST_UNITS = 1_000_000
MOST_EVENTS = 10_000_000

_EVENTS_A_BATCH = 60_000
#: In longest mean repair times. What is left of the start after it is about exp(-12).
_WARM_UP = 12
_ENDLESS = 2**60

_PROCESS = (
    "Every unit's failures and repairs, and every changeover and common-cause shock, are "
    "simulated event by event."
)
_TOO_LARGE = (
    f" A row with no simulated value may not have been run: the limits are {MOST_UNITS:,} units "
    f"and {MOST_EVENTS:,} events in one run."
)

Tallies = Mapping[str, Tally]


@dataclass(frozen=True)
class _Simulation:
    """One design, for its long run or for its first failure."""

    groups: Sequence[Group]
    routes: Routes

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.groups, self.routes)

    @cached_property
    def size(self) -> int:
        return sum(group.copies * group.size for group in self.groups)

    @cached_property
    def effort(self) -> float:
        """What an event costs, against one in a small series system."""
        return 1 + max(group.size for group in self.groups) / 40 + len(self.routes.heads) / 100

    @cached_property
    def event_rate(self) -> float:
        """Roughly the events in an hour of the long run."""
        return sum(
            2 * group.copies * kind.count / (kind.life.mean + kind.mttr)
            for group in self.groups
            for kind in group.units
        )

    @cached_property
    def longest_outage(self) -> float:
        """The longest mean repair or changeover of a stage that can fail."""
        repairs = [k.mttr for group in self.groups for k in group.units if k.life.rate]
        return max([*repairs, *(group.failover_time for group in self.groups)])

    def fits(self, hours: float) -> bool:
        """Whether a run so long is within the limits."""
        return self.size <= MOST_UNITS and self.event_rate * hours * self.effort <= MOST_EVENTS

    @property
    def _events(self) -> int:
        return math.ceil(_EVENTS_A_BATCH / self.effort)

    def long_run(self, rng: np.random.Generator) -> Tallies:
        warm_up = _WARM_UP * self.longest_outage
        hours = max(self._events / self.event_rate, warm_up) if self.event_rate else 1.0
        _, outages, up, down = histories(
            rng, self.layout, False, warm_up, warm_up + hours, 1, _ENDLESS, _ENDLESS
        )
        return {
            "unavailability": Tally(down, hours, outages, self.longest_outage),
            "mean_up_time": Tally(up, outages, outages),
            "mean_down_time": Tally(down, outages, outages, self.longest_outage),
        }

    def missions(self, rng: np.random.Generator, hours: float) -> Tallies:
        runs, failed, _, _ = histories(
            rng, self.layout, True, 0.0, hours, _ENDLESS, self._events, _ENDLESS
        )
        return {"unreliability": Tally(failed, runs, failed)}

    def lives(self, rng: np.random.Generator) -> Tallies:
        """A life is cut short only after so many repairs that its age no longer matters."""
        longest = self._events + 20 * self.size
        _, failed, up, _ = histories(
            rng, self.layout, True, 0.0, math.inf, _ENDLESS, self._events, longest
        )
        return {"mttf": Tally(up, failed, failed)}


def verify_variants(
    study: RedundancyStudy, variants: Sequence[Variant], run: Options
) -> list[Exhibit]:
    """The table `verification` and its chart."""
    routes = routes_of(study.structure, study.plant.stage_names)
    trials = [trial for one in variants[:VARIANTS] for trial in _trials(study, one, routes)]
    skipped = any(trial.simulate is _nothing for trial in trials)
    return verify(trials, run, _PROCESS + _TOO_LARGE * skipped)


def _trials(study: RedundancyStudy, variant: Variant, routes: Routes) -> Iterator[Trial]:
    """A trial for each family of measures, so that each stops when it is precise enough."""
    plant, measures = study.plant, variant.measures

    def trial(
        predictions: list[Prediction], fits: bool, batch: Callable[[np.random.Generator], Tallies]
    ) -> Trial:
        return Trial(variant.rank, predictions, batch if fits else _nothing)

    if (down := measures.get("unavailability")) is not None:
        steady = _Simulation(groups_of(plant, variant.design, long_run=True), routes)
        # An outage may wait for several repairs in turn, and overlaps lengthen it.
        outage = 2 * steady.longest_outage * (1 + math.log(steady.size)) if down < 0.5 else None
        predictions = [
            Prediction("unavailability", down, event_size=outage),
            *_mean_time(measures, "mean_up_time"),
            *(replace(p, event_size=outage) for p in _mean_time(measures, "mean_down_time")),
        ]
        yield trial(predictions, steady.fits(2 * _WARM_UP * steady.longest_outage), steady.long_run)
    failing, lives = measures.get("unreliability"), _mean_time(measures, "mttf")
    if failing is None and not lives:
        return
    new = _Simulation(groups_of(plant, variant.design, long_run=False), routes)
    if failing is not None:
        hours = plant.mission_time or 1.0
        predictions = [Prediction("unreliability", failing, event_size=1.0)]
        yield trial(predictions, new.fits(hours), lambda rng: new.missions(rng, hours))
    if lives:
        yield trial(lives, new.fits(0.0), new.lives)


def _mean_time(measures: Measures, name: str) -> list[Prediction]:
    """The prediction of a mean time, if it is defined and finite."""
    mean = measures.get(name)
    return [Prediction(name, mean, event_size=mean)] if mean and mean < math.inf else []


def _nothing(_: np.random.Generator) -> Tallies:
    names = ("unavailability", "mean_up_time", "mean_down_time", "unreliability", "mttf")
    return dict.fromkeys(names, Tally(0, 0, 0))
