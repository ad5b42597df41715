"""Whatever figures a result holds, undefined and unbounded ones too, every format is written."""

import io
import math
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

from problems.exhibits import Axis, Block, BlockDiagram, Chart, Mark, Series, Table
from problems.measures import Column, Style
from problems.result import Frontier
from reports.formats import SUFFIXES, render
from reports.notebook import to_html
from reports.terminal import print_result

numbers = st.sampled_from(
    [0, 0.0, 1, -1.5, 1 - 1e-16, 1e-300, 99.99999, 1e200, math.inf, -math.inf]
)
figures = numbers | st.sampled_from([None, math.nan])
texts = st.text(st.characters(), max_size=5)


@st.composite
def charts(draw):
    scale = draw(st.sampled_from(["linear", "log", "category", "date"]))
    dates = st.sampled_from(["2025-01-01", "2025-03-04T05:06", "2026-01-01 00:00:00+02:00"])
    xs = {"category": texts, "date": dates}.get(scale, numbers)
    series = []
    for style in draw(st.lists(st.sampled_from(["line", "steps", "points", "bars", "band"]))):
        points = draw(st.lists(st.tuples(xs, figures, figures), max_size=3))
        x, y, high = ([point[part] for point in points] for part in range(3))
        high = high if style == "band" or (style == "bars" and draw(st.booleans())) else ()
        series.append(Series(draw(texts), x, y, style, high, on_second_axis=draw(st.booleans())))
    marks = st.builds(Mark, st.just("x"), xs, texts, st.none() | xs) | st.builds(
        Mark, st.sampled_from(["y", "y2"]), numbers, texts, st.none() | numbers
    )
    y, y2 = (Axis(draw(texts), draw(st.sampled_from(["linear", "log"]))) for _ in range(2))
    return Chart(
        draw(texts),
        Axis(draw(texts), scale),
        y,
        tuple(series),
        tuple(draw(st.lists(marks, max_size=2))),
        y2,
        stacked=draw(st.booleans()),
        horizontal=draw(st.booleans()),
    )


tables = st.builds(
    Table,
    texts,
    texts,
    st.lists(st.builds(Column, st.just("a"), texts, st.sampled_from(Style.__args__))).map(tuple),
    st.lists(st.fixed_dictionaries({"a": figures | texts | st.booleans()}), max_size=3),
)
units = st.lists(st.tuples(texts, st.integers(0, 9)), max_size=7).map(tuple)
diagrams = st.builds(BlockDiagram, texts, st.lists(st.builds(Block, texts, units)).map(tuple))
shares = st.sampled_from([0.0, 1e-300, 1e-9, 0.5, 1.0, None])
measures = st.fixed_dictionaries({"cost": figures, "unavailability": shares, "downtime": figures})


@settings(max_examples=60)
@given(
    exhibits=st.lists(charts() | tables | diagrams, max_size=3),
    designs=st.lists(st.tuples(measures, st.integers(0, 3)), max_size=4),
    ranked=st.integers(0, 2),
)
def test_every_format_is_written(make_result, exhibits, designs, ranked):
    result = make_result()
    best = result.variants[0]
    points = [replace(best, measures=one, design=best.design[:rows]) for one, rows in designs]
    result = replace(
        result,
        variants=points[:ranked],
        what_ifs=exhibits,
        make_exhibits=tuple,
        make_frontier=lambda: Frontier(("cost", "unavailability"), points),
    )
    for suffix in SUFFIXES:
        assert render(result, suffix)
    assert result.headline in to_html(result)
    print_result(result, Console(file=io.StringIO(), width=80))
