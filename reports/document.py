"""A result as strict JSON data. Keys may be added to this format, but never renamed."""

import json
import math
from collections.abc import Mapping
from typing import Any

from problems.exhibits import Table
from problems.goal import Goal
from problems.result import Frontier, Result, Variant

FORMAT = 1
#: The frontier's points carry their designs while these come to no more rows than this in all.
MOST_FRONTIER_ROWS = 100_000


def to_dict(result: Result) -> dict[str, Any]:
    """Everything in a result but its charts, with None for what is undefined or unbounded."""
    solver = result.solver
    return {
        "format": FORMAT,
        "kind": result.kind,
        "title": result.title,
        "status": result.status,
        "headline": result.headline,
        "solver": _record({"name": solver.name, "seconds": solver.seconds, "gap": solver.gap}),
        "goal": _goal(result.goal),
        "variants": [_variant(variant) for variant in result.variants],
        "baseline": _variant(result.baseline) if result.baseline else None,
        "summary": _record(result.summary),
        "shortfalls": [
            _record({"measure": short.measure, "limit": short.limit, "nearest": short.nearest})
            for short in result.shortfalls
        ],
        **_frontier(result.trade_off or Frontier((), ())),
        "tables": {table.key: _rows(table) for table in result.all_tables},
        "warnings": list(result.warnings),
        "assumptions": list(result.assumptions),
        "version": result.provenance.version,
        "input_sha256": result.provenance.sha256,
    }


def render(result: Result) -> bytes:
    """The document as UTF-8."""
    text = json.dumps(to_dict(result), indent=1, ensure_ascii=False, allow_nan=False)
    return f"{text}\n".encode(errors="backslashreplace")


def _goal(goal: Goal) -> dict[str, Any]:
    return {
        "minimise": None if goal.maximise else goal.objective,
        "maximise": goal.objective if goal.maximise else None,
        "at_least": _record({x.measure: x.value for x in goal.limits if x.at_least}),
        "at_most": _record({x.measure: x.value for x in goal.limits if not x.at_least}),
    }


def _variant(variant: Variant) -> dict[str, Any]:
    return {
        "rank": variant.rank,
        "label": variant.label,
        "design": [_record(row) for row in variant.design],
        "measures": _record(variant.measures),
    }


def _frontier(frontier: Frontier) -> dict[str, Any]:
    rows = sum(len(point.design) for point in frontier.points)
    points = [_record(point.measures) for point in frontier.points]
    note = frontier.note
    if rows <= MOST_FRONTIER_ROWS:
        for record, point in zip(points, frontier.points, strict=True):
            record.setdefault("design", [_record(row) for row in point.design])
    else:
        note = f"{note} The points' designs are left out: they come to {rows:,} rows.".lstrip()
    return {"frontier": points, "frontier_axes": list(frontier.axes), "frontier_note": note}


def _rows(table: Table) -> list[dict[str, Any]]:
    blank = dict.fromkeys(column.key for column in table.columns)
    return [blank | _record(row) for row in table.rows]


def _record(record: Mapping[str, object]) -> dict[str, Any]:
    return {key: _strict(value) for key, value in record.items()}


def _strict(value: object) -> object:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
