"""Why no design meets a goal's limits, and what could be met."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from problems import measures
from problems.formatting import listing, noun, show, show_nines
from problems.goal import Limit
from problems.measures import COMPLEMENTS, Column
from problems.result import Shortfall
from problems.selection.menu import RISKS, Direction, Menu, ceiling_of, in_measure
from problems.study import Options
from solvers.choice import Search, solve

#: The total behind a measure for the design that is best in it within some limits, and whether
#: that is proved; None if no design was found.
Nearest = Callable[[Direction, Sequence[Limit], Search], tuple[float, bool] | None]

#: Seconds for the searches after nearest values, where the run has no time limit of its own.
_PATIENCE = 20.0


@dataclass(frozen=True)
class _Reach:
    """The sum nearest to a limit that some design has, and whether none has a nearer."""

    limit: Limit
    total: float
    proved: bool

    @property
    def value(self) -> float:
        """The measure, rounded so that the design would meet it as a limit."""
        value = in_measure(self.limit.measure, self.total)
        if self.limit.measure not in COMPLEMENTS:
            return value
        floor = self.limit.at_least
        if (self.total if floor else -self.total) > ceiling_of(replace(self.limit, value=value)):
            return min(1.0, max(0.0, value + 2 * math.ulp(value) * (-1 if floor else 1)))
        return value


def usual_column(measure: str) -> Column:
    """How a measure is shown, where the kind of study does not say."""
    if measure in COMPLEMENTS or measure in RISKS:
        title = measures.resource(measure).title
        return Column(measure, title, "risk" if measure in RISKS else "nines")
    shared = {"cost": measures.COST, "downtime": measures.DOWNTIME}
    return shared.get(measure, measures.resource(measure))


def nearest_on(menu: Menu) -> Nearest:
    """The search for nearest values over a menu."""

    def nearest(
        direction: Direction, kept: Sequence[Limit], search: Search
    ) -> tuple[float, bool] | None:
        found = solve(menu.ordered_by([direction], kept), "auto", search)
        if not len(found.choices):
            return None
        return float(menu.sums[direction[0]][found.choices[0]].sum()), found.status == "optimal"

    return nearest


def explain(
    limits: Sequence[Limit], options: Options, column: Callable[[str], Column], nearest: Nearest
) -> tuple[tuple[Shortfall, ...], str]:
    """The shortfalls of an infeasible goal, and a headline that tells them."""
    seconds = _PATIENCE if options.time_limit is None else max(options.time_limit, 1.0)
    search = Search(time_limit=seconds / max(1, len(limits)), progress=options.progress)

    def reach(limit: Limit, kept: Sequence[Limit]) -> _Reach | None:
        found = nearest((limit.canonical().measure, limit.canonical().at_least), kept, search)
        return _Reach(limit, *found) if found else None

    tried = (reach(limit, [*limits[:i], *limits[i + 1 :]]) for i, limit in enumerate(limits))
    if reaches := [r for r in tried if r]:
        kept = "" if len(limits) == 1 else "With the other limits kept, "
        if len(limits) == 2:
            kept = "With the other limit kept, "
        told = kept + "; or ".join(_told(r, column) for r in reaches)
        return (
            tuple(Shortfall(r.limit.measure, r.limit.value, r.value) for r in reaches),
            f"No design meets the limits. {told[0].upper()}{told[1:]}.",
        )
    reaches = _eased_together(limits, reach)
    if not reaches:
        return (), "No design meets the limits." if limits else "No design is possible."
    names = listing([noun(column(r.limit.measure)) for r in reaches])
    eased = listing([f"{noun(column(r.limit.measure))} {_shown(r, column)}" for r in reaches], 9)
    return (
        tuple(Shortfall(r.limit.measure, r.limit.value, None) for r in reaches),
        f"No design meets the limits, and none was found by easing any one: those on {names} "
        f"could give way together, for example to {eased}.",
    )


def _eased_together(
    limits: Sequence[Limit], reach: Callable[[Limit, Sequence[Limit]], _Reach | None]
) -> list[_Reach]:
    """Take the limits in turn, easing each no more than those before it demand."""
    kept: list[Limit] = []
    eased = []
    for limit in limits:
        nearest = reach(limit, kept)
        if nearest is None:
            return []
        canonical = limit.canonical()
        value = in_measure(canonical.measure, nearest.total)
        if limit.met_by({canonical.measure: value}):
            kept.append(limit)
        else:
            kept.append(Limit(canonical.measure, canonical.at_least, value))
            eased.append(nearest)
    return eased


def _told(reach: _Reach, column: Callable[[str], Column]) -> str:
    limit, shown = reach.limit, column(reach.limit.measure)
    return (
        f"the {'most' if limit.at_least else 'least'} {noun(shown)} "
        f"{'possible' if reach.proved else 'found'} is {_shown(reach, column)}, against a "
        f"{'floor' if limit.at_least else 'limit'} of {show(limit.value, shown.style)}"
    )


def _shown(reach: _Reach, column: Callable[[str], Column]) -> str:
    if reach.limit.measure in COMPLEMENTS:
        return show_nines(-math.expm1(-reach.total))
    return show(reach.value, column(reach.limit.measure).style)
