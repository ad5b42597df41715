"""A position that holds a module: how likely it is down, and how often it asks for a spare."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from problems.spares.hazards import Race, gauss, race
from problems.spares.module import Module, cycle_of
from problems.spares.rows import ModuleRow, hours_between
from problems.spares.stretches import Stretch
from solvers.arrays import Floats


@dataclass(frozen=True, eq=False)
class Position:
    """A position that is not waiting for a spare, at moments between two calendar checks.

    Each moment stands for the share `weights` of all time; with no checks there is one moment.
    `hidden` and `restoring` are the chances of those states. `demand` is in removals per hour, of
    which those made at a check are spread over the time that the modules stay away, so that
    demand·turnaround is the mean number away at that moment.
    """

    weights: Floats
    hidden: Floats
    restoring: Floats
    demand: Floats
    turnaround: float
    #: The shares of removals that follow an intermittent failure, and that a check brings about.
    intermittent_share: float
    checked_share: float = 0.0
    #: The share of `restoring` that only closes a cycle of Model 3.
    closing_share: float = 0.0

    @property
    def most_away(self) -> float:
        """The mean number of its modules away at the worst moment, were spares ample."""
        return float(self.demand[0]) * self.turnaround


def positions_of(
    row: ModuleRow, period: float | None, stretches: Sequence[Stretch]
) -> list[Position]:
    """A position of this module type in each stretch; the same one where they do not differ."""
    module, checks = row.behaviour(), hours_between(period)
    return [
        position_of(module, row.time_away(stretch.under_warranty), checks, stretch.interval)
        for stretch in stretches
    ]


def position_of(module: Module, turnaround: float, period: float, interval: float) -> Position:
    """Under checks every `period`, or Model 3 over `interval` if that is no longer.

    Either may be infinite.
    """
    if period < interval and module.hazards.hidden.rate:
        return _checked(module, turnaround, period)
    return _unchecked(module, turnaround, math.inf if period < interval else interval)


@lru_cache
def _unchecked(module: Module, turnaround: float, interval: float) -> Position:
    run = race(module.hazards, interval)
    cycle = cycle_of(module, run)
    restoring = cycle.intermittent_restoration + cycle.permanent_restoration
    closing = module.replace_time * run.unbroken
    return Position(
        weights=np.ones(1),
        hidden=np.array([1.0 if cycle.hidden == math.inf else cycle.hidden / cycle.length]),
        restoring=np.array([restoring / cycle.length]),
        demand=np.array([run.removed / cycle.length]),
        turnaround=turnaround,
        intermittent_share=run.intermittent_first / run.removed if run.removed else 0.0,
        closing_share=closing / restoring if restoring else 0.0,
    )


@lru_cache
def _checked(module: Module, turnaround: float, period: float) -> Position:
    """The hidden share at time s after a check is λ/a·(1 - exp(-a·s)), with a = λ + μ + θ."""
    run = race(module.hazards, check_rate=2 / period)
    hiding, revealing = _rates(module, run, 2 / period)
    total = hiding + revealing
    if not hiding:
        return _unchecked(module, turnaround, math.inf)
    since, weights = _moments(period, min(1 / total, turnaround or period))
    hidden = -hiding / total * np.expm1(-total * since)
    sound = (revealing - hiding * math.expm1(-total * period) / (total * period)) / total
    in_place = run.working / sound
    cycle = cycle_of(module, run)
    restoring = cycle.intermittent_restoration + cycle.permanent_restoration
    length = in_place + restoring
    checked = min(1.0, -hiding / total * math.expm1(-total * period) * in_place / period)
    still_away = np.exp(-(since - since[0]) / turnaround) if turnaround else np.ones_like(since)
    return Position(
        weights=weights,
        hidden=hidden * (in_place / length),
        restoring=np.full_like(since, restoring / length),
        demand=(1 - checked + checked * still_away / (weights @ still_away)) / length,
        turnaround=turnaround,
        intermittent_share=run.intermittent_first,
        checked_share=checked,
    )


def _rates(module: Module, run: Race, check_rate: float) -> tuple[float, float]:
    """λ and μ + θ. For other laws, the constant rates that agree with Model 2 at `check_rate`."""
    revealed, hidden, intermittent = (law.rate for law in module.hazards.each)
    if module.hazards.are_exponential:
        return hidden, revealed + intermittent
    if not run.hidden:
        return 0.0, 0.0
    return run.hidden_first / run.working, max(run.hidden_first / run.hidden - check_rate, 0.0)


def _moments(period: float, quickest: float) -> tuple[Floats, Floats]:
    """Times since a check and their weights: dense just after it, on the `quickest` time scale."""
    panels = min(math.ceil(math.log(max(2 * period / quickest, 1), 3)), 20)
    edges = np.append(0, 3.0 ** np.arange(-panels, 1))
    nodes, weights = gauss(5)
    widths = np.diff(edges)[:, None]
    return period * (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
