"""The frontier as a chart, with the limits, the variants and the baseline drawn in."""

from collections.abc import Iterator, Sequence
from typing import Literal

from problems.exhibits import Axis, Chart, Mark, Series
from problems.measures import COMPLEMENTS, Column
from problems.result import Frontier, Result, Variant
from problems.units import MINUTES_PER_YEAR
from reports.cells import cell, heading, in_sentence, is_number
from reports.decision import column_of, limit_in_words
from reports.tables import spaced

SMALL_IS_GOOD = ("risk", "minutes", "rate")
_MOST_POINTS = 10_000
_MOST_NAMED_POINTS = 600


def plotted_columns(result: Result, frontier: Frontier) -> tuple[Column, Column]:
    """What is spent, and what it buys in the measure that reads best, such as downtime."""
    first, *others = (column_of(result, axis) for axis in frontier.axes)
    if is_bought(first) and not all(map(is_bought, others)):
        spent, bought = next(c for c in others if not is_bought(c)), first
    else:
        spent, bought = first, next(filter(is_bought, others), others[-1])
    key = COMPLEMENTS.get(bought.key, bought.key)
    readable = ["downtime", key] if key == "unavailability" else [key]
    key = next((key for key in readable if key in frontier.points[0].measures), bought.key)
    return spent, column_of(result, key)


def can_be_drawn(frontier: Frontier) -> bool:
    """Whether there is a trade-off to show."""
    return len(frontier.axes) > 1 and len(frontier.points) > 0


def frontier_chart(result: Result, frontier: Frontier) -> Chart:
    """The first series holds the frontier's points, in their order."""
    frontier = spaced(frontier, _MOST_POINTS)
    x, y = plotted_columns(result, frontier)
    told = [column_of(result, key) for key in _told_measures(frontier, x, y)]

    def series(name: str, designs: Sequence[Variant], style: Literal["steps", "points"]) -> Series:
        labels = [_label(design, told) for design in designs[:_MOST_NAMED_POINTS]]
        xs, ys = ([design.measures.get(axis.key) for design in designs] for axis in (x, y))
        return Series(name, xs, ys, style, labels=labels if len(labels) == len(xs) else ())

    is_curve = len(frontier.axes) == 2 and x.key == frontier.axes[0]
    drawn = [
        series("Frontier", frontier.points, "steps" if is_curve else "points"),
        series("Other variants", result.variants[1:], "points"),
        series("Rank 1", result.variants[:1], "points"),
        series("Baseline", [result.baseline] if result.baseline else [], "points"),
    ]
    sizes = [size for size in drawn[0].y if is_number(size) and size > 0]
    wide = y.style in SMALL_IS_GOOD and bool(sizes) and max(sizes) > 20 * min(sizes)
    return Chart(
        f"{y.title} against {in_sentence(x.title)}",
        Axis(heading(x)),
        Axis(heading(y), "log" if wide else "linear"),
        tuple(one for one in drawn if one.x),
        tuple(_limit_marks(result, x, y)),
        caption=frontier.note,
    )


def is_bought(column: Column) -> bool:
    """Whether a measure is what a design achieves, as against what it uses up."""
    return column.style in (*SMALL_IS_GOOD, "nines", "hours", "share")


def _told_measures(frontier: Frontier, x: Column, y: Column) -> list[str]:
    """The measures that a point's position does not tell: further axes, and its availability."""
    lacks = "unavailability" if y.key == "downtime" else y.key
    shares = [share for share, complement in COMPLEMENTS.items() if complement == lacks]
    keys = dict.fromkeys([*shares, *frontier.axes])
    known = frontier.points[0].measures
    return [key for key in keys if key in known and key not in (x.key, y.key, lacks)]


def _label(design: Variant, told: Sequence[Column]) -> str:
    rank = [f"rank {design.rank}"] if design.rank else []
    figures = [f"{in_sentence(column.title)} {cell(design.measures, column)}" for column in told]
    return ", ".join([*rank, *figures])


def _limit_marks(result: Result, x: Column, y: Column) -> Iterator[Mark]:
    for limit in result.goal.limits:
        words, same = limit_in_words(result, limit), limit.canonical()
        if limit.measure in (x.key, y.key):
            yield Mark("x" if limit.measure == x.key else "y", limit.value, words)
        elif same.measure == y.key:
            yield Mark("y", same.value, words)
        elif (same.measure, y.key) == ("unavailability", "downtime"):
            yield Mark("y", same.value * MINUTES_PER_YEAR, words)
