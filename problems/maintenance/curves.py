"""Unavailability and the two rates over time from commissioning."""

import math
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from problems.maintenance.model import Model, station_measures
from problems.maintenance.process import Condition, Process
from problems.maintenance.study import LONGEST_TIME, NEVER, Crew
from solvers.arrays import Floats

MEASURES = ("unavailability", "emergency_rate", "pre_emergency_rate")

_MOST_PERIODS = 500
_MODULES = {"exact": "exact", "decomposition": "commissioning"}


@dataclass(frozen=True)
class Curves:
    """`values` has a row for each of the `hours` and a column for each of the `MEASURES`."""

    hours: Floats
    values: Floats


def curves(model: Model, crew: Crew, period: float) -> Curves:
    """Expected values until the start is forgotten. The first round is ordered after one period."""
    study, method, groups = model.study, model.method(crew), model.groups(crew, period)
    process = groups[0][0]
    visits = model.busiest(crew, period).condition.visits / process.stations
    forgetting = process.turnover + process.detection * visits
    horizon = min(4 / forgetting, LONGEST_TIME / 10) if forgetting else LONGEST_TIME / 100
    if period == NEVER:
        length, periods = max(horizon, 10 * crew.repair_time), 1
    else:
        length, periods = period, min(max(4, math.ceil(horizon / period)), _MOST_PERIODS)
    # The exact chain is right at any step; the implicit steps of the decomposition must be short.
    alike = 16 if method == "exact" else min(max(32, 8192 // periods), 512)
    steps = _steps(process, length, alike)
    history = import_module(f"problems.maintenance.{_MODULES[method]}").history
    parts = [many * history(each, study.initial_latent, steps, periods) for each, many in groups]
    values = station_measures(study, Condition(*np.sum(parts, axis=0).T, *np.zeros(3)))
    return Curves(np.cumsum([0.0, *steps * periods]), np.column_stack(values))


def _steps(process: Process, length: float, alike: int) -> list[float]:
    """Steps that fill `length`: short just after an order, then doubling after so many `alike`."""
    shortest = (process.travel_time + process.inspection_time) / (alike / 4)
    doublings = min(max(0, math.ceil(math.log2(length / (alike * shortest)))), 20)
    first = length / alike / 2**doublings
    return [first * 2**power for power in (0, *range(doublings)) for _ in range(alike)]
