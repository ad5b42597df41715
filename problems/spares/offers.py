"""Every m-n-q and check period worth considering, as a menu for the search."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from problems.errors import Fault, StudyError
from problems.measures import Measures, availability_measures
from problems.selection import Menu
from problems.spares.groups import Group, Holding, Workshop
from problems.spares.study import SparesStudy
from solvers.arrays import Floats, Ints

MOST_OPTIONS = 20_000_000


@dataclass(frozen=True)
class Offers:
    """Option i of the `menu` is `groups[group[i]]` with `spares[i]`."""

    menu: Menu
    groups: Sequence[Group]
    group: Ints
    spares: Ints

    def holding(self, option: int) -> Holding:
        """What an option buys."""
        return Holding(self.groups[self.group[option]], int(self.spares[option]))

    def measures(self, choices: Ints) -> list[Measures]:
        """The measures of each design."""
        return _measures(self.menu.totals(choices))


def offers_of(workshop: Workshop, top: int) -> Offers:
    """The options among which the `top` best designs lie."""
    study = workshop.study
    kinds = [
        (index, redundant, row.check_periods)
        for index, row in enumerate(study.modules)
        for redundant in row.redundancies
    ]
    exhaustive, resources = bool(study.rewards_for_buying), study.resources
    _check_size(workshop, top, exhaustive)
    groups = [group for kind in kinds for group in workshop.groups(*kind)]
    ranges = [_useful_spares(group, top, exhaustive) for group in groups]
    sums = [group.sums(spares, resources) for group, spares in zip(groups, ranges, strict=True)]
    group = np.repeat(np.arange(len(groups)), [len(spares) for spares in ranges])
    stage = np.array([index for index, _, periods in kinds for _ in periods])[group]
    menu = Menu(
        np.searchsorted(stage, np.arange(len(study.modules) + 1)),
        {name: np.concatenate([each[name] for each in sums]) for name in sums[0]},
        cost="tco",
    )
    return Offers(menu, groups, group, np.concatenate(ranges))


def measures_of(study: SparesStudy, holdings: Sequence[Holding]) -> Measures:
    """The measures of any design, among the offers or not."""
    resources = study.resources
    sums = [held.group.sums(held.spares, resources) for held in holdings]
    options = np.arange(len(holdings) + 1)
    menu = Menu(options, {name: np.array([each[name] for each in sums]) for name in sums[0]})
    return _measures(menu.totals(options[None, :-1]))[0]


def _useful_spares(group: Group, top: int, exhaustive: bool) -> Ints:
    """Up to ample, and `top` - 1 more.

    A spare beyond ample changes nothing but what is bought. A design with `top` or more of those
    is therefore matched or beaten, on every measure, by `top` designs that hold fewer.
    """
    row = group.row
    most = max(row.min_spares, *(service.ample for service in group.services)) + top - 1
    if row.max_spares is not None:
        most = row.max_spares if exhaustive else min(most, row.max_spares)
    return np.arange(row.min_spares, most + 1)


def _check_size(workshop: Workshop, top: int, exhaustive: bool) -> None:
    count = 0.0
    for index, row in enumerate(workshop.study.modules):
        listed = math.inf if row.max_spares is None else row.max_spares - row.min_spares
        beyond_ample = listed if exhaustive else min(top, listed)
        for redundant, period in product(row.redundancies, row.check_periods):
            load = workshop.load(index, redundant, period)
            count += load + 10 * math.sqrt(load) + 20 + beyond_ample
        if count > MOST_OPTIONS:
            raise StudyError(
                Fault(
                    ("modules",),
                    f"there are more than {MOST_OPTIONS:,} combinations of module type, "
                    "redundancy, check period and spares to work out. List fewer, or ask for "
                    "fewer variants.",
                )
            )


def _measures(totals: Mapping[str, Floats]) -> list[Measures]:
    designs: list[Measures] = []
    for values in zip(*(total.tolist() for total in totals.values()), strict=True):
        sums = dict(zip(totals, values, strict=True))
        under = sums.get("warranty_unavailability")
        designs.append(
            {
                **sums,
                **availability_measures(sums["unavailability"]),
                "warranty_availability": None if under is None else 1 - under,
                "warranty_unavailability": under,
            }
        )
    return designs
