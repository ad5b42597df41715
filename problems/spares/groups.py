"""A module type with its redundancy and check period: its service and costs, by spares."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from problems.errors import Fault, StudyError, quoted
from problems.formatting import show
from problems.spares.holes import Layout
from problems.spares.module import Module
from problems.spares.pool import Service, peak_load, services_of
from problems.spares.position import Position, position_of
from problems.spares.rows import DesignRow, ModuleRow, hours_between
from problems.spares.study import PER_SITE, SparesStudy
from problems.units import HOURS_PER_YEAR
from solvers.arrays import Floats, Ints

#: The most modules of one type that may be away for repair at once, on average.
MOST_AWAY = 10_000
_PERIODS_AT_ONCE = 4


@dataclass(frozen=True)
class Stretch:
    """The part of the horizon under warranty, or the part after it, in hours from the start."""

    start: float
    end: float
    under_warranty: bool


def stretches(study: SparesStudy) -> list[Stretch]:
    """One or two, in order. The last one gives the study's `availability`."""
    both = Stretch(0.0, study.covered, True), Stretch(study.covered, study.horizon, False)
    return [stretch for stretch in both if stretch.end > stretch.start]


def present_hours(start: float, end: float, discount_rate: float) -> float:
    """∫ (1 + rate)^(-t/8760 h) dt: what a cost of 1 an hour between these times is worth now."""
    decay = math.log1p(discount_rate) / HOURS_PER_YEAR
    if decay * end < 1e-16:
        return end - start
    return -math.exp(-decay * start) * math.expm1(-decay * (end - start)) / decay


@dataclass(frozen=True)
class Group:
    """A module type at every site. `services` has an entry for each of the study's stretches."""

    study: SparesStudy
    row: ModuleRow
    module: Module
    redundant: int
    period: float | None
    services: tuple[Service, ...]

    @property
    def size(self) -> int:
        """Positions at one site."""
        return self.row.main + self.redundant

    @property
    def installed(self) -> int:
        """Positions at all sites."""
        return self.study.sites * self.size

    def hourly_costs(self, spares: int | Ints) -> Iterator[tuple[Stretch, dict[str, Floats]]]:
        """For each stretch, the cost per hour of removals, repairs, checks and downtime."""
        study, row = self.study, self.row
        checks = self.installed * row.check_cost / hours_between(self.period)
        for stretch, service in zip(stretches(study), self.services, strict=True):
            removals = service.removals[service.at(spares)]
            yield (
                stretch,
                {
                    "removals": removals * (row.labour_cost + row.transport_cost),
                    "repairs": removals * (0.0 if stretch.under_warranty else row.repair_cost),
                    "checks": np.asarray(checks),
                    "outages": study.sites * study.downtime_cost * service.unavailability(spares),
                },
            )

    def sums(self, spares: int | Ints, resources: Sequence[str]) -> dict[str, Floats]:
        """What these numbers of spares add to each measure; unavailabilities as losses."""
        study, bought = self.study, np.asarray(self.installed + spares, dtype=float)
        capex, opex = self.row.price * bought, np.zeros_like(bought)
        for stretch, costs in self.hourly_costs(spares):
            hours = present_hours(stretch.start, stretch.end, study.discount_rate)
            opex = opex + hours * sum(costs.values())
        sums = {"tco": capex + opex, "capex": capex, "opex": opex}
        with np.errstate(divide="ignore"):
            sums["unavailability"] = -np.log1p(-self.services[-1].unavailability(spares))
            if study.warranty:
                under = self.services[0].unavailability(spares)
                sums["warranty_unavailability"] = -np.log1p(-under)
        for name in resources:
            count = np.full_like(bought, self.size) if name.endswith(PER_SITE) else bought
            sums[name] = self.row.resources[name] * count
        return sums


@dataclass(frozen=True)
class Holding:
    """What a design has of one module type."""

    group: Group
    spares: int

    @property
    def name(self) -> str:
        """The module type."""
        return self.group.row.module

    @property
    def service(self) -> Service:
        """The service behind the study's `availability`."""
        return self.group.services[-1]

    @property
    def unavailability(self) -> float:
        """Of one site's group."""
        return float(self.service.unavailability(self.spares))


class Workshop:
    """Works out a study's groups, each once."""

    def __init__(self, study: SparesStudy) -> None:
        self.study = study
        self._indices = {row.module: index for index, row in enumerate(study.modules)}
        self._modules = [row.behaviour() for row in study.modules]
        self._positions: dict[tuple[int, float | None], list[Position]] = {}
        self._groups: dict[tuple[int, int, float | None], Group] = {}

    def positions(self, index: int, period: float | None) -> list[Position]:
        """A position of the module type in row `index`, in each stretch."""
        if (index, period) not in self._positions:
            row = self.study.modules[index]
            self._positions[index, period] = [
                position_of(
                    self._modules[index],
                    row.time_away(stretch.under_warranty),
                    hours_between(period),
                    stretch.end if stretch.under_warranty else math.inf,
                )
                for stretch in stretches(self.study)
            ]
        return self._positions[index, period]

    def load(self, index: int, redundant: int, period: float | None) -> float:
        """The mean number away at the worst moment. An absurd one is refused."""
        row = self.study.modules[index]
        installed = self.study.sites * (row.main + redundant)
        load = max(peak_load(position, installed) for position in self.positions(index, period))
        if not load <= MOST_AWAY:
            raise StudyError(
                Fault(
                    ("modules", index, "turnaround"),
                    f"about {show(load)} of {quoted(row.module)} would be away for repair at "
                    f"once; the limit is {MOST_AWAY:,}. Check its lifetime and turnaround, or "
                    "study a pool that serves fewer sites.",
                )
            )
        return load

    def groups(self, index: int, redundant: int, periods: Sequence[float | None]) -> list[Group]:
        """The module type in row `index`, with this redundancy, under each check period."""
        row, module = self.study.modules[index], self._modules[index]
        layout = Layout(row.main + redundant, redundant, self.study.sites)
        new = [period for period in periods if (index, redundant, period) not in self._groups]
        for start in range(0, len(new), _PERIODS_AT_ONCE):
            batch = {p: self.positions(index, p) for p in new[start : start + _PERIODS_AT_ONCE]}
            for period in batch:
                self.load(index, redundant, period)
            services = iter(services_of(list(chain(*batch.values())), layout))
            for period, positions in batch.items():
                own = tuple(islice(services, len(positions)))
                group = Group(self.study, row, module, redundant, period, own)
                self._groups[index, redundant, period] = group
        return [self._groups[index, redundant, period] for period in periods]

    def holdings(self, design: Sequence[DesignRow]) -> list[Holding]:
        """A checked design, in the order of the study's modules."""
        rows = sorted(design, key=lambda row: self._indices[row.module])
        return [
            Holding(self.groups(index, row.redundant, [row.check_period])[0], row.spares)
            for index, row in enumerate(rows)
        ]
