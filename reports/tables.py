"""The parts of a result that every format shows as tables."""

from collections.abc import Container, Sequence
from dataclasses import replace

from problems.exhibits import Cell, Record, Table
from problems.goal import Limit
from problems.measures import COMPLEMENTS, Column
from problems.result import Frontier, Result, Variant
from reports.cells import cell, figure
from reports.changes import changes
from reports.decision import (
    KEY_FIGURES,
    column_of,
    key_columns,
    limit_in_words,
    missed_limits,
)

# The keys start with a space so that no measure, which a user may name, can have the same one.
RANK = Column(" rank", "Rank", "count")
LABEL = Column(" label", "Variant", "text")
CHANGE = Column(" change", "Change from rank 1", "text")


def measure_columns(result: Result, variants: Sequence[Variant]) -> list[Column]:
    """The result's measures that at least one of these designs has."""
    return [
        column
        for column in result.measures
        if any(variant.measures.get(column.key) is not None for variant in variants)
    ]


def compared(result: Result) -> list[Variant]:
    """The variants, then the baseline."""
    return [*result.variants, *filter(None, [result.baseline])]


def concise(table: Table, keep: Container[str | None]) -> Table:
    """A table less its empty columns and, unless kept, those that are 1 minus another column."""
    repeated = {COMPLEMENTS.get(c.key) for c in table.columns if c.style == "nines"}
    columns = [
        column
        for column in table.columns
        if (column.key not in repeated or column.key in keep)
        and any(row.get(column.key) not in (None, "") for row in table.rows)
    ]
    return replace(table, columns=tuple(columns))


def decision_tables(result: Result) -> list[Table]:
    """What could be met, the recommended design, the ranking and the summary, where they exist."""
    found = [shortfalls_table(result), variants_table(result), summary_table(result)]
    if result.variants:
        found.insert(0, design_table(result, result.variants[0]))
    return [table for table in found if table.rows]


def variants_table(result: Result, columns: Sequence[Column] = (), most_changes: int = 3) -> Table:
    """The variants and the baseline: these columns, or all, and what each changes from rank 1."""
    variants = compared(result)
    rows = [_variant_row(result, variant, most_changes) for variant in variants]
    columns = columns or [LABEL, *measure_columns(result, variants)]
    change = [CHANGE] if any(row[CHANGE.key] for row in rows) else []
    title = "Ranked variants" if len(result.variants) > 1 else "Figures"
    return Table("variants", title, (RANK, *columns, *change), rows)


def design_table(result: Result, variant: Variant) -> Table:
    """A design's rows."""
    if variant is result.baseline:
        title = "Baseline design"
    elif result.status == "evaluated":
        title = "Design"
    else:
        title = "Recommended design" if variant.rank == 1 else f"Design of rank {variant.rank}"
    caption = "" if variant.design else "It holds nothing."
    return Table("design", title, result.design_columns, variant.design, caption)


def spaced_places(total: int, most: int) -> list[int]:
    """At most this many of the numbers below `total`, evenly spaced and with both ends."""
    return sorted({step * (total - 1) // (most - 1) for step in range(most)})


def spaced(frontier: Frontier, most: int) -> Frontier:
    """At most this many of the points, evenly spaced and with both ends, saying so if cut."""
    total = len(frontier.points)
    if total <= most:
        return frontier
    points = [frontier.points[place] for place in spaced_places(total, most)]
    note = f"{most:,} of {total:,} points, evenly spaced; the XLSX report lists them all."
    return Frontier(frontier.axes, points, f"{frontier.note} {note}".lstrip())


def frontier_table(result: Result, frontier: Frontier) -> Table:
    """The frontier's points, its axes first."""
    axes = [column_of(result, axis) for axis in frontier.axes]
    others = [c for c in measure_columns(result, frontier.points) if c.key not in frontier.axes]
    rows = [{**point.measures, LABEL.key: point.label} for point in frontier.points]
    label = [LABEL] if any(point.label for point in frontier.points) else []
    return Table("frontier", "Frontier", (*axes, *others, *label), rows, frontier.note)


def shortfalls_table(result: Result) -> Table:
    """The limits that no design meets, and what could be met."""
    sides = {limit.measure: limit.at_least for limit in result.goal.limits}
    rows = []
    for short in result.shortfalls:
        floor = sides.get(short.measure, (short.nearest or 0) < short.limit)
        style = column_of(result, short.measure).style
        nearest = "none" if short.nearest is None else figure(short.nearest, style)
        limit = limit_in_words(result, Limit(short.measure, floor, short.limit))
        rows.append({"limit": limit, "nearest": nearest})
    columns = (Column("limit", "Limit", "text"), Column("nearest", "Nearest that can be met"))
    caption = "Each nearest value keeps the other limits as they are."
    return Table("shortfalls", "What could be met", columns, rows, caption)


def summary_table(result: Result) -> Table:
    """The summary's measures, unless the key figures show them all."""
    columns = [column_of(result, key) for key in result.summary]
    rows = [{"measure": c.title, "value": cell(result.summary, c)} for c in columns]
    if not result.variants and len(key_columns(result, KEY_FIGURES)) == len(rows):
        rows = []
    columns = [Column("measure", "Measure", "text"), Column("value", "Value")]
    return Table("summary", "Summary", tuple(columns), rows)


def _variant_row(result: Result, variant: Variant, most_changes: int) -> Record:
    notes = []
    if result.variants and variant is not result.variants[0]:
        notes.append(changes(result, result.variants[0].design, variant.design, most_changes))
    if missed := missed_limits(result, variant):
        notes.append(f"(misses {missed})")
    rank: Cell = "baseline" if variant is result.baseline else variant.rank
    named = {RANK.key: rank, LABEL.key: variant.label, CHANGE.key: " ".join(notes)}
    return {**variant.measures, **named}
