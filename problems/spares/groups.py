"""A module type with its redundancy and check period: its service and costs, by spares."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from problems.errors import StudyError
from problems.spares.holes import Layout
from problems.spares.module import Module
from problems.spares.pool import Service, services_of
from problems.spares.position import Position, positions_of
from problems.spares.rows import PER_SITE, DesignRow, ModuleRow, hours_between
from problems.spares.sizes import crowding
from problems.spares.stretches import Stretch
from problems.spares.study import SparesStudy
from solvers.arrays import Floats, Ints

_PERIODS_AT_ONCE = 4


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
        for stretch, service in zip(study.stretches, self.services, strict=True):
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
            opex = opex + stretch.worth * sum(costs.values())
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
    """What a design has of one module type, seen in a `stretch`: the last, unless given."""

    group: Group
    spares: int
    stretch: int = -1

    @property
    def name(self) -> str:
        """The module type."""
        return self.group.row.module

    @property
    def service(self) -> Service:
        """In the last stretch, the service behind the study's `availability`."""
        return self.group.services[self.stretch]

    @property
    def unavailability(self) -> float:
        """Of one site's group."""
        return float(self.service.unavailability(self.spares))


class Workshop:
    """Works out a study's groups, each once, and calls `pace` before every lengthy step."""

    def __init__(self, study: SparesStudy, pace: Callable[[], None] = lambda: None) -> None:
        self.study = study
        self._pace = pace
        self._indices = {row.module: index for index, row in enumerate(study.modules)}
        self._modules = [row.behaviour() for row in study.modules]
        self._positions: dict[tuple[int, float | None], list[Position]] = {}
        self._groups: dict[tuple[int, int, float | None], Group] = {}

    def groups(self, index: int, redundant: int, periods: Sequence[float | None]) -> list[Group]:
        """The module type in row `index`, with this redundancy, under each check period."""
        new = [period for period in periods if (index, redundant, period) not in self._groups]
        for start in range(0, len(new), _PERIODS_AT_ONCE):
            self._pace()
            self._work_out(index, redundant, new[start : start + _PERIODS_AT_ONCE])
        return [self._groups[index, redundant, period] for period in periods]

    def holdings(self, design: Sequence[DesignRow]) -> list[Holding]:
        """A checked design, in the order of the study's modules."""
        rows = sorted(design, key=lambda row: self._indices[row.module])
        return [
            Holding(self.groups(index, row.redundant, [row.check_period])[0], row.spares)
            for index, row in enumerate(rows)
        ]

    def _work_out(self, index: int, redundant: int, periods: Sequence[float | None]) -> None:
        study, row = self.study, self.study.modules[index]
        layout = Layout(row.main + redundant, redundant, study.sites)
        for period in periods:
            if (index, period) not in self._positions:
                self._positions[index, period] = positions_of(row, period, study.stretches)
        distinct = list(dict.fromkeys(chain(*(self._positions[index, p] for p in periods))))
        if faults := crowding(index, row, layout.positions * max(p.most_away for p in distinct)):
            raise StudyError(*faults)
        services = dict(zip(distinct, services_of(distinct, layout), strict=True))
        for period in periods:
            own = tuple(services[position] for position in self._positions[index, period])
            group = Group(study, row, self._modules[index], redundant, period, own)
            self._groups[index, redundant, period] = group
