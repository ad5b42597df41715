import random
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

from problems.exhibits import Axis, Block, BlockDiagram, Chart, Mark, Series
from problems.goal import Goal, Limit
from reports.charts import readable
from reports.formats import render
from reports.frontier import frontier_chart
from reports.html.diagram import WIDTH, drawing
from reports.html.figures import plotly_figure
from reports.html.layers import SINK, SOURCE, arrange
from reports.html.sliders import slider_data


def test_a_page_without_charts_leaves_plotly_out(unknown):
    assert len(render(unknown, ".html")) < 50_000


def test_writing_a_page_imports_no_heavy_library():
    code = (
        "import sys, reports.html.page as page; page._plotly_js();"
        "print({'plotly', 'pandas', 'xlsxwriter'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "limit",
    [
        Limit("availability", True, 0.99998),
        Limit("unavailability", False, 2e-5),
        Limit("downtime", False, 10.512),
    ],
)
def test_a_limit_is_drawn_in_the_frontier_s_units_however_it_was_set(result, limit):
    goal = Goal("cost", False, (limit, Limit("cost", False, 2e4), Limit("weight", False, 9)))
    chart = frontier_chart(replace(result, goal=goal), result.trade_off)
    assert [(mark.axis, mark.at) for mark in chart.marks] == [
        ("y", pytest.approx(10.512)),
        ("x", 2e4),
    ]
    assert [series.x for series in chart.series[1:]] == [[17100, 19000], [15600], [19500]]


def test_floating_bars_run_from_low_to_high_along_the_right_axis():
    series = Series("range", ["007", "7"], [3, -1], "bars", y_high=[5, 4])
    chart = Chart("t", Axis("x", "category"), Axis("y"), (series,), horizontal=True)
    figure = plotly_figure(chart)
    trace = figure["data"][0]
    assert (trace["base"], trace["x"], trace["y"]) == ([3, -1], [2, 5], [0, 1])
    assert figure["layout"]["yaxis"]["ticktext"] == ["007", "7"]


def test_a_span_without_end_stops_where_the_data_do():
    marks = (Mark("x", 0, "window", float("inf")), Mark("x", float("inf"), "never"))
    chart = Chart("t", Axis("x", "log"), Axis("y"), (Series("s", [1, 100], [1, 2]),), marks)
    assert [(s["x0"], s["x1"]) for s in plotly_figure(chart)["layout"]["shapes"]] == [(1, 100)]


def test_points_that_a_scale_cannot_show_are_owned_up_to():
    series = Series("s", [1, 2, 3], [1, 0, float("inf")], "points")
    assert "2 points" in readable(Chart("t", Axis("x"), Axis("y", "log"), (series,))).caption


@pytest.mark.parametrize("seed", range(30))
def test_any_network_is_drawn_with_exactly_its_edges_and_no_overlap(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 9)
    edges = {tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(0, 2 * size))}
    edges |= {(SOURCE, rng.randrange(size)), (SOURCE, 0), (rng.randrange(size), SINK)}
    columns, wires = arrange(size, sorted(edges))
    drawn = {(w.nodes[0], w.nodes[-1]) for w in wires if w.rightwards}
    assert drawn | {(w.nodes[-1], w.nodes[0]) for w in wires if w.leftwards} == edges
    depth = {node: level for level, column in enumerate(columns) for node in column}
    assert all(depth[b] == depth[a] + 1 for wire in wires for a, b in pairwise(wire.nodes))

    blocks = tuple(Block(str(n), (("unit", rng.randint(1, 7)),)) for n in range(size))
    named = tuple(tuple(None if node < 0 else str(node) for node in edge) for edge in edges)
    stages = drawing(BlockDiagram("t", blocks, named)).network.stages
    assert len(stages) == size
    for ((x0, y0), one), ((x1, y1), other) in combinations(stages, 2):
        assert abs(x0 - x1) >= WIDTH or abs(y0 - y1) >= one.reach + other.reach - 1


def test_a_two_way_bridge_is_drawn_with_a_wire_on_each_side_of_every_block():
    links = [(0, 2), (1, 3), (2, 4), (3, 4), (2, 5), (3, 6)]
    ends = [(SOURCE, 0), (SOURCE, 1), (5, SINK), (6, SINK)]
    _, wires = arrange(7, [*ends, *links, *(link[::-1] for link in links)])
    assert {wire.nodes[0] for wire in wires} == {SOURCE, *range(7)}
    assert {wire.nodes[-1] for wire in wires} == {SINK, *range(7)}


def test_the_sliders_start_at_rank_1_even_if_the_frontier_was_thinned_past_it(result):
    thinned = replace(result.trade_off, points=result.trade_off.points[::3])
    data = slider_data(result, thinned)
    assert (data["x"][data["start"]], data["misses"][data["start"]]) == (15600, "")


def test_with_no_variant_the_sliders_start_at_the_best_within_budget(infeasible):
    data = slider_data(infeasible, infeasible.trade_off)
    assert data["x"][data["start"]] == 11000


def test_each_path_is_a_level_chain_of_its_blocks():
    blocks = tuple(Block(name, (("unit", n + 1),)) for n, name in enumerate("abc"))
    network = drawing(BlockDiagram("t", blocks, paths=(("a", "b"), ("a", "c"), ("b",)))).network
    chains = {}
    for (_, y), stage in sorted(network.stages, key=lambda placed: placed[0]):
        chains[y] = chains.get(y, "") + stage.name[0]
    assert sorted(chains.values()) == ["ab", "ac", "b"]
