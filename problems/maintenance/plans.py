"""The search for the best plans: a crew alternative with a period."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from problems.exhibits import Record
from problems.formatting import show
from problems.goal import Goal, Limit
from problems.maintenance.model import Model
from problems.maintenance.study import NEVER, Crew
from problems.maintenance.windows import Scan, Window, excess, merit
from problems.measures import Measures
from problems.pacing import OutOfTimeError
from problems.result import Shortfall, Variant
from problems.study import Options

#: The periods that a planner would write in a calendar, by their hours.
CALENDAR = {
    float(count * hours): f"{count} {unit}{'s' * (count > 1)}"
    for unit, hours, counts in (
        ("hour", 1, (1, 2, 4, 8, 12)),
        ("day", 24, (1, 2, 3, 5, 10)),
        ("week", 168, (1, 2, 3, 4, 6)),
        ("month", 730, (1, 2, 3, 4, 6, 9, 18)),
        ("year", 8760, (1, 2, 3, 5, 10)),
    )
    for count in counts
}


@dataclass(frozen=True)
class Plan:
    """A crew alternative at a period, with its measures."""

    crew: Crew
    period: float
    measures: Measures

    def variant(self, rank: int) -> Variant:
        """The plan as a result holds it."""
        design: Record = {"crew": self.crew.crew, "period": self.period}
        return Variant(
            rank, f"{self.crew.crew}, {rounds_text(self.period)}", [design], self.measures
        )


@dataclass
class Found:
    """The ranked plans and all that were looked at. `windows` are by crew, for a range only."""

    plans: list[Plan] = field(default_factory=list)
    scans: list[Scan] = field(default_factory=list)
    windows: dict[str, list[Window]] = field(default_factory=dict)
    is_complete: bool = True

    def looked_at(self) -> Iterator[Plan]:
        """Every plan that was evaluated."""
        for scan in self.scans:
            yield from (Plan(scan.crew, *seen) for seen in scan.seen.items())

    def nearest(self, goal: Goal) -> Plan | None:
        """The best plan, or else the one that misses its worst limit by least."""
        if self.plans:
            return self.plans[0]
        return min(
            self.looked_at(),
            key=lambda plan: max(excess(limit, plan.measures) for limit in goal.limits),
            default=None,
        )


def rounds_text(period: float) -> str:
    """A period in a sentence: "a round every 2 weeks", or "no rounds"."""
    if period == NEVER:
        return "no rounds"
    plain = show(period, "hours") if period % 24 else f"{period / 24:,.0f} days"
    return f"a round every {CALENDAR.get(period, plain).removeprefix('1 ')}"


def search(model: Model, goal: Goal, options: Options) -> Found:
    """Rank the listed periods; or, over a range, each crew's best and calendar periods near it."""
    found, listed = Found(), model.study.listed_periods
    leading: list[Plan] = []
    others: list[Plan] = []
    rest: list[float]
    for crew in model.study.crews:
        if options.progress:
            options.progress(f"Looking at the crew {crew.crew}")
        scan = Scan(model, crew, goal)
        found.scans.append(scan)
        try:
            if listed:
                first, rest = [period for period in listed if scan.admits(period)], []
            else:
                found.windows[crew.crew] = scan.windows()
                first, rest = _picks(scan, found.windows[crew.crew], options.top)
        except OutOfTimeError:
            first, rest = sorted(filter(scan.admits, scan.seen), key=scan.merit), []
            first, found.is_complete = first if listed else first[:1], False
        leading += [Plan(crew, period, scan.at(period)) for period in first]
        others += [Plan(crew, period, scan.at(period)) for period in rest]
        if not found.is_complete:
            break
    kept = [*_ranked(leading, goal), *_ranked(others, goal)][: options.top]
    found.plans = _ranked(kept, goal)
    return found


def _ranked(plans: list[Plan], goal: Goal) -> list[Plan]:
    return sorted(plans, key=lambda plan: merit(goal, plan.measures))


def _picks(scan: Scan, windows: Sequence[Window], top: int) -> tuple[list[float], list[float]]:
    """A crew's best period; and its other windows' best, with three calendar periods near it."""
    bests = sorted((scan.best(window) for window in windows), key=scan.merit)
    if not bests or top == 1:
        return bests[:1], []
    near = min(bests[0], max(CALENDAR))
    unit = 24.0 if near < 10 * 168 else 168.0
    whole = [unit * math.floor(near / unit), unit * math.ceil(near / unit)]

    def nearest_first(periods: Iterable[float]) -> list[float]:
        inside = (p for p in periods if any(w.low <= p <= w.high for w in windows))
        return sorted(inside, key=lambda period: max(period / near, near / period))

    is_round = bests[0] in CALENDAR or bests[0] > near
    rounded = [*nearest_first([] if is_round else whole)[:1], *nearest_first(CALENDAR)]
    others = [period for period in dict.fromkeys(rounded) if period not in bests][:3]
    return bests[:1], [*bests[1:], *filter(scan.admits, others)]


def best_on(model: Model, limit: Limit, others: Sequence[Limit]) -> float | None:
    """The best value of a limit's measure among the plans that keep the `others`."""
    found = search(model, Goal(limit.measure, limit.at_least, tuple(others)), Options(top=1))
    if not found.is_complete:
        raise OutOfTimeError
    return found.plans[0].measures[limit.measure] if found.plans else None


def shortfalls(model: Model, goal: Goal) -> tuple[Shortfall, ...]:
    """The limits that stand in the way, each with the value it could have with the others kept."""
    nearest = {
        limit: best_on(model, limit, [other for other in goal.limits if other != limit])
        for limit in goal.limits
    }
    telling = [limit for limit in goal.limits if nearest[limit] is not None] or goal.limits
    return tuple(Shortfall(limit.measure, limit.value, nearest[limit]) for limit in telling)
