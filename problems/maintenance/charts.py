"""The charts of a maintenance result."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from problems.exhibits import Axis, Chart, Mark, Series
from problems.goal import Goal
from problems.maintenance.curves import MEASURES, Curves
from problems.maintenance.model import Model, cost_parts, figure
from problems.maintenance.plans import Plan
from problems.maintenance.study import LONGEST_TIME, NEVER, Crew, MaintenanceStudy
from problems.maintenance.windows import Scan, Window, longest_repair
from problems.units import HOURS_PER_YEAR
from solvers.arrays import Floats, Ints

_MOST_CREWS = 6
_MOST_POINTS = 1500
_INSTANT_REPAIR = 1 / 60

_PERIOD = Axis("Period (h)", "log")
_TITLES = {
    "unavailability": ("Unavailability", "Unavailability (1 - availability)"),
    "emergency_rate": ("Emergency rate", "Emergencies per station-hour"),
    "pre_emergency_rate": ("Pre-emergency rate", "Hidden faults per station-hour"),
    "cost": ("Cost", "Cost a year"),
    "crew_load": ("Crew load", "Share of the crew's time"),
}


def against_period(
    model: Model, crews: Sequence[Crew], shown: Plan, windows: Sequence[Window]
) -> Iterator[Chart]:
    """Each main measure against the period, with the windows of the plan shown shaded."""
    goal, end = model.study.goal, _last_period(model.study, shown, windows)
    scans = [Scan(model, crew, goal) for crew in crews[:_MOST_CREWS]]
    grids = [sorted({end, *(period for period in scan.sweep() if period < end)}) for scan in scans]
    shaded = [Mark("x", w.low, "Admissible", min(w.high, end)) for w in windows if w.low < end]
    caption = f'The periods admissible with the crew "{shown.crew.crew}" are shaded.'
    if not windows:
        caption = f'No period is admissible with the crew "{shown.crew.crew}".'
    if len(crews) > len(scans):
        caption += f" The first {len(scans)} of {len(crews)} crews are drawn."
    for key in ("unavailability", "emergency_rate", "cost", "crew_load"):
        if shown.measures[key] is None:
            continue
        series = [
            Series(scan.crew.crew, grid, [scan.at(period)[key] for period in grid])
            for scan, grid in zip(scans, grids, strict=True)
        ]
        if shown.period <= end:
            name = "Nearest plan" if goal.missed_by(shown.measures) else "Rank 1"
            series.append(Series(name, [shown.period], [shown.measures[key]], "points"))
        is_log = key != "cost" and all(y for each in series for y in each.y)
        title, axis = _TITLES[key]
        yield Chart(
            f"{title} against the period",
            _PERIOD,
            Axis(axis, "log" if is_log else "linear"),
            tuple(series),
            (*shaded, *_limit_marks(goal, key)),
            caption=caption,
        )


def admissible_region(model: Model, shown: Plan, plans: Sequence[Plan]) -> Iterator[Chart]:
    """The longest repair time at each period, for as many crews as the plan shown has."""
    goal = model.study.goal
    # The region takes hundreds of evaluations, too many for any but the smallest exact chains.
    is_swapped = model.method(shown.crew) == "exact" and model.largest_group(shown.crew) > 2
    model = replace(model, solver="decomposition") if is_swapped else model
    fastest = shown.crew.model_copy(update={"repair_time": _INSTANT_REPAIR})
    scan = Scan(model, fastest, goal)
    windows = scan.windows() if goal.limits else []
    end = _last_period(model.study, shown, windows)
    edges = []
    for window in (w for w in windows if w.low < end):
        grid = np.geomspace(window.low, min(window.high, end), max(4, 14 // len(windows))).tolist()
        grid += {plan.period for plan in plans[:10] if window.low < plan.period < grid[-1]}
        periods = sorted(filter(scan.admits, grid))
        edges.append((periods, list(_edge(model, shown.crew, periods))))
    if not edges:
        return
    alike = [p for p in plans if p.crew.count == shown.crew.count and p.period <= end]
    repairs = [crew.repair_time for crew in model.study.crews]
    finite = [hours for _, longest in edges for hours in longest if hours < math.inf]
    floor, top = min(repairs) / 4, max(2 * max(repairs), *finite, 0)
    series = [
        Series(
            "Admissible",
            x,
            [floor] * len(x),
            "band",
            np.clip(y, floor, top).tolist(),
            group="region",
        )
        for x, y in edges
    ]
    if alike:
        x, y = [plan.period for plan in alike], [plan.crew.repair_time for plan in alike]
        series.append(Series("Ranked plans", x, y, "points"))
    count = shown.crew.count
    caption = f"Every limit is kept in the shaded region, with {count:,} crew{'s' * (count > 1)}."
    if any(hours > top for _, longest in edges for hours in longest):
        caption += " The region goes on above the chart."
    if is_swapped:
        caption += " It is drawn with the decomposition."
    title = "Admissible region of period and repair time"
    yield Chart(title, _PERIOD, Axis("Mean repair time (h)", "log"), tuple(series), caption=caption)


def cost_split(study: MaintenanceStudy, plans: Sequence[Plan]) -> Iterator[Chart]:
    """What each ranked plan's money goes on."""
    if not plans or not figure(plans[0].measures, "cost"):
        return
    names = [f"{rank}. {plan.variant(rank).label}" for rank, plan in enumerate(plans, 1)]
    parts = [cost_parts(study, plan.crew, plan.measures) for plan in plans]
    series = tuple(
        Series(cause.capitalize(), names, [part[cause] for part in parts], "bars")
        for cause in parts[0]
        if any(part[cause] for part in parts)
    )
    axes = Axis("", "category"), Axis("Cost a year")
    yield Chart("Where the money goes", *axes, series, stacked=True, horizontal=True)


def over_time(study: MaintenanceStudy, plan: Plan, curves: Curves) -> Iterator[Chart]:
    """The three curves from commissioning, each with its long-run mean."""
    for key, values in zip(MEASURES, curves.values.T, strict=True):
        kept, (title, axis) = _thinned(curves.hours, values), _TITLES[key]
        hours, mean = curves.hours[kept].tolist(), plan.measures[key]
        series = (
            Series("Expected", hours, values[kept].tolist()),
            Series("Long-run mean", [hours[0], hours[-1]], [mean, mean], "dashed"),
        )
        yield Chart(
            f"{title} from commissioning",
            Axis("Time (h)"),
            Axis(axis),
            series,
            _limit_marks(study.goal, key, "Limit on the mean"),
            caption=f"Plan: {plan.variant(0).label}.",
        )


def _edge(model: Model, crew: Crew, periods: Sequence[float]) -> Iterator[float]:
    """The longest repair time at each period, sought from just under that of the one before."""
    goal, longest = model.study.goal, crew.repair_time
    for period in periods:
        starts = (min(longest, HOURS_PER_YEAR) / 1.2, crew.repair_time, _INSTANT_REPAIR)
        crews = (crew.model_copy(update={"repair_time": hours}) for hours in starts)
        start = next(each for each in crews if not goal.missed_by(model.measures(each, period)))
        longest = longest_repair(model, start, period, goal)[0]
        yield longest


def _last_period(study: MaintenanceStudy, shown: Plan, windows: Sequence[Window]) -> float:
    """Where a chart of a range that has no end stops."""
    low, high = study.span
    marked = [low, shown.period, *(end for window in windows for end in (window.low, window.high))]
    if high != NEVER:
        return high
    return min(max(2 * HOURS_PER_YEAR, *(4 * p for p in marked if p != NEVER)), LONGEST_TIME)


def _limit_marks(goal: Goal, key: str, label: str = "Limit") -> tuple[Mark, ...]:
    limits = goal.canonical().limits
    return tuple(Mark("y", limit.value, label) for limit in limits if limit.measure == key)


def _thinned(hours: Floats, values: Floats) -> Ints:
    """The points that keep a curve's shape: the lowest and highest of each short stretch."""
    if len(hours) <= _MOST_POINTS:
        return np.arange(len(hours))
    cuts = np.unique(np.searchsorted(hours, np.linspace(0, hours[-1], _MOST_POINTS // 2)[1:-1]))
    parts = [part for part in np.split(np.arange(len(hours)), cuts) if len(part)]
    picks = [part[pick(values[part])] for part in parts for pick in (np.argmin, np.argmax)]
    return np.unique([0, *picks, len(hours) - 1])
