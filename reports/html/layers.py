"""Arrange a network's nodes in columns, so that wires run between blocks and never behind one."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import count, pairwise
from statistics import fmean

import numpy as np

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
    forward = _without_cycles(blocks, sorted(given))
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


def _without_cycles(blocks: int, edges: list[Edge]) -> list[Edge]:
    """The edges as they are if they allow it; else each turned to lead away from the source."""
    try:
        _in_order(edges)
    except CycleError:
        level = _levels(blocks, edges)
        turned = (sorted(edge, key=lambda node: (level[node], node)) for edge in edges)
        return sorted({(start, end) for start, end in turned})
    return edges


def _levels(blocks: int, edges: list[Edge]) -> list[float]:
    """Each node's voltage if the edges were resistors, by node number: the ends are the last two.

    Current leaves each node that it enters, so a block has wires on both its sides. The resistors
    differ a little, or none would flow across a symmetric bridge.
    """
    balance = 1e-9 * np.eye(blocks + 2)
    for number, (start, end) in enumerate(edges):
        conductance = 1 + 0.1 * math.sin(number**2)
        balance[np.ix_([start, end], [start, end])] += conductance * np.array([[1, -1], [-1, 1]])
    inner = np.linalg.solve(balance[:blocks, :blocks], -balance[:blocks, SINK])
    return [*inner.tolist(), math.inf, -math.inf]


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
