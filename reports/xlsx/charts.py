"""Native Excel charts, drawn from cells on a sheet of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from problems.exhibits import Axis, Cell, Chart, Series
from problems.measures import Column
from reports.cells import is_number, plain
from reports.charts import colours, readable
from reports.xlsx.sheets import HEADER, Book

_ROWS_PER_CHART = 22
_VALUE = Column("value", "")
_MARKERS = ("circle", "square", "diamond", "triangle")


def add_charts(book: Book, sheet: Any, charts: Sequence[Chart]) -> None:
    """Draw the charts down a sheet. Each series takes two columns of the sheet "Chart data"."""
    data = book.add_sheet("Chart data")
    data.freeze_panes(2, 0)
    place = 0
    for number, chart in enumerate(_for_excel(readable(chart)) for chart in charts):
        book.write_text(data, 0, place, chart.title, bold=True)
        drawn: list[tuple[Series, dict[str, Any]]] = []
        for series, colour in zip(chart.series, colours(chart), strict=True):
            cells = _write_series(book, data, place, chart, series)
            drawn.append((series, cells | _look(series, colour, len(drawn))))
            place += 2
        line = number * _ROWS_PER_CHART
        sheet.insert_chart(
            line, 0, _native(book, chart, drawn), {"description": plain(chart.title)}
        )
        book.write_text(sheet, line + _ROWS_PER_CHART - 2, 0, chart.caption, italic=True)
    data.set_column(0, place, 18)
    sheet.hide_gridlines(2)
    sheet.set_h_pagebreaks([number * _ROWS_PER_CHART for number in range(1, len(charts))])


def _for_excel(chart: Chart) -> Chart:
    """Excel has no bands, floating bars, steps or marks, so these become plain series."""
    series = [part for one in chart.series if one.x for part in _parts(one)]
    if chart.x.scale != "category":
        return replace(chart, series=(*series, *_marks(chart, series)))
    names = list(dict.fromkeys(name for one in series for name in one.x))
    for mark in chart.marks:
        if mark.axis != "x" and is_number(mark.at) and not chart.horizontal:
            level = [mark.at] * len(names)
            second = mark.axis == "y2"
            series.append(Series(mark.label, names, level, "dashed", on_second_axis=second))
    return replace(chart, series=tuple(_aligned(one, names) for one in series))


def _aligned(series: Series, names: Sequence[Cell]) -> Series:
    values = dict(zip(series.x, series.y, strict=True))
    return replace(series, x=names, y=[values.get(name) for name in names])


def _parts(series: Series) -> list[Series]:
    if series.y_high:
        edge = replace(series, y_high=(), style="dashed" if series.style == "band" else "points")
        return [
            replace(edge, name=f"{series.name}, {end}", y=values)
            for end, values in (("from", series.y), ("to", series.y_high))
        ]
    if series.style == "steps" and all(map(is_number, series.x)):
        xs = [x for x in series.x for _ in range(2)]
        ys = [y for y in series.y for _ in range(2)]
        return [replace(series, x=xs[1:], y=ys[:-1])]
    return [series]


def _marks(chart: Chart, series: Sequence[Series]) -> Iterator[Series]:
    xs: list[Any] = [x for one in series for x in one.x if is_number(x) or isinstance(x, str)]
    ys = [y for one in series if not one.on_second_axis for y in one.y if is_number(y)]
    for mark in chart.marks if xs and ys else ():
        for at in (mark.at, mark.to):
            name = mark.label or "Limit"
            if mark.axis == "x" and at is not None:
                yield Series(name, [at, at], [min(ys), max(ys)], "dashed")
            elif is_number(at):
                second = mark.axis == "y2"
                yield Series(name, [min(xs), max(xs)], [at, at], "dashed", on_second_axis=second)


def _write_series(
    book: Book, data: Any, place: int, chart: Chart, series: Series
) -> dict[str, Any]:
    book.write_text(data, 1, place, chart.x.title, **HEADER)
    book.write_text(data, 1, place + 1, series.name or chart.y.title, **HEADER)
    y_axis = chart.y2 if series.on_second_axis and chart.y2 else chart.y
    for line, (x, y) in enumerate(zip(series.x, series.y, strict=True), 2):
        if chart.x.scale == "date" and isinstance(x, str):
            book.write_time(data, line, place, datetime.fromisoformat(x).replace(tzinfo=None))
        else:
            _write_value(book, data, (line, place), x, chart.x)
        _write_value(book, data, (line, place + 1), y, y_axis)
    last = len(series.x) + 1
    return {
        "name": [data.name, 1, place + 1],
        "categories": [data.name, 2, place, last, place],
        "values": [data.name, 2, place + 1, last, place + 1],
        "y2_axis": series.on_second_axis,
    }


def _write_value(book: Book, data: Any, at: tuple[int, int], value: Cell, axis: Axis) -> None:
    """What the axis cannot show stays blank, or Excel would complain whenever the chart is seen."""
    if isinstance(value, str) or (is_number(value) and (value > 0 or axis.scale != "log")):
        book.write_cell(data, at, {_VALUE.key: value}, _VALUE)


def _look(series: Series, colour: str, number: int) -> dict[str, Any]:
    if series.style == "bars":
        return {"fill": {"color": colour}, "gap": 60}
    if series.style == "points":
        shape, size = _MARKERS[number % len(_MARKERS)], 8 if len(series.x) < 100 else 3
        edge = {"color": "#FFFFFF" if size > 3 else colour}
        marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": edge}
        return {"line": {"none": True}, "marker": marker}
    dash = "dash" if series.style == "dashed" else "solid"
    return {"line": {"color": colour, "width": 1.75, "dash_type": dash}, "marker": {"type": "none"}}


def _native(book: Book, chart: Chart, drawn: list[tuple[Series, dict[str, Any]]]) -> Any:
    """A scatter chart over numbers; over names, bars with any other series as lines on them."""
    by_name = chart.x.scale == "category"
    lying = by_name and chart.horizontal and all(one.style == "bars" for one, _ in drawn)
    bars = {"type": "bar" if lying else "column"} | (
        {"subtype": "stacked"} if chart.stacked else {}
    )
    as_bars = by_name or all(one.style == "bars" for one, _ in drawn)
    lines = {"type": "line" if by_name else "scatter"}
    layers: dict[bool, Any] = {}
    for series, options in sorted(drawn, key=lambda pair: pair[0].style != "bars"):
        is_bar = as_bars and series.style == "bars"
        if is_bar not in layers:
            layers[is_bar] = book.workbook.add_chart(bars if is_bar else lines)
        layers[is_bar].add_series(options)
    native, *overlays = layers.values()
    across, up = _axis(chart.x) | {"reverse": lying}, _axis(chart.y) | {"crossing": "min"}
    if lying:
        native.set_x_axis(up)
        native.set_y_axis(across | {"crossing": "max"})
    else:
        native.set_x_axis(across | {"label_position": "low", "major_gridlines": {"visible": False}})
        native.set_y_axis(up)
    for layer in layers.values() if chart.y2 else ():
        layer.set_y2_axis(_axis(chart.y2 or chart.y) | {"major_gridlines": {"visible": False}})
    for overlay in overlays:
        native.combine(overlay)
    native.set_title({"name": _caption(chart.title), "name_font": {"size": 12}})
    native.set_legend({"position": "bottom", "none": len(drawn) < 2})
    native.set_size({"width": 860, "height": 390})
    return native


def _axis(axis: Axis) -> dict[str, Any]:
    return {
        "name": _caption(axis.title),
        "name_font": {"bold": False},
        "log_base": 10 if axis.scale == "log" else None,
        "num_format": "yyyy-mm-dd" if axis.scale == "date" else "General",
        "major_gridlines": {"visible": True, "line": {"color": "#E3E7EC"}},
    }


def _caption(text: str) -> str:
    """XlsxWriter takes a title like "Sheet!A1" for a formula, so its mark is a lookalike."""
    return plain(text).replace("!", "ǃ")[:250]
