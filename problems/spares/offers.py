"""Every m-n-q and check period worth considering, as a menu for the search."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from problems.errors import StudyError
from problems.measures import Measures, availability_measures
from problems.selection import Menu
from problems.spares.groups import Group, Holding, Workshop
from problems.spares.sizes import size_faults
from problems.spares.study import SparesStudy
from solvers.arrays import Floats, Ints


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
    if faults := size_faults(study, top):
        raise StudyError(*faults)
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
