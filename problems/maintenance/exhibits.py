"""The tables of a maintenance result, and the order of its exhibits."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple
from functools import cache

from problems.errors import StudyError
from problems.exhibits import Exhibit, Record, Table, record_of
from problems.maintenance import charts
from problems.maintenance.curves import MEASURES, Curves, curves
from problems.maintenance.model import Model, figure
from problems.maintenance.plans import Found, Plan
from problems.maintenance.study import CREW, CREW_LOAD, DROPPED_ORDERS, PERIOD, Crew
from problems.maintenance.windows import Scan, Window, longest_repair
from problems.measures import Column
from problems.pacing import OutOfTimeError

_RANK = Column("rank", "Rank", "count")


def exhibits(model: Model, found: Found, shown: Plan) -> list[Exhibit]:
    """The limits first, then the charts of `shown`, which is the best plan or the nearest miss."""

    @cache
    def windows(crew: Crew) -> list[Window]:
        known = found.windows.get(crew.crew)
        return Scan(model, crew, model.study.goal).windows() if known is None else known

    plans, over_time = found.plans or [shown], curves(model, shown.crew, shown.period)
    crews = list(dict.fromkeys([shown.crew, *(plan.crew for plan in plans), *model.study.crews]))
    return [
        _limits(model, windows),
        _repair_time_limits(model, found.plans),
        *_if_possible(lambda: charts.against_period(model, crews, shown, windows(shown.crew))),
        *_if_possible(lambda: charts.admissible_region(model, shown, found.plans)),
        _crew_load(model, plans, bool(found.plans)),
        *charts.cost_split(model.study, found.plans),
        *charts.over_time(model.study, shown, over_time),
        _worst_values(shown, over_time),
    ]


def _if_possible(make: Callable[[], Iterator[Exhibit]]) -> list[Exhibit]:
    try:
        return list(make())
    except (OutOfTimeError, StudyError):
        return []


def _table(
    key: str, title: str, columns: tuple[Column, ...], rows: Iterator[Record], caption: str
) -> Table:
    kept: list[Record] = []
    try:
        for row in rows:
            kept.append(row)
    except OutOfTimeError:
        caption += " The time limit cut this table short, and left out charts."
    except StudyError as error:
        caption += f" This table stops short, and charts may be missing: {error.faults[0].message}"
    return Table(key, title, columns, kept, caption)


def _limits(model: Model, windows: Callable[[Crew], list[Window]]) -> Table:
    def rows() -> Iterator[Record]:
        for crew in model.study.crews:
            ends = [astuple(window) for window in windows(crew)]
            for row in ends or [(None,) * 4]:
                cells = (crew.crew, *row, bool(ends), model.method(crew))
                yield record_of(columns, cells)

    columns = (
        CREW,
        Column("min_period", "Shortest period", "hours"),
        Column("max_period", "Longest period", "hours"),
        Column("min_binds", "Binds below", "text"),
        Column("max_binds", "Binds above", "text"),
        Column("admissible", "Admissible", "text"),
        Column("model", "Model", "text"),
    )
    caption = (
        'A row for each window. "range" is an end of the periods searched, not a limit; an '
        "unbounded period means that no rounds at all are admissible too."
    )
    return _table("limits", "Admissible periods", columns, rows(), caption)


def _repair_time_limits(model: Model, plans: Sequence[Plan]) -> Table:
    def rows() -> Iterator[Record]:
        for rank, plan in enumerate(plans, 1):
            longest = longest_repair(model, plan.crew, plan.period, model.study.goal)
            cells = (rank, plan.crew.crew, plan.period, plan.crew.repair_time, *longest)
            yield record_of(columns, cells)

    columns = (
        *(_RANK, CREW, PERIOD),
        Column("repair_time", "Repair time", "hours"),
        Column("max_repair_time", "Longest repair time", "hours"),
        Column("binds", "Binds", "text"),
    )
    caption = (
        "How far the mean repair time may grow at that period before a limit breaks; unbounded if "
        "a year breaks none. The emergency rate hardly depends on the repair time, so where it "
        "binds, take the figure as rough."
    )
    return _table("repair_time_limits", "Admissible repair times", columns, rows(), caption)


def _crew_load(model: Model, plans: Sequence[Plan], are_ranked: bool) -> Table:
    def rows() -> Iterator[Record]:
        for rank, plan in enumerate(plans, 1):
            state = model.busiest(plan.crew, plan.period)
            visiting, repairing = state.condition.visiting, state.condition.repairing
            cells = (
                *(rank if are_ranked else None, plan.crew.crew, plan.period),
                *(model.largest_group(plan.crew), visiting, repairing),
                *(min(1.0, visiting + repairing), state.round_time or None, state.dropped_orders),
            )
            yield record_of(columns, cells)

    columns = (
        *(_RANK, CREW, PERIOD),
        Column("stations", "Stations", "count"),
        Column("visiting", "On rounds", "share"),
        Column("repairing", "On repairs", "share"),
        CREW_LOAD,
        Column("round_time", "Mean round", "hours"),
        DROPPED_ORDERS,
    )
    caption = "Of the crew with the most stations. An order is dropped if the last round overruns."
    return _table("crew_load", "Crew load", columns, rows(), caption)


def _worst_values(plan: Plan, over_time: Curves) -> Table:
    rows: list[Record] = []
    note = ""
    for name, values in zip(MEASURES, over_time.values.T, strict=True):
        worst = float(values.max())
        at = float(over_time.hours[(values >= worst * (1 - 1e-4)).argmax()])
        if worst < 0.98 * figure(plan.measures, name):
            note = " A worst value below its mean is still rising when the curves end."
        rows.append({"measure": name, "mean": plan.measures[name], "worst": worst, "at": at})
    columns = (
        Column("measure", "Measure", "text"),
        Column("mean", "Long-run mean", "risk"),
        Column("worst", "Worst", "risk"),
        Column("at", "First reached", "hours"),
    )
    caption = f"Plan: {plan.variant(0).label}. Over the hours drawn; rates are per station-hour."
    return Table("worst_values", "Worst values from commissioning", columns, rows, caption + note)
