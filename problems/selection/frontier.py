"""The trade-off between measures over a menu."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from problems.goal import Goal, canonical_measure
from problems.selection.menu import RISKS, Direction, Menu, search_for
from problems.study import Options
from solvers.arrays import Ints
from solvers.choice import Search
from solvers.choice.front import whole_front
from solvers.choice.outline import Outline, spread
from solvers.choice.standard import Standard, standardise
from solvers.choice.watch import INTERRUPTED, StoppedError, Watch

#: The usual frontier has at most so many points, and fewer where each design is long.
_MOST_POINTS, _FEWEST_POINTS = 500, 60
_MOST_ROWS = 100_000
#: Pairs of a partial design and an option that the usual frontier is worth: under a second.
_EFFORT = 12_000_000
#: Points of a thinned frontier that may take a search each, and fewer for long designs.
_MOST_SEARCHES, _FEWEST_SEARCHES = 60, 20
_SEARCHED_STAGES = 20_000
#: Seconds for a thinned frontier, where the run has no time limit of its own, and at the least.
_PATIENCE, _LEAST_PATIENCE = 10.0, 1.0


@dataclass(frozen=True)
class TradeOff:
    """Non-dominated choices in order of the first axis; `note` says if some are left out."""

    axes: tuple[str, ...]
    choices: Ints
    note: str = ""


def trade_off(
    menu: Menu, goal: Goal, options: Options, axes: Sequence[str] | None = None
) -> TradeOff:
    """Cost against risk with their limits lifted, or every point over the measures named.

    Named measures keep all limits. Less of each is better, unless the goal maximises it.
    """
    aim = goal.canonical()
    if axes:
        names = tuple(dict.fromkeys(map(canonical_measure, axes)))
        limits = list(goal.limits)
    else:
        names = tuple(filter(None, (menu.cost, menu.risk_in(goal))))
        limits = [limit for limit in goal.limits if limit.canonical().measure not in names]
    wanted = aim.objective if axes and aim.maximise and aim.objective not in RISKS else None
    order: list[Direction] = [(name, name == wanted) for name in names]
    form = standardise(menu.ordered_by(order, limits))
    if form is None:
        return TradeOff(names, np.zeros((0, len(menu.starts) - 1), dtype=np.int64))
    designs, note = _every_point(form, options) if axes else _readable(form, options)
    choices = form.origin[designs]
    return TradeOff(names, choices[::-1] if order[0][1] else choices, note)


def _every_point(form: Standard, options: Options) -> tuple[Ints, str]:
    try:
        return whole_front(form, Watch(search_for(options))), ""
    except StoppedError as stop:
        why = str(stop)
    except KeyboardInterrupt:
        why = INTERRUPTED
    designs, _ = _outlined(form, replace(options, time_limit=2 * _LEAST_PATIENCE))
    return designs, (
        f"The frontier is incomplete. {why} "
        f"Shown are {len(designs):,} designs that trade its first two measures alone."
    )


def _readable(form: Standard, options: Options) -> tuple[Ints, str]:
    try:
        designs = whole_front(form, Watch(_patient(options)), _EFFORT)
    except StoppedError:
        return _outlined(form, options)
    if len(designs) <= _points(form):
        return designs, ""
    shown = spread(form.totals(designs)[:2], _points(form))
    return designs[shown], f"Thinned to {len(shown):,} of its {len(designs):,} points."


def _outlined(form: Standard, options: Options) -> tuple[Ints, str]:
    outline = Outline(form, Watch(_patient(options)))
    searches = np.clip(_SEARCHED_STAGES // form.stages, _FEWEST_SEARCHES, _MOST_SEARCHES)
    notes = []
    try:
        outline.trace(_points(form), int(searches))
    except StoppedError:
        notes.append("It was cut short by time.")
    except KeyboardInterrupt:
        notes.append(INTERRUPTED)
    if outline.unproved:
        notes.append(f"Up to {outline.unproved} of them are the best found, not proved best.")
    designs = outline.designs
    return designs, " ".join([f"Thinned to {len(designs):,} points; more may lie between.", *notes])


def _points(form: Standard) -> int:
    return min(_MOST_POINTS, max(_FEWEST_POINTS, _MOST_ROWS // form.stages))


def _patient(options: Options) -> Search:
    seconds = _PATIENCE if options.time_limit is None else options.time_limit
    return search_for(replace(options, time_limit=max(seconds, _LEAST_PATIENCE)))
