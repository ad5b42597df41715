"""The frontier's figure, and the close view of it around the variants."""

import math

from problems.exhibits import Chart, Series
from reports.cells import is_number
from reports.html.axes import Json, log_ticks
from reports.html.figures import plotly_figure

_MARKERS = {
    "Other variants": {"symbol": "diamond", "color": "#d9822b", "size": 9},
    "Rank 1": {"symbol": "star", "color": "#1a8a6a", "size": 18},
    "Baseline": {"symbol": "square", "color": "#566372", "size": 11},
}


def frontier_figure(chart: Chart) -> Json:
    """The chart, with a last trace that rings the point the sliders choose."""
    figure = plotly_figure(chart, labelled=False)
    curve, *others = figure["data"]
    if len(curve["x"]) <= 150:
        curve["mode"] = "lines+markers" if "line" in curve else "markers"
        curve["marker"] = {"size": 6, "color": "#1f5c99"}
    for trace in others:
        trace["marker"] |= _MARKERS[trace["name"]]
    ring = {"symbol": "circle-open", "size": 24, "color": "#1c2733", "line": {"width": 2}}
    chosen = {"name": "At the sliders", "x": [], "y": [], "mode": "markers", "marker": ring}
    figure["data"].append(chosen | {"hoverinfo": "skip", "cliponaxis": False})
    figure["layout"] |= {"height": 420, "showlegend": True}
    return figure


def frontier_views(chart: Chart) -> list[tuple[str, Json]]:
    """Named axis ranges, the first shown at the start; none if a close view would add little."""
    curve, *others = chart.series
    log = chart.y.scale == "log"
    points, marked = _drawn([curve], log), _drawn(others, log)
    if not points or not marked:
        return []
    xs, ys = zip(*points, strict=True)
    left, right = min(x for x, _ in marked), max(x for x, _ in marked)
    reach = max(right - left, abs(right)) / 4
    near = [(x, y) for x, y in points if left - reach <= x <= right + reach] + marked
    limits = [m.at for m in chart.marks if m.axis == "y" and is_number(m.at) and m.at > 0]
    across = _padded([x for x, _ in near])
    up = _padded([*(y for _, y in near), *(math.log10(y) if log else y for y in limits)])
    width, height = across[1] - across[0], up[1] - up[0]
    if not width or not height or width * height > (max(xs) - min(xs)) * (max(ys) - min(ys)) / 2:
        return []
    close: Json = {"xaxis.range": across, "yaxis.range": up}
    whole: Json = {"xaxis.autorange": True, "yaxis.autorange": True}
    for view, decades in ((close, height), (whole, max(ys) - min(ys))) if log else ():
        view |= {f"yaxis.{key}": value for key, value in log_ticks(decades).items()}
    return [("Near the decision", close), ("Whole frontier", whole)]


def _drawn(series: list[Series], log: bool) -> list[tuple[float, float]]:
    """The points that have a place on the chart, in its coordinates."""
    return [
        (x, math.log10(y) if log else y)
        for one in series
        for x, y in zip(one.x, one.y, strict=True)
        if is_number(x) and is_number(y) and (y > 0 or not log)
    ]


def _padded(values: list[float]) -> tuple[float, float]:
    margin = 0.07 * (max(values) - min(values))
    return min(values) - margin, max(values) + margin
