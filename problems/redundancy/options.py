"""What each way to build a stage achieves: the model that applies, and the figures it gives.

A probability is carried as its loss, -ln P(up), which adds along a series and keeps the digits
of both tails. NaN marks a figure that is undefined or not modelled for a build.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from problems.redundancy import chains
from problems.redundancy.builds import Builds
from problems.redundancy.scope import is_modelled
from problems.redundancy.voting import loss_from, voting_frequency, voting_loss
from solvers.arrays import Floats, Ints

#: Some builds, and their -ln R as a function of time.
_Model = tuple[Ints, Callable[[Floats], Floats]]


class StageOptions(Builds):
    """Builds with their figures, each for all `copies` of its stage in series."""

    @cached_property
    def starts(self) -> Ints:
        """Where the builds are in order of stage, stage s owns `starts[s]:starts[s + 1]`."""
        return np.searchsorted(self.stage, np.arange(len(self.plant.stage_names) + 1))

    @cached_property
    def copies(self) -> Ints:
        """How many times each build stands in the series."""
        return self.plant.copies[self.stage]

    def use(self, resource: str) -> Floats:
        """The use of a resource, such as cost."""
        return self.total(self.plant.resources[resource]) * self.copies

    @cached_property
    def availability_loss(self) -> Floats:
        """-ln(availability)."""
        unit_loss = np.log1p(self.plant.components.down_odds)[:, None]
        loss = _hot_loss(self, unit_loss)[:, 0]
        loss[self.is_dependent] = self._long_run[0]
        return loss * self.copies

    @cached_property
    def outage_rate(self) -> Floats:
        """Outages per hour of uptime: 1 / mean up time."""
        components = self.plant.components
        odds = components.down_odds[self.parts]
        with np.errstate(over="ignore", invalid="ignore"):
            cycles = components.rate[self.parts] / (1 + odds)
            frequency = voting_frequency(odds, cycles, self.units, self.need)
            rate = frequency * np.exp(self.availability_loss / self.copies)
        rate[self.is_dependent] = self._long_run[1]
        return rate * self.copies

    @cached_property
    def mission_loss(self) -> Floats:
        """-ln(reliability) over the mission."""
        time = self.plant.mission_time or 0.0
        models = list(_models(self, "unreliability", exact_at=time))
        return self._first_failure(models, np.array([time]))[:, 0]

    def hazard(self, times: Floats) -> Floats:
        """-ln R(t), by build and time. The times are finite."""
        return self._first_failure(self._curves, times)

    @cached_property
    def _curves(self) -> list[_Model]:
        return list(_models(self, "mttf", exact_at=None))

    def _first_failure(self, models: list[_Model], times: Floats) -> Floats:
        loss = np.full((len(self), len(times)), np.nan)
        for rows, model in models:
            loss[rows] = model(times)
        if self.switch_failure.any():
            one = ~self.is_repaired & (self.switch_failure > 0)
            loss[one] = _behind_one_switch(self.take(one), times, loss[one])
        if self.plant.copies.max() > 1:
            loss *= self.copies[:, None]
        return loss

    @cached_property
    def _long_run(self) -> Floats:
        builds = self.take(self.is_dependent)
        figures = np.full((2, len(builds)), np.nan)
        known = is_modelled(builds, "unavailability")
        figures[:, known] = chains.long_run(builds.take(known))
        return figures


def _models(builds: Builds, family: str, exact_at: float | None) -> Iterator[_Model]:
    """The models of first failure; an unrepaired stage's switch is taken to be perfect."""
    wanted = is_modelled(builds, family)
    is_hot = ~builds.is_repaired & ~builds.cold
    is_chain = ~is_hot & ~builds.has(builds.plant.components.law > 0)
    if len(chained := np.flatnonzero(wanted & is_chain)):
        for rows, form in chains.closed_forms(builds.take(chained), exact_at):
            wanted[chained[rows]] = False
            yield chained[rows], form
    kinds = (
        (is_hot, _hot_mission),
        (is_chain, chains.first_failure),
        (~is_hot & ~is_chain, _cold_ageing),
    )
    for applies, model in kinds:
        if len(rows := np.flatnonzero(applies & wanted)):
            yield rows, partial(model, builds if len(rows) == len(builds) else builds.take(rows))


def _hot_mission(builds: Builds, times: Floats) -> Floats:
    components = builds.plant.components
    is_used = np.zeros(len(components.rate), dtype=bool)
    is_used[builds.parts] = True
    used = np.flatnonzero(is_used)
    return _hot_loss(builds, components.unit_loss(used, times), np.cumsum(is_used) - 1)


def _hot_loss(builds: Builds, unit_loss: Floats, place: Ints | None = None) -> Floats:
    """Units that fail independently, in series with the common cause that they share.

    `unit_loss` is by component and time; `place` says where in it each component row is found.
    """
    parts = builds.parts if place is None else place[builds.parts]
    if not builds.plant.common_cause.any():
        return voting_loss(unit_loss, parts, builds.units, builds.need)
    # Finite, so that a beta of 0 takes no share of a unit that is sure to fail.
    own = unit_loss.clip(max=1e300)[parts]
    shared = builds.common_cause[:, None] * own.min(axis=1)
    alone = (own - shared[:, None]).reshape(parts.size, unit_loss.shape[1])
    each = np.arange(parts.size).reshape(parts.shape)
    return np.asarray(shared + voting_loss(alone, each, builds.units, builds.need))


def _cold_ageing(builds: Builds, times: Floats) -> Floats:
    from problems.redundancy.renewal import cold_hazard  # needs SciPy, which is slow to import

    return cold_hazard(builds, times)


def _behind_one_switch(builds: Builds, times: Floats, perfect: Floats) -> Floats:
    """R = R_no_reserve + switch_success·(R_perfect_switch - R_no_reserve), in both tails."""
    alone, missed = _hot_mission(builds.without_reserves(), times), builds.switch_failure[:, None]
    down = -missed * np.expm1(-alone) - (1 - missed) * np.expm1(-perfect)
    return loss_from(down, missed * np.exp(-alone) + (1 - missed) * np.exp(-perfect))
