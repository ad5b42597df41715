"""The geometry of a block diagram. The template draws it as SVG."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from problems.exhibits import Block, BlockDiagram
from reports.cells import plain, shortened
from reports.html.layers import SINK, SOURCE, Edge, Wire, arrange

MOST_BLOCKS = 60
WIDTH = 168
_PITCH = 30
_LINE = 14
_GAP = 44
_MOST_BOXES = 5

Point = tuple[float, float]


@dataclass(frozen=True)
class Stage:
    """A block about its wire at y = 0: `boxes` are (y, text), and `reach` is half its height."""

    title: str
    name: list[str]
    boxes: list[tuple[float, str]]
    notes: list[str]
    reach: float


@dataclass(frozen=True)
class Network:
    """Stages at their places, and wires as (path, arrow at its left end, arrow at its right)."""

    width: float
    height: float
    stages: list[tuple[Point, Stage]]
    wires: list[tuple[str, bool, bool]]
    terminals: list[Point]


@dataclass(frozen=True)
class Drawing:
    """Either a `network`, or `stages` that flow like words, `wired` if they are in series."""

    title: str
    caption: str
    stages: list[Stage] = field(default_factory=list)
    wired: bool = False
    whole: bool = True
    network: Network | None = None


def drawing(diagram: BlockDiagram) -> Drawing:
    """The diagram, or as much of it as can be read, saying what is left out."""
    blocks = diagram.blocks
    if diagram.paths and len(diagram.paths[0]) <= MOST_BLOCKS:
        return _paths(diagram)
    if diagram.edges and len(blocks) <= MOST_BLOCKS:
        return _edges(diagram)
    in_series = not diagram.paths and not diagram.edges
    caption = "The network is too large to draw, so its blocks stand here unconnected."
    if in_series:
        caption = "Blocks are in series, line after line; the units in a block are in parallel."
    if len(blocks) > MOST_BLOCKS:
        caption += f" The first {MOST_BLOCKS} of {len(blocks):,} blocks are drawn."
    stages = [_stage(block) for block in blocks[:MOST_BLOCKS]]
    return Drawing(diagram.title, caption, stages, in_series, whole=len(stages) == len(blocks))


def _edges(diagram: BlockDiagram) -> Drawing:
    """The blocks joined by arrows, or by plain lines if the edges work both ways."""
    number = {block.name: n for n, block in enumerate(diagram.blocks)}
    edges = [
        (SOURCE if start is None else number[start], SINK if end is None else number[end])
        for start, end in diagram.edges
    ]
    caption = "The system works while the arrows lead from end to end through working blocks."
    if diagram.two_way:
        caption = (
            "The system works while lines join the two ends through working blocks. "
            "Every line works both ways; lines that meet at a block are joined only through it."
        )
    network = _network(diagram.blocks, edges, arrows=not diagram.two_way)
    return Drawing(diagram.title, caption, network=network)


def _paths(diagram: BlockDiagram) -> Drawing:
    """Each path is a chain of its own between the two ends."""
    named = {block.name: block for block in diagram.blocks}
    blocks: list[Block] = []
    edges: list[Edge] = []
    caption = (
        "The system works while every block along some path works. "
        "A block that stands in several paths is the same equipment."
    )
    for drawn, path in enumerate(diagram.paths):
        if len(blocks) + len(path) > MOST_BLOCKS:
            caption += f" The first {drawn} of {len(diagram.paths):,} paths are drawn."
            break
        edges += pairwise([SOURCE, *range(len(blocks), len(blocks) + len(path)), SINK])
        blocks += [named[name] for name in path]
    return Drawing(diagram.title, caption, network=_network(blocks, edges))


def _stage(block: Block) -> Stage:
    units = [(plain(name), count) for name, count in block.units if count]
    total = sum(count for _, count in units)
    if total <= _MOST_BOXES:
        texts = [name for name, count in units for _ in range(count)] or ["none"]
    else:
        texts = [f"{count} × {name}" for name, count in units]
    if len(texts) > _MOST_BOXES:
        texts[_MOST_BOXES - 1 :] = [f"{len(texts) - _MOST_BOXES + 1} more kinds"]
    top = (1 - len(texts)) * _PITCH / 2
    boxes = [(top + n * _PITCH, shortened(text, 20)) for n, text in enumerate(texts)]
    name = textwrap.wrap(plain(block.name), 21, max_lines=2, placeholder="…")
    notes = [f"{block.need} of {total} needed"] if total > 1 else []
    notes += textwrap.wrap(plain(block.note), 26, max_lines=2, placeholder="…")
    title = f"{block.name}: {', '.join(f'{n} × {unit}' for unit, n in units)}. {block.note}"
    return Stage(title.strip(), name, boxes, notes, 22 - top + _LINE * max(len(name), len(notes)))


def _network(blocks: Sequence[Block], edges: Sequence[Edge], arrows: bool = True) -> Network:
    stages = [_stage(block) for block in blocks]
    columns, wires = arrange(len(blocks), edges)

    def reach(node: int) -> float:
        return stages[node].reach if 0 <= node < len(stages) else 24

    # Columns with as many nodes share their rows, so that wires between them run straight.
    rows = {
        size: [max(map(reach, row)) for row in zip(*alike, strict=True)]
        for size, alike in groupby(sorted(columns, key=len), key=len)
    }
    height = 2 * max(map(sum, rows.values()))
    ends: dict[int, tuple[Point, Point]] = {}
    left = 8
    for column in columns:
        width = 0 if column[0] in (SOURCE, SINK) else WIDTH
        slack = (height / 2 - sum(rows[len(column)])) / len(column)
        top = 0.0
        for node, half in zip(column, rows[len(column)], strict=True):
            middle = round(top + half + slack)
            ends[node] = (left, middle), (left + width, middle)
            top += 2 * (half + slack)
        left += width + _GAP
    placed = [(ends[node][0], stage) for node, stage in enumerate(stages)]
    paths = [
        (_path(wire, ends), arrows and wire.leftwards, arrows and wire.rightwards) for wire in wires
    ]
    return Network(left - _GAP + 8, height, placed, paths, [ends[SOURCE][0], ends[SINK][0]])


def _path(wire: Wire, ends: dict[int, tuple[Point, Point]]) -> str:
    steps = ["M{} {}".format(*ends[wire.nodes[0]][1])]
    for start, end in pairwise(wire.nodes):
        (x0, y0), (x1, y1) = ends[start][1], ends[end][0]
        bend = (x0 + x1) / 2
        steps.append(f"H{x0 + 8}C{bend} {y0} {bend} {y1} {x1 - 8} {y1}H{x1}")
    return "".join(steps)
