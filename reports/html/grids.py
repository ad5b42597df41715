"""A table as the text that a page shows, with the numbers that it sorts by."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from problems.exhibits import Record, Table
from problems.measures import Column
from reports.cells import column_texts, complement_in, cut_note, flush_right, heading, shortened

MOST_ROWS = 500
_MOST_CELLS = 6000
_LONGEST_TEXT = 400


@dataclass(frozen=True)
class Grid:
    """`heads` are (title, CSS class); a cell is (text, sort key), the key empty for text."""

    key: str
    title: str
    heads: list[tuple[str, str]]
    rows: list[tuple[tuple[str, str], ...]]
    note: str
    folded: bool


def grid(table: Table, most: int = MOST_ROWS) -> Grid:
    """The table's first rows, saying so if there are more."""
    shown = table.rows[: min(most, max(20, _MOST_CELLS // max(1, len(table.columns))))]
    caption = table.caption or ("" if shown else "None.")
    return Grid(
        table.key,
        table.title,
        [(heading(column), _look(table, column)) for column in table.columns],
        list(zip(*(_cells(shown, column) for column in table.columns), strict=True)),
        f"{caption} {cut_note(len(shown), len(table.rows))}".strip(),
        folded=table.brief == (),
    )


def _look(table: Table, column: Column) -> str:
    if column.style == "nines":
        return "nines"
    return "n" if flush_right(table, column) else ""


def _cells(rows: Sequence[Record], column: Column) -> list[tuple[str, str]]:
    texts = zip(column_texts(rows, column), rows, strict=True)
    return [(shortened(text, _LONGEST_TEXT), _sort_key(row, column)) for text, row in texts]


def _sort_key(row: Record, column: Column) -> str:
    value = row.get(column.key)
    if not isinstance(value, int | float) or math.isnan(value):
        return ""
    if column.style == "nines":
        missing = complement_in(row, column)
        value = value - 1 if missing is None else -missing
    return f"{value:.12g}".replace("inf", "Infinity")
