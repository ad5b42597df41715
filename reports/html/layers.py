"""Arrange a network's nodes in columns, so that wires run between blocks and never behind one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import count, pairwise
from statistics import fmean

SOURCE, SINK = -1, -2
Edge = tuple[int, int]


@dataclass(frozen=True)
class Wire:
    """The nodes that a wire passes from left to right, and the ways in which it conducts."""

    nodes: list[int]
    rightwards: bool
    leftwards: bool


def arrange(blocks: int, edges: Sequence[Edge]) -> tuple[list[list[int]], list[Wire]]:
    """Columns of nodes from top to bottom, and wires. Nodes past `blocks` are a wire's passages."""
    given = {(start, end) for start, end in edges if start != end}
    forward = _without_cycles(sorted(given))
    depth = _depths(blocks, forward)
    passages = count(blocks)
    wires = []
    for start, end in forward:
        between = {next(passages): level for level in range(depth[start] + 1, depth[end])}
        depth |= between
        wires.append(Wire([start, *between, end], (start, end) in given, (end, start) in given))
    columns = [sorted(n for n in depth if depth[n] == level) for level in range(depth[SINK] + 1)]
    _untangle(columns, [link for wire in wires for link in pairwise(wire.nodes)])
    return columns, wires


def _without_cycles(edges: list[Edge]) -> list[Edge]:
    """The edges as they are if they allow it; else each turned to lead away from the source."""
    try:
        _in_order(edges)
    except CycleError:
        out, back = _hops(edges, SOURCE), _hops(edges, SINK)
        out[SINK], back[SOURCE] = len(edges), len(edges)

        def progress(node: int) -> tuple[int, int]:
            return out.get(node, 0) - back.get(node, 0), node

        return sorted({(min(edge, key=progress), max(edge, key=progress)) for edge in edges})
    return edges


def _hops(edges: list[Edge], start: int) -> dict[int, int]:
    """How many edges, taken either way, lie between each node and `start`."""
    both_ways = [*edges, *((end, begin) for begin, end in edges)]
    hops: dict[int, int] = {}
    reached, level = {start}, 0
    while reached:
        hops |= dict.fromkeys(reached, level)
        reached = {end for begin, end in both_ways if begin in reached and end not in hops}
        level += 1
    return hops


def _in_order(edges: Sequence[Edge]) -> list[int]:
    sorter = TopologicalSorter[int]()
    for start, end in edges:
        sorter.add(end, start)
    return list(sorter.static_order())


def _depths(blocks: int, edges: Sequence[Edge]) -> dict[int, int]:
    """Each node's column: the longest way to it."""
    depth = {SOURCE: 0, **dict.fromkeys(range(blocks), 1)}
    for node in _in_order(edges):
        if node >= 0:
            depth[node] = 1 + max((depth[start] for start, end in edges if end == node), default=0)
    return depth | {SINK: max(depth.values()) + 1}


def _untangle(columns: list[list[int]], links: list[Edge]) -> None:
    """Sweep to and fro, moving each node to the mean height of its neighbours."""
    neighbours = defaultdict(list)
    for start, end in links:
        neighbours[start].append(end)
        neighbours[end].append(start)
    height = {node: (n + 0.5) / len(column) for column in columns for n, node in enumerate(column)}
    for column in [*columns, *columns[::-1]] * 2:
        column.sort(key=lambda node: fmean(height[other] for other in neighbours[node] or [node]))
        height |= {node: (n + 0.5) / len(column) for n, node in enumerate(column)}
