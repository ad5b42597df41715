"""From a grid to a kind's table: which column is which, and what its cells hold."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from optimiser.reading.conventions import Conventions
from optimiser.reading.dates import lookalike, read_times
from optimiser.reading.draft import InputTable
from optimiser.reading.figures import FigureReader, agreed_mark, currencies, is_bare, marks_shown
from optimiser.reading.grid import Formatted, Grid, Unreadable, is_blank
from optimiser.reading.headers import Header, bare, misspelling_of, unit_fault
from optimiser.reading.shapes import TableModel, keeps_others, keys_of, measured
from problems.errors import Fault, StudyError, quoted
from problems.fields import Measured, parse_name
from problems.tables import Columns, Names
from problems.units import DecimalMark

_SCALED_UNIT = re.compile(r"(?i)thousand|million|000|^[km] ?([$€£]|usd|eur|gbp)|[$€£] ?[km]$")


def read_columns(
    grid: Grid, model: TableModel, headers: list[Header], conventions: Conventions
) -> tuple[InputTable, list[str]]:
    """The table, and warnings about it. Faults in the cells of rows are left to `check`."""
    return _TableReader(grid, model, conventions).read(headers)


class _TableReader:
    def __init__(self, grid: Grid, model: TableModel, conventions: Conventions) -> None:
        self.grid, self.model, self.conventions = grid, model, conventions
        self.fields = keys_of(model)
        self.is_long = issubclass(model, Columns)
        self.keeps_others = keeps_others(model)
        self.mark: DecimalMark | None = None
        self.faults: list[Fault] = []
        self.warnings = list(grid.warnings)

    def read(self, headers: list[Header]) -> tuple[InputTable, list[str]]:
        columns = self.named_columns(headers)
        self.check_headers(list(columns))
        if self.faults:
            raise StudyError(*self.faults)
        figures = {h: cells for h, cells in columns.items() if self.figure(h)}
        if not self.grid.in_place:
            self.mark = self.decimal_mark(figures)
        self.check_currencies(figures)
        cells = {h.key: self.column(h, cells) for h, cells in columns.items() if h.key}
        others = {self.name(h): self.column(h, cells) for h, cells in columns.items() if not h.key}
        if self.faults:
            raise StudyError(*self.faults)
        texts = {self.name(header): header.text for header in columns}
        return InputTable(self.grid.origin, cells, others, texts), self.warnings

    def name(self, header: Header) -> str:
        return header.key or (header.text if self.is_long else header.name)

    def figure(self, header: Header) -> Measured | None:
        if header.key is None:
            return Measured() if self.keeps_others else None
        return measured(self.fields[header.key])

    def named_columns(self, headers: list[Header]) -> dict[Header, Any]:
        columns: dict[Header, Any] = {}
        seen: dict[str, Header] = {}
        for number, (header, cells) in enumerate(zip(headers, self.grid.columns, strict=True), 1):
            name = self.name(header)
            if not name:
                if not all(map(is_blank, cells)):
                    place = f"{self.grid.origin.source}, column {number}"
                    self.warnings.append(f"{place}: it has no header and is not used.")
            elif name in seen and (header.key or self.keeps_others):
                self.fault(header, f"{quoted(seen[name].text)} is this column already; keep one.")
            else:
                seen[name], columns[header] = header, cells
        return columns

    def check_headers(self, headers: list[Header]) -> None:
        absent = set(self.fields) - {header.key for header in headers}
        for header in headers:
            figure = self.figure(header)
            if header.key and figure and (message := unit_fault(header.unit, figure)):
                self.fault(header, message)
            if figure and figure.dimension == "number" and _SCALED_UNIT.search(header.unit):
                self.warnings.append(
                    f"{self.grid.origin.place(None, header.text)}: figures are taken as written, "
                    f"so limits and other amounts must be in {quoted(header.unit)} too."
                )
            if not header.key and (meant := misspelling_of(header.name, sorted(absent))):
                absent.remove(meant)
                self.fault(header, f"no such column is known. Did you mean {quoted(meant)}?")
        for key, field in self.fields.items():
            if key in absent and field.is_required() and self.grid.headers:
                found = ", ".join(quoted(header.text) for header in headers[:12])
                self.fault(None, f"the column {quoted(key)} is missing. The columns are {found}.")
        if self.is_long and not len(self.grid.origin.rows):
            self.fault(None, "the table has no rows.")

    def decimal_mark(self, figures: dict[Header, Any]) -> DecimalMark | None:
        """The study's mark, unless the table belies it; else the one that the table shows."""
        known = marks_shown(cells for header, cells in figures.items() if header.key)
        others = marks_shown(c for h, c in figures.items() if not h.key and _is_numeric(c))
        if not (self.is_long or self.grid.point_is_usual):
            others.pop("point", None)  # an item number such as 1.1 has a point in any country
        shown, stated = others | known, self.conventions.decimal
        found = agreed_mark(shown if self.is_long or not stated else known)
        if stated and found and found != stated and "either" in shown:
            self.fault(
                None,
                f"{quoted(shown['either'])} is ambiguous: the study says "
                f'"decimal: {stated}", but {quoted(shown[found])} has a decimal {found}.',
            )
        return stated or found

    def check_currencies(self, figures: dict[Header, Any]) -> None:
        if self.is_long:
            return
        signs = set()
        for header, cells in figures.items():
            signs |= currencies(cells) if header.key else set()
            if len(signs) > 1:
                self.fault(header, f"the table mixes {' and '.join(sorted(signs))}; use one.")
                return

    def column(self, header: Header, cells: Sequence[Any]) -> Any:
        figure = self.figure(header)
        if figure is None:
            if self.is_long and header.key:
                return self.names(header, cells)
            return [None if is_blank(cell) else _as_shown(cell) for cell in _listed(cells)]
        reader = FigureReader(figure, header.unit, self.mark, self.grid.point_is_usual)
        self.check_own_header(header, figure, cells)
        if not self.is_long:
            self.check_percentages(header, figure, cells)
            return [reader.cell(cell) for cell in _listed(cells)]
        values: Any
        if header.key and figure.dimension == "duration":
            values, faults = read_times(cells, reader, self.conventions.date_order)
            if not header.unit and (caution := lookalike(values)):
                self.warnings.append(f"{self.grid.origin.place(None, header.text)}: {caution}")
        else:
            values, faults = reader.column(cells)
        if faults and not header.key and np.isnan(values).all() and not _is_numeric(cells):
            return None
        for row, message in faults.items():
            self.fault(header, message, row)
        return values

    def check_own_header(self, header: Header, figure: Measured, cells: Sequence[Any]) -> None:
        """A header of the user's own may state a unit in words that we do not know."""
        base = {"duration": "h", "rate": "1/h"}.get(figure.dimension)
        if (
            header.is_renamed
            and base
            and not header.unit
            and any(map(is_bare, _listed(cells[:100])))
        ):
            self.warnings.append(
                f"{self.grid.origin.place(None, header.text)}: bare numbers are read in {base}. "
                f'State the unit in "columns", like {quoted(f"{header.key} ({base})")}.'
            )

    def check_percentages(self, header: Header, figure: Measured, cells: Sequence[Any]) -> None:
        """Under a header in per cent, figures that are all below 1 may be meant as shares."""
        if figure.dimension != "share" or header.unit != "%":
            return
        bare_reader = FigureReader(Measured(), "", self.mark, self.grid.point_is_usual)
        values, _ = bare_reader.column([c for c in _listed(cells) if not isinstance(c, Formatted)])
        most = np.nanmax(values, initial=0)
        if not 0 < most <= 1:
            return
        if self.grid.hides_formats:
            self.fault(
                header,
                f"{most:g} is ambiguous: it may be {most:g} % or, in a cell formatted as a "
                f"percentage, {100 * most:g} %. Save the workbook as xlsx, which tells them apart.",
            )
        elif most < 1:
            self.warnings.append(
                f"{self.grid.origin.place(None, header.text)}: {most:g} is read as {most:g} %. "
                f"If it means {100 * most:g} %, take the % out of the header."
            )

    def names(self, header: Header, cells: Sequence[Any]) -> Names:
        texts = [cell if isinstance(cell, str) else _name_or_blank(cell) for cell in _listed(cells)]
        names = {text: _name_or_blank(text) for text in dict.fromkeys(texts)}
        codes = {name: code for code, name in enumerate(dict.fromkeys(names.values()))}
        if "" in codes:
            row = next(row for row, text in enumerate(texts) if not names[text])
            cell = _listed(cells)[row]
            why = cell.message if isinstance(cell, Unreadable) else "the name is missing."
            self.fault(header, why, row)
        code_of = {text: codes[name] for text, name in names.items()}
        return Names(tuple(codes), np.fromiter(map(code_of.get, texts), np.int64, len(texts)))

    def fault(self, header: Header | None, message: str, row: int | None = None) -> None:
        place = self.grid.origin.place(row, header.text if header else None)
        self.faults.append(Fault((), message, place))


def _listed(cells: Sequence[Any]) -> Sequence[Any]:
    if not isinstance(cells, np.ndarray):
        return cells
    return [None if cell != cell else cell for cell in cells.tolist()]


def _as_shown(cell: object) -> object:
    return str(cell) if isinstance(cell, Formatted) else cell


def _name_or_blank(cell: object) -> str:
    try:
        return parse_name(_as_shown(cell)) if cell == cell else ""
    except ValueError:
        return ""


def _is_numeric(cells: Sequence[Any]) -> bool:
    """Whether an unknown column holds figures, and not remarks or part numbers."""
    filled = [cell for cell in cells[:100] if not is_blank(cell)]
    plain = [c for c in filled if not isinstance(c, str) or re.fullmatch(r"[0-9e]+", bare(c))]
    return 2 * len(plain) > len(filled)
