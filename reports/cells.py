"""One value as text, the same in every format."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeGuard

from problems.exhibits import Cell, Record, Table
from problems.formatting import show, show_nines
from problems.measures import COMPLEMENTS, Column, Style

_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
# Control codes, marks that reorder the text around them, and code points that are not characters.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_WHOLE = re.compile(r"-?[\d,]+")
_CENTS = re.compile(r"-?[\d,]+\.\d\d")
_UNITS: dict[Style, str] = {"hours": "h", "rate": "/h", "minutes": "min/y"}


def plain(text: str) -> str:
    """Text on one line, with control characters spelt out so that none takes effect."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], _BREAKS.sub(" ", text))


def shortened(text: str, most: int) -> str:
    """At most `most` characters, ending in an ellipsis if some were cut."""
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def is_number(value: object) -> TypeGuard[float]:
    """Whether a cell holds a finite number."""
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def figure(value: object, style: Style = "number") -> str:
    """A value with its unit. A plain number just short of 1 or 100 may be a share: it stays so."""
    if style == "number" and is_number(value):
        if 0.999 < value < 1:
            return show(value, "nines")
        if 99.9 < value < 100:
            return f"{Decimal(show(min(value / 100, 1 - 1e-12), 'nines')).scaleb(2):f}"
    return plain(show(value, style))


def complement_in(row: Record, column: Column) -> float | None:
    """What a share near 1 lacks, if the row holds that too."""
    missing = row.get(COMPLEMENTS[column.key]) if column.key in COMPLEMENTS else None
    return missing if column.style == "nines" and is_number(missing) else None


def cell(row: Record, column: Column) -> str:
    """A row's value with its unit; a share near 1 takes its digits from its complement."""
    missing = complement_in(row, column)
    return figure(row.get(column.key), column.style) if missing is None else show_nines(missing)


def bare_cell(row: Record, column: Column) -> str:
    """A row's value without the unit that its `heading` carries."""
    text = cell(row, column)
    if column.style in _UNITS and is_number(row.get(column.key)):
        return text.removesuffix(f" {_UNITS[column.style]}")
    return text


def column_texts(rows: Sequence[Record], column: Column) -> list[str]:
    """A column's bare cells. Sums of money all have cents if one does, so that they line up."""
    texts = [bare_cell(row, column) for row in rows]
    if column.style != "money" or not any(map(_CENTS.fullmatch, texts)):
        return texts
    values = (row.get(column.key) for row in rows)
    return [
        f"{value + 0.0:,.2f}" if is_number(value) and _WHOLE.fullmatch(text) else text
        for text, value in zip(texts, values, strict=True)
    ]


def spreadsheet_value(row: Record, column: Column) -> Cell:
    """A row's value, kept below 1 in a spreadsheet's 15 digits if it is a share short of 1."""
    value = row.get(column.key)
    if column.style == "nines" and is_number(value) and (value < 1 or complement_in(row, column)):
        return min(value, 0.999_999_999_999_999)
    return value


def heading(column: Column) -> str:
    """A column's title with its unit."""
    unit = _UNITS.get(column.style)
    title = plain(column.title)
    return f"{title} ({unit})" if unit and not title.endswith(f"({unit})") else title


def in_sentence(title: str) -> str:
    """A title without its capital, unless it starts with an abbreviation or a symbol."""
    first = title.partition(" ")[0]
    return title[0].lower() + title[1:] if first[1:].islower() and first[:2].isalpha() else title


def in_full(value: float, style: Style) -> str:
    """A value that the user set, such as a limit, with every digit that it was given."""
    if not math.isfinite(value):
        return show(value)
    digits = Decimal(repr(float(value)) if style == "nines" else f"{value:.12g}").normalize()
    if style == "share":
        return f"{digits.scaleb(2):,f} %"
    text = f"{digits:,f}" if not value or 1e-4 <= abs(value) < 1e15 else f"{digits:e}"
    return f"{text} {_UNITS[style]}" if style in _UNITS else text


def holds_figures(table: Table, column: Column) -> bool:
    """Whether a column's cells are figures, which are never broken across lines."""
    if column.style == "text":
        return False
    texts = (row.get(column.key) for row in table.rows[:1000])
    return not any(isinstance(text, str) and len(text) > 20 for text in texts)


def flush_right(table: Table, column: Column) -> bool:
    """Figures are set flush right, but shares near 1 flush left, so that their nines line up."""
    return column.style != "nines" and holds_figures(table, column)


def cut_note(shown: int, total: int, where: str = "The XLSX report holds them all.") -> str:
    """The sentence under a table of which only the first rows are shown; empty if all are."""
    return f"The first {shown:,} of {total:,} rows. {where}".rstrip() if shown < total else ""
