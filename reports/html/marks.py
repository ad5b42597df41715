"""A chart's lines and shaded spans, with their labels, as plotly.js lays them out."""

import math
from typing import Any

from problems.exhibits import Mark
from reports.cells import is_number, shortened
from reports.html.axes import Axes, Json, escaped

_LINE = {"type": "line", "line": {"color": "#9c2f2f", "width": 1.2, "dash": "dash"}}
_SPAN = {
    "type": "rect",
    "layer": "below",
    "fillcolor": "rgba(26,138,106,0.1)",
    "line": {"color": "#11624b", "width": 1, "dash": "dot"},
}
_HALO = "0 0 2px #fff, 0 0 2px #fff, 0 0 3px #fff, 0 0 3px #fff"


def marks_layout(axes: Axes) -> Json:
    """The marks' part of the figure's layout. One that has no place on its axis is left out."""
    shapes, notes = [], []
    labelled = {"x": 0, "y": 0}
    for mark in axes.chart.marks:
        start = _end(axes, mark, mark.at)
        end = start if mark.to is None else _end(axes, mark, mark.to)
        if start is None or end is None:
            continue
        name, other = (axes.along, axes.across) if mark.axis == "x" else (axes.across, axes.along)
        refs = {f"{name}ref": name + mark.axis[1:], f"{other}ref": "paper"}
        look: Json = _LINE if mark.to is None else _SPAN
        ends = {f"{name}0": start, f"{name}1": end, f"{other}0": 0, f"{other}1": 1}
        shapes.append(refs | look | ends)
        if mark.label:
            at = math.log10(start) if axes.named(mark.axis).scale == "log" else start
            font = {"size": 11, "color": look["line"]["color"], "shadow": _HALO}
            note = {"text": escaped(shortened(mark.label, 60)), "font": font, "showarrow": False}
            late = mark.to is None and _in_upper_half(axes, mark, start)
            anchors = _hanging(labelled[name], late) if name == "x" else _lying(labelled[name])
            notes.append(refs | note | {name: at, other: 1} | anchors)
            labelled[name] += 1
    return {"shapes": shapes, "annotations": notes}


def _end(axes: Axes, mark: Mark, at: float | str) -> Any:
    """Where a mark starts or ends. A span that leaves the scale stops where the data do."""
    scale = axes.named(mark.axis).scale
    if scale == "category":
        return axes.names.get(at)
    if isinstance(at, str) or (is_number(at) and (at > 0 or scale != "log")):
        return at
    values = [value for value in axes.values(mark.axis) if scale != "log" or value > 0]
    return None if mark.to is None else (max if at > 0 else min)(values, default=None)


def _hanging(earlier: int, late: bool) -> Json:
    """Labels of upright marks hang one below another, on the side where there is room."""
    side = {"xanchor": "right", "xshift": -2} if late else {"xanchor": "left", "xshift": 2}
    return side | {"yanchor": "top", "yshift": -17 * (earlier % 6)}


def _lying(earlier: int) -> Json:
    """Labels of level marks lie on them, at the right and the left end in turn."""
    side = {"x": 0, "xanchor": "left"} if earlier % 2 else {"xanchor": "right"}
    return side | {"yanchor": "bottom", "yshift": 1}


def _in_upper_half(axes: Axes, mark: Mark, at: Any) -> bool:
    values = [at, *axes.values(mark.axis)]
    if not all(map(is_number, values)):
        return str(at) > sorted(map(str, values))[len(values) // 2]
    if axes.named(mark.axis).scale == "log":
        values = [math.log(value) for value in values if value > 0]
    return bool(2 * values[0] > min(values) + max(values))
