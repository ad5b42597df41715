"""The answer in words: the headline, the warnings and the assumptions."""

from collections.abc import Iterator, Sequence

from problems.formatting import listing, show, show_measure
from problems.goal import Goal
from problems.maintenance.model import Model, figure
from problems.maintenance.plans import Found, Plan, best_on, rounds_text
from problems.maintenance.study import EMERGENCY_RATE, NEVER, MaintenanceStudy
from problems.maintenance.windows import RANGE, Window, excess, merit
from problems.measures import AVAILABILITY
from problems.result import Shortfall

#: The relative error that the decomposition admits to, and where the backlog may run away.
TOLERANCE, STRAINED_TOLERANCE = 0.05, 0.20

_OVERRUN = 0.01
_BUSY = 0.8


def neglected_load(model: Model, plan: Plan) -> float:
    """The share of its time that a crew's repairs would call for if its rounds stopped."""
    process = model.groups(plan.crew, plan.period)[0][0]
    return process.stations * process.neglected_rate * process.repair_time


def tolerance(model: Model, plan: Plan) -> float:
    """The relative error that the model of a plan may have."""
    if model.method(plan.crew) == "exact" or plan.period == NEVER:
        return 0.0
    return STRAINED_TOLERANCE if neglected_load(model, plan) >= _BUSY else TOLERANCE


def recommendation(found: Found) -> str:
    """The best plan, what it achieves, and the window it lies in."""
    best = found.plans[0]
    cost = best.measures["cost"]
    start = (
        "No rounds at all, with" if best.period == NEVER else f"Do {rounds_text(best.period)} with"
    )
    text = f'{start} the crew "{best.crew.crew}": {_achieves(best)}'
    text += "." if cost is None else f", for {show(cost, 'money')} a year."
    windows = found.windows.get(best.crew.crew, [])
    for window in (w for w in windows if w.low <= best.period <= w.high and w.low < w.high):
        text += f" Its period may lie from {_ends(window)}"
        text += f", one of {len(windows)} separate windows." if len(windows) > 1 else "."
    return text


def refusal(model: Model, goal: Goal, shortfalls: Sequence[Shortfall]) -> str:
    """Why no plan is admissible, and what could be had."""
    scanned = ": a numerical scan finds the window of periods empty for every crew."
    lead = f"No plan meets the limits{'.' if model.study.listed_periods else scanned}"
    reachable = [each for each in shortfalls if each.nearest is not None]
    others = " with the other limits kept" if len(goal.limits) > 1 else ""
    parts = [_nearest(each.measure, each.nearest, each.limit) for each in reachable]
    if parts:
        return f"{lead} The best that can be had{others} is {', or '.join(parts)}."
    alone = [(limit, best_on(model, limit, ())) for limit in goal.limits]
    parts = [
        _nearest(limit.measure, value, limit.value)
        for limit, value in alone
        if not limit.met_by({limit.measure: value})
    ]
    if parts:
        return f"{lead} Even with no other limit, the best is {' and '.join(parts)}."
    return f"{lead} Each can be met alone, but more than one must give way."


def never_note(model: Model, goal: Goal, found: Found) -> str:
    """Says so where no rounds at all would beat the periods that the study allows."""
    study = model.study
    if NEVER in (study.listed_periods or study.span) or goal.objective in (None, "period"):
        return ""
    plans = [Plan(crew, NEVER, model.measures(crew, NEVER)) for crew in study.crews]
    admitted = [plan for plan in plans if not goal.missed_by(plan.measures)]
    best = min(admitted, key=lambda plan: merit(goal, plan.measures), default=None)
    if best is None or (found.plans and not _beats(goal, best, found.plans[0])):
        return ""
    cost = best.measures["cost"]
    return (
        f"No rounds at all would {'be better still' if found.plans else 'meet the limits'}, with "
        f'the crew "{best.crew.crew}": {_achieves(best)}'
        f"{'' if cost is None else ', for ' + show(cost, 'money') + ' a year'}. "
        'To admit that plan, give "never" as a period or as the end of the range.'
    )


def _beats(goal: Goal, plan: Plan, other: Plan) -> bool:
    """Whether a plan is better on the objective itself, by more than rounding."""
    ours, theirs = merit(goal, plan.measures)[0], merit(goal, other.measures)[0]
    return ours < theirs - 1e-6 * abs(theirs)


def warnings(model: Model, goal: Goal, found: Found) -> Iterator[str]:
    """What a planner should know of the ranked plans, or of the nearest miss."""
    nearest = found.nearest(goal)
    plans = found.plans or ([nearest] if nearest else [])
    for crew in model.study.crews:
        if of_crew := [plan for plan in plans if plan.crew is crew]:
            yield from _load_warnings(model, of_crew)
    if nearest and not found.plans and found.is_complete:
        missed = goal.canonical().missed_by(nearest.measures)
        miss = max(excess(limit, nearest.measures) for limit in missed)
        # No error of the model brings a measure to zero, or changes the period.
        is_doubtful = all(limit.value and limit.measure != "period" for limit in missed)
        if is_doubtful and miss < tolerance(model, nearest):
            yield (
                f"The nearest plan ({nearest.variant(0).label}) misses by only "
                f"{show(miss, 'share')}, which may be within the error of the decomposed model."
            )
    if not found.is_complete:
        yield "The time limit cut the search short: better plans, or other windows, may exist."


def _load_warnings(model: Model, plans: Sequence[Plan]) -> Iterator[str]:
    """For one crew's plans, best first."""
    name, states = f'"{plans[0].crew.crew}"', [model.busiest(p.crew, p.period) for p in plans]
    neglected = neglected_load(model, plans[0])
    load = states[0].condition.repairing + states[0].condition.visiting
    if states[0].condition.repairing >= 0.95:
        yield (
            f"The crew {name} is overloaded: emergency repairs take "
            f"{show(round(states[0].condition.repairing, 3), 'share')} of its time, and on average "
            f"{states[0].condition.failed:,.1f} of its stations are failed. It needs more crews or "
            "faster repairs."
        )
    elif load >= _BUSY:
        yield (
            f"The crew {name} is {show(round(load, 3), 'share')} loaded with "
            f"{rounds_text(plans[0].period)}, which leaves little room for a bad spell."
        )
    if neglected >= _BUSY and plans[0].period != NEVER and states[0].condition.repairing < 0.95:
        error = tolerance(model, plans[0])
        yield (
            f"The crew {name} risks being overloaded: if its rounds stall, repairs call for "
            f"{show(neglected, 'share')} of its time, so a backlog can feed itself. Expect long "
            "bad spells."
        ) + (f" The figures may be {show(error, 'share')} off: simulate them." if error else "")
    late = [(p, s) for p, s in zip(plans, states, strict=True) if s.dropped_orders >= _OVERRUN]
    if late:
        plan, state = late[0]
        takes = "repairs leave no time to finish one"
        if state.round_time < NEVER:
            takes = f"a round takes {show(state.round_time, 'hours')} on average"
        yield (
            f"Rounds overrun with the crew {name} and {rounds_text(plan.period)}: {takes}, "
            f"and {show(round(state.dropped_orders, 3), 'share')} of the orders are dropped."
        )


def assumptions(model: Model) -> Iterator[str]:
    """The process, and every approximation made."""
    study = model.study
    yield (
        "Failures come at constant rates, and travel, inspection, fix and repair times are "
        "exponential. The crew works around the clock."
    )
    yield (
        "Emergencies take absolute priority, first come first served; an interrupted visit starts "
        "again from travel. An order that finds the last round unfinished is dropped."
    )
    yield "Measures and limits are long-run means; during a round the availability is lower."
    if any(crew.count > 1 for crew in study.crews):
        yield "Several crews split the stations as evenly as they can and do not help each other."
    exact, decomposed = (
        [f'"{crew.crew}"' for crew in study.crews if model.method(crew) == method]
        for method in ("exact", "decomposition")
    )
    if exact:
        yield f"The exact Markov chain was solved for {listing(exact)}."
    if decomposed:
        yield (
            f"The decomposition was used for {listing(decomposed)}: an approximation that joins a "
            "chain of the crew to the condition of one station. Allow it about "
            f"{show(TOLERANCE, 'share')} where rounds overrun or the crew is heavily loaded, and "
            f"{show(STRAINED_TOLERANCE, 'share')} where repairs alone could fill the crew's time."
        )
        yield (
            "Its curves over time are rougher: they understate a heavily loaded crew's backlog, "
            "and overstate the emergency rate where most orders are dropped."
        )
    low, high = study.span
    yield (
        f"Windows were sought from {show(low, 'hours')} to {_period(high)} by a scan that refines "
        "every turn and crossing it meets. That is a numerical search, not a proof."
    )


def _achieves(plan: Plan) -> str:
    return (
        f"availability {show_measure(plan.measures, AVAILABILITY)} and an emergency rate of "
        f"{show(figure(plan.measures, EMERGENCY_RATE.key), 'rate')}"
    )


def _period(hours: float) -> str:
    return "never" if hours == NEVER else show(hours, "hours")


def _ends(window: Window) -> str:
    def end(hours: float, binds: str | None) -> str:
        if binds is None:
            return _period(hours)
        why = "end of the range" if binds == RANGE else f"{_title(binds)} binds"
        return f"{_period(hours)} ({why})"

    return f"{end(window.low, window.low_binds)} to {end(window.high, window.high_binds)}"


def _title(measure: str) -> str:
    return MaintenanceStudy.column(measure).title.lower()


def _nearest(measure: str, value: float | None, limit: float) -> str:
    style = MaintenanceStudy.column(measure).style
    return f"{_title(measure)} {show(value, style)} (the limit is {show(limit, style)})"
