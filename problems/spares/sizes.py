"""Refuses pools and menus far larger than any real one, before time or memory is spent on them."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from problems.errors import Fault, quoted
from problems.formatting import show
from problems.spares.position import positions_of
from problems.spares.rows import ModuleRow

if TYPE_CHECKING:
    from problems.spares.study import SparesStudy

#: The most modules of one type that may be away for repair at once, on average.
MOST_AWAY = 10_000
MOST_OPTIONS = 20_000_000

#: The mean number away at the worst moment, for each position, under a check period.
_Away = Callable[["SparesStudy", ModuleRow, float | None], float]


def size_faults(study: "SparesStudy", top: int) -> list[Fault]:
    """Why the options for the `top` best designs, or the baseline, cannot be worked out.

    The exact loads can take long, so they are found only where the two quick looks disagree.
    """
    if faults := _oversized(study, top, lambda *_: 0.0):
        return faults
    return _oversized(study, top, _generous) and _oversized(study, top, _exact)


def crowding(index: int, row: ModuleRow, load: float) -> list[Fault]:
    """The fault, if any, of having `load` modules of the type in row `index` away at once."""
    if load <= MOST_AWAY:
        return []
    message = (
        f"about {show(load)} of {quoted(row.module)} would be away for repair at once; the limit "
        f"is {MOST_AWAY:,}. Check its lifetime and turnaround, or study a pool that serves fewer "
        "sites."
    )
    return [Fault(("modules", index, "turnaround"), message)]


def _oversized(study: "SparesStudy", top: int, away: _Away) -> list[Fault]:
    exhaustive, options = bool(study.rewards_for_buying), 0.0
    today = {row.module: row for row in study.baseline or ()}
    for index, row in enumerate(study.modules):
        listed = math.inf if row.max_spares is None else row.max_spares - row.min_spares
        beyond_ample = listed if exhaustive else min(top, listed)
        choices = [(period, row.redundancies) for period in row.check_periods]
        if held := today.get(row.module):
            choices.append((held.check_period, range(held.redundant, held.redundant + 1)))
        for period, redundancies in choices:
            each = study.sites * away(study, row, period)
            loads = [each * (row.main + redundant) for redundant in redundancies]
            if faults := crowding(index, row, loads[-1]):
                return faults
            options += sum(load + 10 * math.sqrt(load) + 20 + beyond_ample for load in loads)
        if options > MOST_OPTIONS:
            message = (
                f"there are more than {MOST_OPTIONS:,} combinations of module type, redundancy, "
                "check period and spares to work out. List fewer, or ask for fewer variants."
            )
            return [Fault(("modules",), message)]
    return []


def _generous(study: "SparesStudy", row: ModuleRow, period: float | None) -> float:
    """Several times the failures that a turnaround, and a period's hiding, could bring."""
    laws = row.behaviour().hazards
    turnaround = max(row.time_away(stretch.under_warranty) for stretch in study.stretches)
    spans = [*((law, turnaround) for law in laws.each), (laws.hidden, period or 0.0)]
    # A law of early failures strikes a new module faster than its mean rate.
    return 4 * sum(max(law.rate * t, float(law.cumulative(np.array(t)))) for law, t in spans)


def _exact(study: "SparesStudy", row: ModuleRow, period: float | None) -> float:
    return max(position.most_away for position in positions_of(row, period, study.stretches))
