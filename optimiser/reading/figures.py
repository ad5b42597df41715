"""Cells of a numeric column: the table's decimal mark, the header's unit, currency signs."""

import numbers
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import time, timedelta
from typing import Any

import numpy as np

from optimiser.reading.grid import Formatted, Unreadable, is_blank
from optimiser.reading.headers import unit_fault
from problems import units
from problems.errors import quoted
from problems.fields import Measured
from problems.units import DecimalMark
from solvers.arrays import Floats

_CURRENCY = re.compile(
    r"(?:\b(?:US|CA?|AU?|NZ|HK|R))?\$|[€£¥￥\u20a0-\u20bf]|(?<![^\W\d])(?:"
    r"USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|BRL|SEK|NOK|DKK|PLN|CZK|HUF|RUB|UAH|"
    r"kr|zł|Kč|Ft|lei|руб|грн|лв|р)(?![^\W\d])\.?(?![0-9])"
)
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?")
#: What a spreadsheet's duration is in an ods file.
_ISO_CLOCK = re.compile(r"PT([0-9]{1,9})H([0-9]{2})M([0-9]{2}(?:\.[0-9]+)?)S")
_SIMPLE = re.compile(r"[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?(?: [a-z]+)?")
_GAPS = {"nan", "na", "n/a", "#n/a", "null"}
_GAP_LINE = re.compile(rf"(?im)^(?:{'|'.join(_GAPS)})$")
_MARKS = {"point": ".", "comma": ","}
_EVIDENCE_ROWS = 5000


def marks_shown(columns: Iterable[Any]) -> dict[str, str]:
    """An example of each way that the cells show a decimal mark: point, comma or either."""
    texts = dict.fromkeys(
        cell for column in columns for cell in column[:_EVIDENCE_ROWS] if isinstance(cell, str)
    )
    marked = (text for text in texts if "." in text or "," in text)
    shown = ((units.decimal_mark(_CURRENCY.sub("", text)), text) for text in marked)
    return {mark: text for mark, text in shown if mark}


def agreed_mark(shown: Collection[str]) -> DecimalMark | None:
    """The mark that the plain cases agree on; None leaves 1,250 and 1.250 ambiguous."""
    if ("comma" in shown) == ("point" in shown):
        return None
    return "comma" if "comma" in shown else "point"


def currencies(column: Iterable[Any]) -> set[str]:
    """The currency signs written in a column's cells."""
    return {sign for cell in column if isinstance(cell, str) for sign in _CURRENCY.findall(cell)}


@dataclass(frozen=True)
class FigureReader:
    """Reads one column's cells, given what it measures and the `unit` in its header."""

    figure: Measured
    unit: str
    mark: DecimalMark | None
    point_is_usual: bool = False

    def cell(self, cell: Any) -> Any:
        """A cell as a field's parser takes it: unambiguous, and carrying its unit."""
        if is_blank(cell):
            return None
        if self._is_ready(cell):
            return cell
        if isinstance(cell, list | tuple):
            return [self.cell(item) for item in cell]
        if isinstance(cell, Formatted):
            return self._formatted(cell)
        if isinstance(cell, time) and self.figure.dimension == "duration":
            return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
        if isinstance(cell, str):
            return self._text(cell.strip())
        if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
            return None if cell != cell else self._with_unit(cell)
        return cell

    def column(self, cells: Sequence[Any]) -> tuple[Floats, dict[int, str]]:
        """A long column as numbers, NaN where there is a gap, and the faults by row."""
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "m":
            if self.figure.dimension == "duration":
                return cells / np.timedelta64(1, "h"), {}
            cells = cells.tolist()
        values = self._at_once(cells)
        if values is not None and not (np.abs(values) > 1e100).any():
            return values * self._factor(), {}
        values, faults = np.full(len(cells), np.nan), {}
        known: dict[str, float] = {}
        for row, cell in enumerate(cells):
            try:
                if not isinstance(cell, str):
                    values[row] = self._number(cell)
                elif cell in known:
                    values[row] = known[cell]
                else:
                    values[row] = known[cell] = self._number(cell)
            except ValueError as error:
                faults[row] = str(error)
                if len(faults) == 20:
                    break
        return values, faults

    def _is_ready(self, cell: Any) -> bool:
        """Most cells need nothing done, and a large table should not pay for those that do."""
        if isinstance(cell, str):
            return not self.unit and _SIMPLE.fullmatch(cell) is not None
        return not self.unit and type(cell) in (int, float) and cell == cell

    def _formatted(self, cell: Formatted) -> Any:
        """The unit that a cell shows counts; one that we do not know yields to the header's."""
        dimension = self.figure.dimension
        if self.figure.spellings and (fault := unit_fault(cell.unit, self.figure)):
            return Unreadable(fault)
        if dimension == "number" or (dimension, cell.unit) == ("share", "%"):
            return cell.number
        if self.unit and unit_fault(cell.unit, self.figure):
            return self._with_unit(cell.number)
        return str(cell)

    def _text(self, text: str) -> Any:
        if len(items := units.items_in(text)) > 1:
            parts = [self._text(item) for item in items]
            return next((p for p in parts if isinstance(p, Unreadable)), None) or "; ".join(parts)
        if self.figure.dimension == "duration" and (hours := self._clock(text)) is not None:
            return hours
        if self.figure.dimension == "number":
            stripped = _CURRENCY.sub("", text).removesuffix(self.unit).strip()
            text = stripped if is_bare(stripped) else text
        if units.decimal_mark(text) == "either":
            if self.mark is None and ("," in text or not self.point_is_usual):
                return Unreadable(str(units.AmbiguousNumberError(text)))
            text = units.plain(text, self.mark)
        return self._with_unit(text)

    def _clock(self, text: str) -> float | None:
        """Hours from 40:30 or 40:30:00. Under another unit, 4:30 may be minutes and seconds."""
        match = _CLOCK.fullmatch(text) or _ISO_CLOCK.fullmatch(text)
        if match is None or (match[3] is None and self._factor() != 1):
            return None
        return int(match[1]) + int(match[2]) / 60 + float(match[3] or 0) / 3600

    def _with_unit(self, value: Any) -> Any:
        if self.figure.dimension == "number" or self.unit in ("", "-") or not is_bare(value):
            return value
        return f"{value} {self.unit}"

    def _number(self, cell: Any) -> float:
        if isinstance(cell, str) and cell.strip().lower() in _GAPS:
            return np.nan
        value = self.cell(cell)
        if isinstance(value, Unreadable):
            raise ValueError(value.message)
        if value is None:
            return np.nan
        if isinstance(value, list):
            raise ValueError(f"{quoted(cell)} is not one number.")
        if self.figure.dimension == "duration":
            return units.parse_duration(value)
        return units.parse_number(value)

    def _factor(self) -> float:
        return self._number(1)

    def _at_once(self, cells: Sequence[Any]) -> Floats | None:
        """The column converted in one go, where all its cells are plain numbers."""
        if isinstance(cells, np.ndarray):
            return cells.astype(float) if cells.dtype.kind in "iuf" else None
        kinds = set(map(type, cells))
        try:
            if kinds <= {float, int}:
                return np.array(cells, dtype=float)
            if kinds != {str}:
                return None
            mark = self.mark or ("point" if self.point_is_usual else "")
            text = _GAP_LINE.sub("", "\n".join(map(str.strip, cells)))
            if re.search(rf"[^0-9eE+\n{_MARKS.get(mark, '')}-]", text):
                return None
            lines = text.replace(",", ".").split("\n")
            values = np.array([line or "nan" for line in lines], dtype=float)
        except (ValueError, OverflowError):
            return None
        return values if len(values) == len(cells) else None


def is_bare(value: Any) -> bool:
    """Whether a cell is a number with no unit."""
    try:
        return units.unit_of(value) == ""
    except units.AmbiguousNumberError:
        return units.unit_of(units.plain(value, "point")) == ""
