"""A chart's axes as plotly.js lays them out, and text that it will show as written."""

import html
import math
from typing import Any

from problems.exhibits import Axis, Cell, Chart
from reports.cells import figure, is_number, plain, shortened

Json = dict[str, Any]


def escaped(text: str) -> str:
    """Text in which plotly.js finds neither tags nor templates."""
    return html.escape(plain(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def log_ticks(decades: float) -> Json:
    """Ticks written out in full, about eight of them, for a logarithmic axis of this length."""
    ticks: Json = {"tickformat": ",.12~g", "tickmode": "auto", "dtick": None}
    if decades > 0.8:
        ticks |= {"tickmode": "linear", "dtick": "D2" if decades < 2.5 else math.ceil(decades / 8)}
    return ticks


class Axes:
    """Where a chart's values fall. Its x runs `along` one of the page's axes and its y `across`.

    Names are placed at 0, 1, 2..., so that none is read as a number or a date.
    """

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.along, self.across = ("y", "x") if chart.horizontal else ("x", "y")
        self.has_bars = any(series.style == "bars" for series in chart.series)
        xs = dict.fromkeys(x for series in chart.series for x in series.x)
        self.names = {x: n for n, x in enumerate(xs)} if chart.x.scale == "category" else {}
        self._xs = [x for x in map(self.position, xs) if x is not None]

    def position(self, x: Cell) -> Cell:
        """Where an x is drawn; None if nowhere."""
        if self.chart.x.scale == "category":
            return self.names.get(x)
        return x if is_number(x) or isinstance(x, str) else None

    def named(self, name: str) -> Axis:
        """The axis "x", "y" or "y2"."""
        return {"x": self.chart.x, "y2": self.chart.y2}.get(name) or self.chart.y

    def values(self, name: str) -> list[Any]:
        """All that is drawn against the axis "x", "y" or "y2"."""
        if name == "x":
            return self._xs
        drawn = (s for s in self.chart.series if s.on_second_axis == (name == "y2"))
        return [y for series in drawn for y in (*series.y, *series.y_high) if is_number(y)]

    def layout(self) -> Json:
        """The axes' part of the figure's layout."""
        layout = {
            f"{self.along}axis": self._axis("x") | self._name_ticks(),
            f"{self.across}axis": self._axis("y"),
        }
        if self.chart.y2:
            layout[f"{self.across}axis2"] = self._axis("y2") | {
                "overlaying": self.across,
                "side": "top" if self.chart.horizontal else "right",
                "showgrid": False,
                "rangemode": "tozero" if self.has_bars else "normal",
            }
        return layout

    def _axis(self, name: str) -> Json:
        axis = self.named(name)
        layout: Json = {
            "title": {"text": escaped(axis.title), "font": {"color": "#566372"}, "standoff": 10},
            "type": "linear" if axis.scale == "category" else axis.scale,
            "automargin": True,
            "gridcolor": "#e6eaef",
            "zeroline": False,
            "showline": True,
            "linecolor": "#b9c2cc",
            "tickmode": "auto",
            "ticklabelstandoff": 4,
            "separatethousands": True,
        }
        sizes = [abs(value) for value in self.values(name) if is_number(value) and value] or [1]
        if axis.scale == "log":
            return layout | log_ticks(math.log10(max(sizes)) - math.log10(min(sizes)))
        return layout | {"exponentformat": "none" if 1e-3 <= max(sizes) < 1e10 else "e"}

    def _name_ticks(self) -> Json:
        if not self.names:
            return {}
        first, last = -0.6, len(self.names) - 0.4
        room_for_labels = 0.6 * any(mark.label for mark in self.chart.marks)
        return {
            "tickmode": "array",
            "tickvals": list(self.names.values()),
            "ticktext": [escaped(shortened(figure(name), 36)) for name in self.names],
            "range": [last, first - room_for_labels] if self.chart.horizontal else [first, last],
            "showgrid": False,
            "fixedrange": True,
        }
