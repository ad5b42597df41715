"""What every drawing of a chart shares: its colours, and cutting it down to what can be read."""

from collections.abc import Sequence
from dataclasses import replace

from problems.exhibits import Axis, Chart, Series
from reports.cells import is_number

MOST_NAMES = 40
#: Told apart with any colour blindness; shapes, dashes and hatching repeat the distinction.
_PALETTE = ("#1f5c99", "#d9822b", "#1a8a6a", "#a8497c", "#5aa9d6", "#6b5b3e", "#7a6fc0", "#6b7683")


def groups(chart: Chart) -> list[int]:
    """Each series' number among the groups that share a colour."""
    keys = [series.group or place for place, series in enumerate(chart.series)]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return [numbers[key] for key in keys]


def colours(chart: Chart) -> list[str]:
    """Each series' colour."""
    return [_PALETTE[number % len(_PALETTE)] for number in groups(chart)]


def has_points(chart: Chart) -> bool:
    """Whether there is anything to draw."""
    return any(is_number(y) for series in chart.series for y in series.y)


def readable(chart: Chart) -> Chart:
    """The chart within what can be read and drawn, its caption saying what is left out."""
    notes = [chart.caption]
    names = list(dict.fromkeys(x for series in chart.series for x in series.x))
    if chart.x.scale == "category" and len(names) > MOST_NAMES:
        kept = set(names[:MOST_NAMES])
        series = [_only(s, [i for i, x in enumerate(s.x) if x in kept]) for s in chart.series]
        chart = replace(chart, series=tuple(series))
        notes.append(f"The first {MOST_NAMES} of {len(names):,} are drawn.")
    chart = replace(chart, y=_fitting(chart.y, [s for s in chart.series if not s.on_second_axis]))
    if lost := sum(_off_scale(chart, series) for series in chart.series):
        count = "One point lies" if lost == 1 else f"{lost:,} points lie"
        notes.append(f"{count} at zero or infinity, off the scale.")
    return replace(chart, caption=" ".join(filter(None, notes)))


def _only(series: Series, places: Sequence[int]) -> Series:
    return replace(
        series,
        x=[series.x[i] for i in places],
        y=[series.y[i] for i in places],
        y_high=series.y_high and [series.y_high[i] for i in places],
        labels=series.labels and [series.labels[i] for i in places],
    )


def _fitting(axis: Axis, drawn: Sequence[Series]) -> Axis:
    """A logarithmic scale needs something above zero."""
    if axis.scale == "log" and not any(is_number(y) and y > 0 for s in drawn for y in s.y):
        return replace(axis, scale="linear")
    return axis


def _off_scale(chart: Chart, series: Series) -> int:
    axis = chart.y2 if series.on_second_axis and chart.y2 else chart.y
    if series.style not in ("points", "steps", "bars"):
        return 0
    at_zero = axis.scale == "log" and series.style != "bars"
    return sum(y is not None and (abs(y) == float("inf") or (at_zero and y <= 0)) for y in series.y)
