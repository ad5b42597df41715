"""Which sheets a workbook has: the decision, the variants, charts, tables and the inputs."""

import io
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from xlsxwriter import Workbook

from problems.exhibits import Axis, Chart, Series, Table
from problems.result import Result
from reports import decision, tables
from reports.cells import heading
from reports.charts import has_points
from reports.frontier import can_be_drawn, frontier_chart
from reports.xlsx.charts import add_charts
from reports.xlsx.sheets import Book

_MOST_CHANGES = 20
_TEXT_WIDTH = 100
_NAME = {"bold": True, "valign": "top", "text_wrap": True}


def render(result: Result) -> bytes:
    """The workbook, with every table whole."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": decision.title_of(result)[:250]})
        book = Book(workbook, result.goal)
        _add_decision(book, result)
        for table in _decision_tables(result):
            book.add_table(table)
        charts = list(filter(has_points, _charts(result)))
        gallery = book.add_sheet("Charts") if charts else None
        for table in result.all_tables:
            book.add_table(table)
        _add_inputs(book, result)
        if charts:
            add_charts(book, gallery, charts)
    return content.getvalue()


def _add_decision(book: Book, result: Result) -> None:
    sheet = _text_sheet(book, "Decision")
    book.write_text(sheet, 0, 0, decision.title_of(result), bold=True, font_size=16)
    opening = [("Decision", result.headline), decision.verdict(result)]
    line = _write_facts(book, sheet, 2, [*opening, ("Goal", decision.goal_in_words(result))])
    leading = [result.variants[0].measures] if result.variants else []
    for measures in [*leading, result.summary]:
        order = dict.fromkeys([*(column.key for column in result.measures), *measures])
        for key in (key for key in order if measures.get(key) is not None):
            column = decision.column_of(result, key)
            book.write_text(sheet, line, 0, heading(column), **_NAME)
            book.write_cell(sheet, (line, 1), measures, column, align="left", valign="top")
            line += 1
    notes = [
        *(
            (title if number == 0 else "", text)
            for title, lines in decision.alternatives(result)
            for number, text in enumerate(lines)
        ),
        *(("Warning", warning) for warning in result.warnings),
        *(("Assumption", assumption) for assumption in result.assumptions),
    ]
    _write_facts(book, sheet, line + 1, notes)


def _decision_tables(result: Result) -> Iterator[Table]:
    if result.shortfalls:
        yield tables.shortfalls_table(result)
    if variants := tables.compared(result):
        yield replace(tables.variants_table(result, most_changes=_MOST_CHANGES), title="Variants")
        rows = [
            {**row, tables.RANK.key: variant.rank or "baseline"}
            for variant in variants
            for row in variant.design
        ]
        yield Table("designs", "Designs", (tables.RANK, *result.design_columns), rows)
    if result.trade_off and result.trade_off.points:
        yield tables.frontier_table(result, result.trade_off)


def _charts(result: Result) -> Iterator[Chart]:
    if result.trade_off and can_be_drawn(result.trade_off):
        yield frontier_chart(result, result.trade_off)
    elif result.variants and result.goal.objective:
        column = decision.column_of(result, result.goal.objective)
        ranks = [str(variant.rank) for variant in result.variants]
        values = [variant.measures.get(column.key) for variant in result.variants]
        series = Series(column.title, ranks, values, "points")
        yield Chart("The variants", Axis("Rank", "category"), Axis(heading(column)), (series,))
    yield from (e for e in (*result.exhibits, *result.what_ifs) if isinstance(e, Chart))


def _add_inputs(book: Book, result: Result) -> None:
    source = result.provenance
    facts = [*decision.run_facts(result), *source.settings.items()]
    _write_facts(book, _text_sheet(book, "Inputs"), 0, facts)
    for table in source.tables:
        book.add_table(replace(table, title=f"Input {table.title}"))


def _text_sheet(book: Book, title: str) -> Any:
    sheet = book.add_sheet(title)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    return sheet


def _write_facts(book: Book, sheet: Any, line: int, facts: Iterable[tuple[str, str]]) -> int:
    """Write named lines of text, and return the line after the gap that follows them."""
    for name, text in facts:
        if text:
            book.write_text(sheet, line, 0, name, **_NAME)
            book.write_text(sheet, line, 1, text, text_wrap=True, valign="top")
            sheet.set_row(line, min(400, 3 + 15 * math.ceil(len(text) / _TEXT_WIDTH)))
            line += 1
    return line + 1
