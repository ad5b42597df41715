"""Sheets of typed cells: text is never a formula, and no number format flatters a figure."""

import math
import re
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from problems.exhibits import Record, Table
from problems.formatting import show
from problems.goal import Goal
from problems.measures import Column, Style
from problems.units import MINUTES_PER_YEAR
from reports.cells import (
    bare_cell,
    cut_note,
    flush_right,
    heading,
    is_number,
    plain,
    shortened,
    spreadsheet_value,
)

#: Excel's own limits.
MOST_ROWS = 1_048_000
_LONGEST_TEXT = 32_000
_LONGEST_NAME = 31
_DIGITS = 15

HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F", "text_wrap": True}


class Book:
    """An XlsxWriter workbook, with the limits that no shown figure may be rounded across."""

    def __init__(self, workbook: Any, goal: Goal) -> None:
        self.workbook = workbook
        self._names = {"history"}  # Excel keeps this one for itself.
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}
        limits = [(x.measure, x.value) for x in (*goal.limits, *goal.canonical().limits)]
        self._limits = limits + [
            ("downtime", value * MINUTES_PER_YEAR)
            for key, value in limits
            if key == "unavailability"
        ]

    def add_sheet(self, title: str) -> Any:
        """A sheet under the nearest free name that Excel accepts."""
        words = re.sub(r"[\[\]:*?/\\'\"<>&!\s]+|[^\0-\uffff]", " ", plain(title)).strip() or "Table"
        name, number = words[:_LONGEST_NAME].strip(), 1
        while name.lower() in self._names:
            number += 1
            name = f"{words[: _LONGEST_NAME - 5].strip()} {number}"
        self._names.add(name.lower())
        sheet = self.workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def add_table(self, table: Table) -> Any:
        """A sheet that holds a table under a frozen header with filters."""
        sheet = self.add_sheet(table.title)
        rows = table.rows[:MOST_ROWS]
        for place, column in enumerate(table.columns):
            right = flush_right(table, column)
            side = {"align": "right" if right else "left", "indent": 1 + right}
            self.write_text(sheet, 0, place, heading(column), **HEADER, **side)
            sheet.set_column(place, place, _width(table, column))
            for number, row in enumerate(rows, 1):
                self.write_cell(sheet, (number, place), row, column, **side)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        if rows and table.columns:
            sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)
        cut = cut_note(len(rows), len(table.rows), "The JSON report holds them all.")
        if note := f"{cut} {table.caption}".strip():
            self.write_text(sheet, len(rows) + 2, 0, note, italic=True)
        return sheet

    def write_text(self, sheet: Any, line: int, place: int, text: str, **look: object) -> None:
        """A cell of text, which stays text when someone edits it."""
        text = shortened(plain(text), _LONGEST_TEXT)
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # XlsxWriter would write it unescaped, as the XML of rich text.
        if text[:1] in tuple("=+-@"):
            look["quote_prefix"] = True
        if text:
            sheet.write_string(line, place, text, self._format(look))

    def write_cell(
        self, sheet: Any, at: tuple[int, int], row: Record, column: Column, **look: object
    ) -> None:
        """A row's value: a real number in its style's format, a truth value or text."""
        value = spreadsheet_value(row, column)
        if isinstance(value, bool):
            sheet.write_boolean(*at, value, self._format(look))
        elif is_number(value):
            limits = [limit for measure, limit in self._limits if measure == column.key]
            look["num_format"] = number_format(value, column.style, limits)
            sheet.write_number(*at, value, self._format(look))
        elif isinstance(value, str) or (value is not None and math.isinf(value)):
            self.write_text(sheet, at[0], at[1], show(value), **look)

    def write_time(self, sheet: Any, line: int, place: int, time: datetime) -> None:
        """A real date."""
        sheet.write_datetime(line, place, time, self._format({"num_format": "yyyy-mm-dd hh:mm"}))

    def _format(self, look: dict[str, object]) -> Any:
        key = tuple(look.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(look)
        return self._formats[key]


def number_format(value: float, style: Style, limits: list[float]) -> str:
    """A format with enough places that Excel's rounding neither reaches 1 nor crosses a limit."""
    if style == "text":
        return "General"
    if style in ("nines", "number") and (style == "nines" or value > 0.999) and 0 < value < 1:
        return _fixed(_places_rounding_down(value))
    if style == "share":
        places = _places(100 * value, 1, [100 * limit for limit in (0, 1, *limits)])
        return f"{_fixed(places)}%"
    if value and (style in ("risk", "rate") or not 1e-3 <= abs(value) < 1e15):
        scale = 10.0 ** max(-300, math.floor(math.log10(abs(value))))
        return f"{_fixed(_places(value / scale, 3, [limit / scale for limit in limits]))}E+00"
    if value == round(value):
        return "#,##0"
    digits = 3 if style == "money" else 4
    usual = max(2, digits - 1 - math.floor(math.log10(abs(value))))
    return f"#,##{_fixed(_places(value, usual, [0, 100, *limits]))}"


def _places_rounding_down(share: float) -> int:
    least = min(_DIGITS, 2 - math.floor(math.log10(1 - share)))
    exact = _held(share)
    return next((n for n in range(least, _DIGITS) if _rounded(exact, n) <= exact), _DIGITS)


def _places(value: float, least: int, barriers: list[float]) -> int:
    exact = _held(value)
    near = [_held(barrier) for barrier in barriers if abs(barrier - value) < 1]
    for places in range(least, _DIGITS):
        if all(_rounded(exact, places).compare(bar) == exact.compare(bar) for bar in near):
            return places
    return _DIGITS


def _held(value: float) -> Decimal:
    return Decimal(f"{value:.{_DIGITS}g}")


def _rounded(value: Decimal, places: int) -> Decimal:
    return value.scaleb(places).to_integral_value(ROUND_HALF_UP).scaleb(-places)


def _fixed(places: int) -> str:
    return "0." + "0" * places


def _width(table: Table, column: Column) -> int:
    longest = max((len(bare_cell(row, column)) for row in table.rows[:200]), default=0)
    least = 19 if column.style == "nines" else 12
    return min(70, max(least, longest + 6, min(len(heading(column)), 28) + 6))
