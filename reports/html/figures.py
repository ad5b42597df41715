"""A chart as the data and layout that plotly.js draws."""

from collections.abc import Iterator, Sequence

from problems.exhibits import Chart, Series
from reports.cells import figure, is_number, shortened
from reports.charts import colours, groups
from reports.html.axes import Axes, Json, escaped
from reports.html.marks import marks_layout

_SYMBOLS = ("circle", "diamond", "square", "hexagram", "x", "pentagon", "cross", "triangle-up")
_HATCHES = ("", "/", ".", "\\", "x", "-", "|", "+")
_DASHES = ("solid", "dashdot", "dot", "longdash")
_FONT = {"family": "-apple-system, Segoe UI, Roboto, Arial, sans-serif", "color": "#1c2733"}
_MOST_LABELS = 30
_FEW_POINTS = 15


def plotly_figure(chart: Chart, labelled: bool = True) -> Json:
    """The figure. Where `labelled`, a few points' labels stand beside them, not only on hover."""
    axes = Axes(chart)
    return {"data": list(_traces(axes, labelled)), "layout": _layout(axes)}


def _layout(axes: Axes) -> Json:
    chart = axes.chart
    legend = len(chart.series) > 1
    height = 380
    if chart.horizontal and axes.names:
        bars = 1 if chart.stacked else sum(series.style == "bars" for series in chart.series)
        height = 110 + len(axes.names) * max(26, 14 * bars) + 30 * legend + 40 * bool(chart.y2)
    corner = {"x": 0, "y": 1, "xref": "container", "yref": "container", "yanchor": "top"}
    return {
        "height": height,
        "margin": {"l": 10, "r": 16, "t": 16, "b": 10},
        "font": _FONT,
        "showlegend": legend,
        "legend": {"orientation": "h", "traceorder": "normal", **corner},
        "barmode": "relative" if chart.stacked else "group",
        "bargap": 0.3,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "font": _FONT, "align": "left"},
        **axes.layout(),
        **marks_layout(axes),
    }


def _traces(axes: Axes, labelled: bool) -> Iterator[Json]:
    chart = axes.chart
    for series, colour, group in zip(chart.series, colours(chart), groups(chart), strict=True):
        trace: Json = {
            "type": "scatter",
            "name": escaped(shortened(series.name, 60)),
            axes.along: list(map(axes.position, series.x)),
            axes.across: _numbers(series.y),
            f"{axes.across}axis": f"{axes.across}2" if series.on_second_axis else axes.across,
        }
        if series.style == "band":
            trace |= {"mode": "lines", "line": {"width": 0}}
            yield trace | {"showlegend": False, "hoverinfo": "skip"}
            trace |= {"fill": f"tonext{axes.across}", "fillcolor": _faded(colour)}
            trace[axes.across] = _numbers(series.y_high)
        elif series.style == "bars":
            trace |= _bars(axes, series, colour, group)
        elif series.style == "points":
            trace |= _points(series, colour, group, labelled and not axes.has_bars)
        else:
            trace |= _line(axes, series, colour)
        yield trace | _hover(axes, series)


def _bars(axes: Axes, series: Series, colour: str, group: int) -> Json:
    hatch = {"shape": _HATCHES[group % len(_HATCHES)], "fillmode": "overlay", "size": 7}
    hatch |= {"solidity": 0.15, "fgcolor": "#fff", "fgopacity": 0.7}
    trace: Json = {"type": "bar", "orientation": "h" if axes.chart.horizontal else "v"}
    trace["marker"] = {"color": colour, "pattern": hatch}
    if series.y_high:
        ends = zip(series.y, series.y_high, strict=True)
        lengths = [high - low if is_number(low) and is_number(high) else None for low, high in ends]
        trace |= {"base": _numbers(series.y), axes.across: _numbers(lengths)}
    return trace


def _points(series: Series, colour: str, group: int, labelled: bool) -> Json:
    many = len(series.x) > 100
    marker = {"color": colour, "symbol": _SYMBOLS[group % len(_SYMBOLS)]}
    size = {"size": 4} if many else {"size": 12, "line": {"color": "#fff", "width": 1.5}}
    trace: Json = {"mode": "markers", "marker": marker | size, "cliponaxis": many}
    if labelled and 0 < len(series.labels) <= _MOST_LABELS:
        labels = [escaped(shortened(label, 30)) for label in series.labels]
        trace |= {"mode": "markers+text", "text": labels, "textposition": "top center"}
    return trace


def _line(axes: Axes, series: Series, colour: str) -> Json:
    solid = [one for one in axes.chart.series if one.style in ("line", "steps")]
    place = next((n for n, other in enumerate(solid) if other is series), None)
    line = {"color": colour, "width": 2}
    line["dash"] = "dash" if place is None else _DASHES[place % len(_DASHES)]
    if series.style == "steps":
        line["shape"] = "vh" if axes.chart.horizontal else "hv"
    # A line through a few cases shows them; one of just two points is only a line.
    dotted = series.style == "line" and len(series.x) != 2 and len(series.x) <= _FEW_POINTS
    return {"mode": "lines+markers" if dotted else "lines", "line": line}


def _hover(axes: Axes, series: Series) -> Json:
    """Hover text is made here, since plotly.js would round an availability up to 1."""
    values = list(map(figure, series.y))
    if series.y_high:
        values = [f"{low} to {figure(y)}" for low, y in zip(values, series.y_high, strict=True)]
    columns = [[escaped(figure(x)) for x in series.x], values]
    lines = [f"<b>{escaped(series.name)}</b>"]
    if series.labels:
        columns.append([escaped(label) for label in series.labels])
        lines.append("%{customdata[2]}")
    for place, name in enumerate(("x", "y2" if series.on_second_axis else "y")):
        title = axes.named(name).title
        lines.append(f"{escaped(title)}{': ' if title else ''}%{{customdata[{place}]}}")
    template = "<br>".join(lines) + "<extra></extra>"
    return {"customdata": list(zip(*columns, strict=True)), "hovertemplate": template}


def _numbers(values: Sequence[float | None]) -> list[float | None]:
    return [value if is_number(value) else None for value in values]


def _faded(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.18)"
