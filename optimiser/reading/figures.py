"""Cells of a numeric column: the table's decimal mark, the header's unit, currency signs."""

import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import time, timedelta
from typing import Any

import numpy as np

from optimiser.reading.grid import Unreadable, is_blank
from problems import units
from problems.errors import quoted
from problems.fields import Measured
from problems.units import DecimalMark
from solvers.arrays import Floats

_CURRENCY = re.compile(r"[$€£¥₽₴₹]|\b(?:USD|EUR|GBP|RUB|UAH|CHF)\b")
_SIMPLE = re.compile(r"[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?(?: [a-z]+)?")
_GAPS = {"nan", "na", "n/a", "#n/a", "null"}
_EVIDENCE_ROWS = 5000


def infer_decimal_mark(columns: Iterable[Any], point_is_usual: bool) -> DecimalMark | None:
    """The mark that a table's plain cases agree on; None leaves 1,250 and 1.250 ambiguous."""
    texts = {
        _CURRENCY.sub("", cell)
        for column in columns
        for cell in column[:_EVIDENCE_ROWS]
        if isinstance(cell, str)
    }
    shown = {units.decimal_mark(text) for text in texts}
    if ("comma" in shown) != ("point" in shown):
        return "comma" if "comma" in shown else "point"
    has_comma = any("," in text for text in texts)
    return "point" if point_is_usual and not has_comma else None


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
        if isinstance(cell, time) and self.figure.dimension == "duration":
            return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
        if isinstance(cell, str):
            return self._text(cell.strip())
        if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
            return None if cell != cell else self._with_unit(cell)
        return cell

    def column(self, cells: Sequence[Any]) -> tuple[Floats, dict[int, str]]:
        """A long column as numbers, NaN where there is a gap, and the faults by row."""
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

    def _text(self, text: str) -> Any:
        if len(items := units.items_in(text)) > 1:
            parts = [self._text(item) for item in items]
            return next((p for p in parts if isinstance(p, Unreadable)), None) or "; ".join(parts)
        if self.figure.dimension == "number":
            stripped = _CURRENCY.sub("", text).removesuffix(self.unit).strip()
            text = stripped if _is_bare(stripped) else text
        if units.decimal_mark(text) == "either":
            if self.mark is None and ("," in text or not self.point_is_usual):
                return Unreadable(str(units.AmbiguousNumberError(text)))
            text = units.plain(text, self.mark)
        return self._with_unit(text)

    def _with_unit(self, value: Any) -> Any:
        if self.figure.dimension == "number" or self.unit in ("", "-") or not _is_bare(value):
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
            text = "\n".join(cells) if kinds == {str} and self.mark else "?"
            if re.search(rf"[^0-9eE+\n{'.' if self.mark == 'point' else ','}-]", text):
                return None
            lines = text.replace(",", ".").split("\n")
            values = np.array([line or "nan" for line in lines], dtype=float)
        except (ValueError, OverflowError):
            return None
        return values if len(values) == len(cells) else None


def _is_bare(value: Any) -> bool:
    try:
        return units.unit_of(value) == ""
    except units.AmbiguousNumberError:
        return units.unit_of(units.plain(value, "point")) == ""
