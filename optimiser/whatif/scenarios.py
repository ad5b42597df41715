"""Named scenarios and sweeps: each case optimised afresh, beside the base recommendation."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from optimiser.running.cases import Case
from optimiser.running.runner import Runner
from optimiser.whatif.rows import cases_table, column_of, recommended
from problems.exhibits import Axis, Chart, Exhibit, Record, Series, Table
from problems.formatting import show
from problems.measures import Column
from problems.result import Result, headline_measures

_MOST_LINES = 8
_MOST_POINTS = 2000
_UNITS = {"hours": " (h)", "rate": " (/h)", "minutes": " (min/y)"}


def scenarios(named: Mapping[str, Case], base: Result, runner: Runner) -> list[Exhibit]:
    """The table `scenarios`, whose first row is the study as written, and its chart."""
    cases = {"base": (), **named}
    outcomes = runner.run("Scenarios", list(cases.values()), recommended(base))
    rows = [({"scenario": name}, outcome) for name, outcome in zip(cases, outcomes, strict=True)]
    leading = [Column("scenario", "Scenario", "text")]
    table = cases_table("scenarios", "Scenarios", leading, rows, base, "")
    return [*_side_by_side(table, base), table]


def sweep(
    axes: Mapping[str, Sequence[tuple[Any, Any]]], base: Result, runner: Runner
) -> list[Exhibit]:
    """The table `sweep`, with a column for each path, and its chart."""
    points = [list(zip(axes, values, strict=True)) for values in product(*axes.values())]
    cases = [tuple((path, value) for path, (_, value) in point) for point in points]
    outcomes = runner.run("Sweep", cases, recommended(base))
    rows = [
        ({_key(path, base): shown for path, (shown, _) in point}, outcome)
        for point, outcome in zip(points, outcomes, strict=True)
    ]
    leading = [Column(_key(path, base), path, "text") for path in axes]
    caption = "Swept durations are in hours, and rates per hour."
    table = cases_table("sweep", "Sweep", leading, rows, base, caption)
    widest = sorted(leading, key=lambda column: -len(axes[column.title]))
    return [*_curves(table, widest, base), table]


def _key(path: str, base: Result) -> str:
    """A swept key keeps its name, unless a measure has it too."""
    return f"{path}.swept" if any(column.key == path for column in base.measures) else path


def _plotted(table: Table, base: Result) -> Column | None:
    wanted = [base.goal.canonical().objective, *headline_measures(base)]
    keys = {column.key for column in table.columns}
    return next((column_of(base, key) for key in wanted if key and key in keys), None)


def _values(rows: Sequence[Record], key: str) -> list[float | None]:
    cells = (row.get(key) for row in rows)
    return [cell if isinstance(cell, int | float) else None for cell in cells]


def axis_of(column: Column, values: Sequence[float | None]) -> Axis:
    """A measure's axis: logarithmic where its values span orders of magnitude."""
    known = [value for value in values if value is not None]
    is_wide = bool(known) and 0 < 30 * min(known) < max(known)
    return Axis(column.title + _UNITS.get(column.style, ""), "log" if is_wide else "linear")


def _side_by_side(table: Table, base: Result) -> list[Chart]:
    measure, keys = _plotted(table, base), {column.key for column in table.columns}
    if measure is None:
        return []
    stacked = {"capex", "opex"} <= keys
    bars = [column_of(base, key) for key in ("capex", "opex")] if stacked else [measure]
    names = [
        f"{row['scenario']}" + (f" ({row['status']})" if row[measure.key] is None else "")
        for row in table.rows
    ]
    series = tuple(Series(bar.title, names, _values(table.rows, bar.key), "bars") for bar in bars)
    return [
        Chart(
            "Scenarios side by side",
            Axis("Scenario", "category"),
            Axis("Cost") if stacked else axis_of(measure, series[0].y),
            series,
            stacked=stacked,
            horizontal=True,
            caption="Each scenario with its own best design." if base.variants else "",
        )
    ]


def _curves(table: Table, swept: Sequence[Column], base: Result) -> list[Chart]:
    measure = _plotted(table, base)
    if measure is None:
        return []
    across, *others = swept
    lines: dict[str, list[Record]] = defaultdict(list)
    for row in table.rows:
        name = ", ".join(f"{column.title} = {show(row[column.key])}" for column in others)
        lines[name or "Best design"].append(row)
    caption = "A gap is a case with no design that meets the limits."
    if len(lines) > _MOST_LINES:
        caption += f" The first {_MOST_LINES} of {len(lines):,} combinations are drawn."
    is_numeric = all(type(row[across.key]) in (int, float) for row in table.rows)
    series = []
    for name, line in list(lines.items())[:_MOST_LINES]:
        rows = sorted(line, key=lambda row: float(row[across.key] or 0)) if is_numeric else line
        rows = rows[:: 1 + len(rows) // _MOST_POINTS]
        x = [row[across.key] if is_numeric else show(row[across.key]) for row in rows]
        labels = [str(row["design"] or "") for row in rows]
        series.append(Series(name, x, _values(rows, measure.key), "line", labels=labels))
    x_axis = Axis(across.title, "category")
    if is_numeric:
        x_axis = axis_of(across, _values(table.rows, across.key))
    y_axis = axis_of(measure, _values(table.rows, measure.key))
    return [
        Chart(f"{measure.title} over the sweep", x_axis, y_axis, tuple(series), caption=caption)
    ]
