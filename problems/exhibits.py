"""What a result shows besides its variants: tables, charts and diagrams, as plain data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from problems.measures import Column

#: A Python value, never a NumPy one. None is undefined and an infinity unbounded; dates are
#: ISO text.
Cell = str | int | float | bool | None
Record = Mapping[str, Cell]


@dataclass(frozen=True)
class Table:
    """Rows under a `key`, the name by which `result.tables` knows them.

    Where room is short, as on a terminal, only the `brief` columns are shown: by default all, and
    if there are none the table is left out.
    """

    key: str
    title: str
    columns: tuple[Column, ...]
    rows: Sequence[Record]
    caption: str = ""
    brief: tuple[str, ...] | None = None


def record_of(columns: Iterable[Column], cells: Iterable[Cell]) -> Record:
    """A table's row, from a cell for each column."""
    return {column.key: cell for column, cell in zip(columns, cells, strict=True)}


def table_of(
    key: str,
    title: str,
    cells: Mapping[Column, Sequence[Cell]],
    caption: str = "",
    order: Iterable[int] | None = None,
) -> Table:
    """A table from the cells of each column. `order` picks the rows; by default all are kept."""
    keys = [column.key for column in cells]
    rows = [dict(zip(keys, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    picked = rows if order is None else [rows[row] for row in order]
    return Table(key, title, tuple(cells), picked, caption)


@dataclass(frozen=True)
class Axis:
    """An axis; its title carries the unit."""

    title: str
    scale: Literal["linear", "log", "category", "date"] = "linear"


@dataclass(frozen=True)
class Series:
    """One thing drawn, thinned to a few thousand points by whoever describes it.

    A `band` fills from `y` to `y_high`; `bars` with a `y_high` float between the two.
    `labels` name the points. Series of one `group` share a colour.
    """

    name: str
    x: Sequence[Cell]
    y: Sequence[float | None]
    style: Literal["line", "dashed", "steps", "points", "bars", "band"] = "line"
    y_high: Sequence[float | None] = ()
    labels: Sequence[str] = ()
    on_second_axis: bool = False
    group: str = ""


@dataclass(frozen=True)
class Mark:
    """A line across the chart `at` a value of an axis, or a shaded span from there `to` another."""

    axis: Literal["x", "y", "y2"]
    at: float | str
    label: str = ""
    to: float | str | None = None


@dataclass(frozen=True)
class Chart:
    """A chart. `horizontal` turns it so that x, usually names, runs down the side."""

    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    marks: tuple[Mark, ...] = ()
    y2: Axis | None = None
    stacked: bool = False
    horizontal: bool = False
    caption: str = ""


@dataclass(frozen=True)
class Block:
    """A stage of a block diagram: parallel `units` as (name, count), of which `need` must work."""

    name: str
    units: tuple[tuple[str, int], ...]
    need: int = 1
    note: str = ""


@dataclass(frozen=True)
class BlockDiagram:
    """Blocks in series, or joined by `edges` between block names, where None is a terminal.

    Edges lead from their first name to their second, unless they are `two_way`. A structure known
    only by its path sets gives those as `paths` instead.
    """

    title: str
    blocks: tuple[Block, ...]
    edges: tuple[tuple[str | None, str | None], ...] = ()
    paths: tuple[tuple[str, ...], ...] = ()
    two_way: bool = False


@dataclass(frozen=True)
class StateGraph:
    """A Markov chain: its states' names, and transitions as (from, to, label)."""

    title: str
    states: Sequence[str]
    transitions: Sequence[tuple[int, int, str]]


Exhibit = Table | Chart | BlockDiagram
