"""A result's main table as CSV that a spreadsheet opens without running or converting text."""

import csv
import io
import math
import re

from problems.exhibits import Record, Table
from problems.measures import Column
from problems.result import Result
from reports import tables
from reports.cells import plain, spreadsheet_value
from reports.changes import design_in_words

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
# Names that a spreadsheet would turn into another number or into a date: 007, 1e5, 4-2-1, 1/2.
_CONVERTED = re.compile(r"0\d+|\d{16,}|\d+[eE][+-]?\d+|\d{1,2}([-/:]\d{1,4}){1,2}")
_MOST_CHANGES = 50


def render(result: Result) -> bytes:
    """Keys as headers and unrounded numbers, in UTF-8 with the mark by which Excel knows it."""
    table = _main_table(result)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_text(column.key.strip()) for column in table.columns)
    writer.writerows([_field(row, column) for column in table.columns] for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _main_table(result: Result) -> Table:
    """The variants; else what could be met, the kind's leading table, or just the outcome."""
    if result.variants:
        return _variants(result)
    outcome: Record = {"status": result.status, "headline": result.headline}
    rows = [
        {**outcome, "measure": short.measure, "limit": short.limit, "nearest": short.nearest}
        for short in result.shortfalls
    ]
    if not rows and result.status not in ("infeasible", "unknown") and result.all_tables:
        return min(result.all_tables, key=lambda table: table.key not in result.terminal_tables)
    rows = rows or [{**outcome, **result.summary}]
    return Table("outcome", "", tuple(Column(key, key) for key in rows[0]), rows)


def _variants(result: Result) -> Table:
    table = tables.variants_table(result, most_changes=_MOST_CHANGES)
    design = Column(" design", "Design", "text")
    rows = [
        {**row, design.key: design_in_words(result, variant.design, _MOST_CHANGES)}
        for row, variant in zip(table.rows, tables.compared(result), strict=True)
    ]
    columns = dict.fromkeys([*table.columns, tables.CHANGE, design])
    return Table(table.key, table.title, tuple(columns), rows)


def _field(row: Record, column: Column) -> str:
    value = spreadsheet_value(row, column)
    if isinstance(value, str):
        return _text(value)
    if value is None or math.isnan(value):
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if math.isinf(value):
        return _text(str(value))
    return f"{value:.15g}"


def _text(text: str) -> str:
    text = plain(text)
    return f"'{text}" if _FORMULA.match(text) or _CONVERTED.fullmatch(text) else text
