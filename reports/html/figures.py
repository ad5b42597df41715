"""A chart as the data and layout that plotly.js draws."""

import html
import math
from collections.abc import Iterator, Sequence
from typing import Any

from problems.exhibits import Axis, Cell, Chart, Mark, Series
from reports.cells import figure, is_number, plain, shortened
from reports.charts import colours, groups

Json = dict[str, Any]

_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "triangle-down", "cross", "star")
_HATCHES = ("", "/", ".", "\\", "x", "-", "|", "+")
_DASHES = ("solid", "dashdot", "dot", "longdash")
_INK, _MUTED, _RULE, _LIMIT = "#1c2733", "#566372", "#e6eaef", "#9c2f2f"
_HALO = "0 0 2px #fff, 0 0 2px #fff, 0 0 3px #fff, 0 0 3px #fff"
_MOST_LABELS = 15
_MOST_LABEL_LETTERS = 180


def escaped(text: str) -> str:
    """Text in which plotly.js finds neither tags nor templates."""
    return html.escape(plain(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def plotly_figure(chart: Chart, labelled: bool = True) -> Json:
    """The figure. Where `labelled`, a few points' labels stand beside them, not only on hover."""
    drawing = _Drawing(chart, labelled)
    return {"data": list(drawing.traces()), "layout": drawing.layout()}


class _Drawing:
    """Names are drawn at positions 0, 1, 2..., so that none is read as a number or a date."""

    def __init__(self, chart: Chart, labelled: bool) -> None:
        self.chart, self.labelled = chart, labelled
        self.along, self.across = ("y", "x") if chart.horizontal else ("x", "y")
        xs = dict.fromkeys(x for series in chart.series for x in series.x)
        self.names = {x: n for n, x in enumerate(xs)} if chart.x.scale == "category" else {}
        self.has_bars = any(series.style == "bars" for series in chart.series)
        self.xs = [self._position(x) for x in xs]

    def traces(self) -> Iterator[Json]:
        chart = self.chart
        for series, colour, group in zip(chart.series, colours(chart), groups(chart), strict=True):
            trace = self._placed(series) | {"name": escaped(shortened(series.name, 60))}
            if series.style == "band":
                edge = {"type": "scatter", "mode": "lines", "line": {"width": 0}}
                yield trace | edge | {"showlegend": False, "hoverinfo": "skip"}
                fill = {"fill": f"tonext{self.across}", "fillcolor": _faded(colour)}
                trace |= edge | fill | {self.across: _numbers(series.y_high)}
            elif series.style == "bars":
                trace |= self._bars(series, colour, group)
            elif series.style == "points":
                trace |= self._points(series, colour, group)
            else:
                trace |= self._line(series, colour)
            yield trace | self._hover(series)

    def layout(self) -> Json:
        chart = self.chart
        legend = len(chart.series) > 1
        height = 380
        if chart.horizontal and self.names:
            bars = 1 if chart.stacked else sum(s.style == "bars" for s in chart.series)
            height = 110 + len(self.names) * max(26, 14 * bars) + 30 * legend + 40 * bool(chart.y2)
        layout: Json = {
            "height": height,
            "margin": {"l": 10, "r": 16, "t": 16, "b": 10},
            "font": {
                "family": "-apple-system, Segoe UI, Roboto, Arial, sans-serif",
                "color": _INK,
                "size": 12,
            },
            "showlegend": legend,
            "legend": {"orientation": "h", "traceorder": "normal", "x": 0, "y": 1}
            | {"xref": "container", "yref": "container", "yanchor": "top"},
            "barmode": "relative" if chart.stacked else "group",
            "bargap": 0.3,
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "#fff", "font": {"color": _INK}, "align": "left"},
            f"{self.along}axis": self._along_axis(),
            f"{self.across}axis": _axis(chart.y, self._values("y")),
        }
        if chart.y2:
            side = "top" if chart.horizontal else "right"
            second = {"overlaying": self.across, "side": side, "showgrid": False}
            second["rangemode"] = "tozero" if self.has_bars else "normal"
            layout[f"{self.across}axis2"] = _axis(chart.y2, self._values("y2")) | second
        drawn = [self._mark(mark, number) for number, mark in enumerate(chart.marks)]
        layout["shapes"] = [shape for shape, _ in drawn if shape]
        layout["annotations"] = [note for _, note in drawn if note]
        return layout

    def _position(self, x: Cell) -> Cell:
        if self.chart.x.scale == "category":
            return self.names.get(x)
        return x if is_number(x) or isinstance(x, str) else None

    def _values(self, axis: str) -> list[Any]:
        if axis == "x":
            return [x for x in self.xs if x is not None]
        drawn = (s for s in self.chart.series if s.on_second_axis == (axis == "y2"))
        return [y for series in drawn for y in (*series.y, *series.y_high) if is_number(y)]

    def _placed(self, series: Series) -> Json:
        trace = {self.along: list(map(self._position, series.x)), self.across: _numbers(series.y)}
        return trace | ({f"{self.across}axis": f"{self.across}2"} if series.on_second_axis else {})

    def _bars(self, series: Series, colour: str, group: int) -> Json:
        hatch = {"shape": _HATCHES[group % len(_HATCHES)], "fillmode": "overlay", "size": 7}
        hatch |= {"solidity": 0.15, "fgcolor": "#fff", "fgopacity": 0.7}
        trace: Json = {"type": "bar", "orientation": "h" if self.chart.horizontal else "v"}
        trace["marker"] = {"color": colour, "pattern": hatch}
        if series.y_high:
            ends = zip(series.y, series.y_high, strict=True)
            lengths = [
                high - low if is_number(low) and is_number(high) else None for low, high in ends
            ]
            trace |= {"base": _numbers(series.y), self.across: lengths}
        return trace

    def _points(self, series: Series, colour: str, group: int) -> Json:
        few = len(series.x) <= 100
        marker = {"color": colour, "symbol": _SYMBOLS[group % len(_SYMBOLS)]}
        look = {"size": 11, "line": {"color": "#fff", "width": 1.5}} if few else {"size": 4}
        trace: Json = {"type": "scatter", "mode": "markers", "marker": marker | look}
        has_room = 0 < len(series.labels) <= _MOST_LABELS and not self.has_bars
        if self.labelled and has_room and sum(map(len, series.labels)) <= _MOST_LABEL_LETTERS:
            labels = [escaped(shortened(label, 30)) for label in series.labels]
            trace |= {"mode": "markers+text", "text": labels, "textposition": "top center"}
        return trace | {"cliponaxis": not few}

    def _line(self, series: Series, colour: str) -> Json:
        solid = [s for s in self.chart.series if s.style in ("line", "steps")]
        place = next((n for n, other in enumerate(solid) if other is series), None)
        line = {"color": colour, "width": 2}
        line["dash"] = "dash" if place is None else _DASHES[place % len(_DASHES)]
        if series.style == "steps":
            line["shape"] = "vh" if self.chart.horizontal else "hv"
        mode = "lines+markers" if len(series.x) == 1 or self.names else "lines"
        return {"type": "scatter", "mode": mode, "line": line}

    def _hover(self, series: Series) -> Json:
        """Hover text is made here, since plotly.js would round an availability up to 1."""
        values = list(map(figure, series.y))
        if series.y_high:
            values = [f"{low} to {figure(y)}" for low, y in zip(values, series.y_high, strict=True)]
        columns = [[escaped(figure(x)) for x in series.x], values]
        axis = self.chart.y2 if series.on_second_axis and self.chart.y2 else self.chart.y
        lines = [f"<b>{escaped(series.name)}</b>"]
        if series.labels:
            columns.append([escaped(label) for label in series.labels])
            lines.append("%{customdata[2]}")
        for place, title in enumerate((self.chart.x.title, axis.title)):
            lines.append(f"{escaped(title)}{': ' if title else ''}%{{customdata[{place}]}}")
        template = "<br>".join(lines) + "<extra></extra>"
        return {"customdata": list(zip(*columns, strict=True)), "hovertemplate": template}

    def _along_axis(self) -> Json:
        axis = _axis(self.chart.x, self._values("x"))
        if self.chart.x.scale != "category":
            return axis
        ends = [-0.6, len(self.names) - 0.4]
        return axis | {
            "tickmode": "array",
            "tickvals": list(self.names.values()),
            "ticktext": [escaped(shortened(figure(name), 36)) for name in self.names],
            "range": ends[::-1] if self.chart.horizontal else ends,
            "showgrid": False,
            "fixedrange": True,
        }

    def _mark(self, mark: Mark, number: int) -> tuple[Json, Json]:
        """A mark's shape and label, each empty if it has no place on the chart."""
        axis = {"x": self.chart.x, "y": self.chart.y, "y2": self.chart.y2 or self.chart.y}[
            mark.axis
        ]
        values = self._values(mark.axis)
        start = self._mark_end(mark, mark.at, axis, values)
        end = start if mark.to is None else self._mark_end(mark, mark.to, axis, values)
        if start is None or end is None:
            return {}, {}
        name = self.along if mark.axis == "x" else self.across
        other = "y" if name == "x" else "x"
        refs = {f"{name}ref": name + mark.axis[1:], f"{other}ref": "paper"}
        shape = refs | {f"{name}0": start, f"{name}1": end, f"{other}0": 0, f"{other}1": 1}
        if mark.to is None:
            shape |= {"type": "line", "line": {"color": _LIMIT, "width": 1.2, "dash": "dash"}}
        else:
            edge = {"color": "#1a8a6a", "width": 1, "dash": "dot"}
            shape |= {"type": "rect", "fillcolor": "rgba(26,138,106,0.1)", "line": edge}
            shape["layer"] = "below"
        note = refs | {name: math.log10(start) if axis.scale == "log" else start, other: 1}
        note |= {"text": escaped(shortened(mark.label, 60)), "showarrow": False}
        colour = _LIMIT if mark.to is None else "#11624b"
        note["font"] = {"size": 11, "color": colour, "shadow": _HALO}
        note |= self._anchors(mark, number, start, axis)
        return shape, note if mark.label else {}

    def _mark_end(self, mark: Mark, at: float | str, axis: Axis, values: list[Any]) -> Any:
        """Where a mark starts or ends. A span that leaves the scale stops where the data do."""
        if axis.scale == "category":
            return self.names.get(at)
        if isinstance(at, str) or (is_number(at) and (at > 0 or axis.scale != "log")):
            return at
        if axis.scale == "log":
            values = [value for value in values if value > 0]
        return None if mark.to is None else (max if at > 0 else min)(values, default=None)

    def _anchors(self, mark: Mark, number: int, at: Any, axis: Axis) -> Json:
        """Labels of upright marks hang one below another, on the side where there is room."""
        earlier = [m for m in self.chart.marks[:number] if m.label and m.axis[0] == mark.axis[0]]
        if (mark.axis == "x") == self.chart.horizontal:
            side = {"x": 0, "xanchor": "left"} if len(earlier) % 2 else {"xanchor": "right"}
            return side | {"yanchor": "bottom", "yshift": 1}
        late = _in_upper_half(at, self._values(mark.axis), axis) and mark.to is None
        side = {"xanchor": "right", "xshift": -2} if late else {"xanchor": "left", "xshift": 2}
        return side | {"yanchor": "top", "yshift": -17 * (len(earlier) % 6)}


def log_ticks(decades: float) -> Json:
    """Ticks written out in full, about eight of them, for a logarithmic axis of this length."""
    ticks: Json = {"tickformat": ",.12~g", "tickmode": "auto", "dtick": None}
    if decades > 0.8:
        ticks |= {"tickmode": "linear", "dtick": "D2" if decades < 2.5 else math.ceil(decades / 8)}
    return ticks


def _axis(axis: Axis, values: list[Any]) -> Json:
    layout: Json = {
        "title": {"text": escaped(axis.title), "font": {"color": _MUTED}, "standoff": 10},
        "type": "linear" if axis.scale == "category" else axis.scale,
        "automargin": True,
        "gridcolor": _RULE,
        "zeroline": False,
        "showline": True,
        "linecolor": "#b9c2cc",
        "tickmode": "auto",
        "ticklabelstandoff": 4,
        "separatethousands": True,
    }
    sizes = [abs(value) for value in values if is_number(value) and value] or [1]
    if axis.scale == "log":
        decades = math.log10(max(sizes)) - math.log10(min(sizes))
        return layout | log_ticks(decades)
    return layout | {"exponentformat": "none" if 1e-3 <= max(sizes) < 1e10 else "e"}


def _in_upper_half(at: Any, values: list[Any], axis: Axis) -> bool:
    if not values or not all(map(is_number, [at, *values])):
        return bool(values) and str(at) > sorted(map(str, values))[len(values) // 2]
    if axis.scale == "log":
        at, values = math.log(at), [math.log(value) for value in values if value > 0] or [0]
    return bool(2 * at > min(values) + max(values))


def _numbers(values: Sequence[float | None]) -> list[float | None]:
    return [value if is_number(value) else None for value in values]


def _faded(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.18)"
