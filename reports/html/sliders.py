"""The data with which sliders walk along the frontier."""

import math
from collections.abc import Sequence

from problems.exhibits import Cell
from problems.goal import canonical_measure
from problems.measures import COMPLEMENTS, Column
from problems.result import Frontier, Result, Variant
from reports import decision, tables
from reports.cells import bare_cell, cell, heading, in_sentence, is_number, plain
from reports.changes import chosen_columns
from reports.frontier import SMALL_IS_GOOD, is_bought, plotted_columns
from reports.html.axes import Json

#: The sliders stop at as many points as keep their designs within this many rows in all.
MOST_DESIGN_ROWS = 600_000
MOST_STOPS = 10_000


def slider_data(result: Result, frontier: Frontier) -> Json:
    """The sliders, and for each of their stops its figures and its design."""
    spent, bought = plotted_columns(result, frontier)
    stops = _stops(result, frontier)
    named = [decision.column_of(result, key) for key in frontier.axes]
    limited = [
        c
        for c in named
        if canonical_measure(c.key) not in (spent.key, canonical_measure(bought.key))
    ]
    shown = [*decision.key_columns(result, decision.KEY_FIGURES), spent, *limited]
    shown += [_share_for(result, bought, stops[0]), bought]
    shown = [column for column in dict.fromkeys(shown) if column.key in stops[0].measures]
    note = ""
    if len(stops) < len(frontier.points):
        note = f"The sliders stop at {len(stops):,} of the {len(frontier.points):,} points."
    return {
        "sliders": [_slider(result, column, stops) for column in (spent, bought, *limited)],
        "start": _start(result, stops, spent),
        "x": _finite(stops, spent),
        "y": _finite(stops, bought),
        "titles": [plain(column.title) for column in shown],
        "figures": [[cell(stop.measures, column) for column in shown] for stop in stops],
        "misses": [decision.missed_limits(result, stop) for stop in stops],
        "note": note,
        **_designs(result, stops),
    }


def _stops(result: Result, frontier: Frontier) -> list[Variant]:
    """The points at which the sliders stop, led by rank 1, which a thinned frontier may lack."""
    points = frontier.points
    longest = max(1, len(points[0].design), len(points[-1].design))
    most = max(20, min(MOST_STOPS, MOST_DESIGN_ROWS // longest))
    best = [v for v in result.variants[:1] if all(axis in v.measures for axis in frontier.axes)]
    return [*best, *(points[place] for place in tables.spaced_places(len(points), most))]


def _start(result: Result, stops: Sequence[Variant], spent: Column) -> int:
    """Rank 1; where there is none, the dearest point within the budget."""
    if result.variants:
        return 0
    budgets = [limit for limit in result.goal.limits if limit.measure == spent.key]
    within = [n for n, stop in enumerate(stops) if all(x.met_by(stop.measures) for x in budgets)]
    return max(within, key=lambda n: _place(stops[n], spent), default=0)


def _share_for(result: Result, column: Column, point: Variant) -> Column:
    """Availability for downtime, and reliability for unreliability; otherwise the same column."""
    shares = (key for key in COMPLEMENTS if canonical_measure(key) == canonical_measure(column.key))
    return next((decision.column_of(result, k) for k in shares if k in point.measures), column)


def _slider(result: Result, column: Column, stops: Sequence[Variant]) -> Json:
    """Moving right raises a ceiling on what is spent, or a floor on what is bought."""
    told = _share_for(result, column, stops[0])
    is_budget = told.style == "money" and result.trade_off and told.key == result.trade_off.axes[0]
    title = f"Budget ({in_sentence(told.title)})" if is_budget else told.title
    places = [_place(stop, column) for stop in stops]
    finite = [place for place in places if math.isfinite(place)] or [0.0]
    low, high = min(finite), max(finite)
    margin = (high - low) / 20 or 1
    return {
        "title": plain(title.removesuffix(" (cost)")),
        "floor": is_bought(column),
        "places": [min(max(place, low - margin), high + margin) for place in places],
        "texts": [cell(stop.measures, told) for stop in stops],
    }


def _place(stop: Variant, column: Column) -> float:
    """A stop's place on a slider; each further nine takes the same length."""
    value = stop.measures.get(canonical_measure(column.key), stop.measures.get(column.key))
    if value is None or math.isnan(value):
        return -math.inf if is_bought(column) else math.inf
    if column.style in SMALL_IS_GOOD or canonical_measure(column.key) != column.key:
        return -math.log10(value) if value > 0 else math.inf
    return value


def _finite(stops: Sequence[Variant], column: Column) -> list[float | None]:
    values = (stop.measures.get(column.key) for stop in stops)
    return [value if is_number(value) else None for value in values]


def _designs(result: Result, stops: Sequence[Variant]) -> Json:
    """Each distinct design row once; a stop lists those that come or go since the one before."""
    columns = chosen_columns(result)
    keys = [column.key for column in columns]
    numbers: dict[tuple[Cell, ...], int] = {}

    def numbered(variant: Variant) -> set[int]:
        rows = (tuple(map(row.get, keys)) for row in variant.design)
        return {numbers.setdefault(row, len(numbers)) for row in rows}

    best = numbered(result.variants[0]) if result.variants else None
    toggles, before = [], set[int]()
    for stop in stops:
        now = numbered(stop)
        toggles.append(sorted(now ^ before))
        before = now
    records = [dict(zip(keys, row, strict=True)) for row in numbers]
    return {
        "heads": [(heading(column), column.style != "text") for column in columns],
        "rows": [[bare_cell(record, column) for column in columns] for record in records],
        "best": None if best is None else sorted(best),
        "toggles": toggles,
    }
