"""Sheets of xlsx, xls and ods workbooks."""

import io
from collections.abc import Sequence
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from optimiser.reading.grid import Grid, IsHeader, is_blank, split_at_header
from optimiser.reading.workbook_xls import error_cells
from optimiser.reading.workbook_xml import SheetDetails, sheet_details
from problems.errors import StudyError, quoted, refusal, suggestion


def read_sheet(content: bytes, file: str, sheet: str | None, key: str, is_header: IsHeader) -> Grid:
    """The sheet asked for; by default the only one, or the one named like the study's key."""
    try:
        return _read_sheet(content, file, sheet, key, is_header)
    except (StudyError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file may end in a Rust panic, which is no Exception
        raise refusal(file, f"the workbook cannot be read: {quoted(error)}.") from None


def _read_sheet(
    content: bytes, file: str, sheet: str | None, key: str, is_header: IsHeader
) -> Grid:
    details = sheet_details(content, file)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    name = _named(sheet or key, names)
    if name is None and sheet:
        raise refusal(file, f"there is no sheet {quoted(sheet)}.{suggestion(sheet, names)}")
    if name is None:
        filled = [name for name in names if book.get_sheet_by_name(name).height] or names
        if len(filled) != 1:
            example = quoted(f"{file}#{filled[0]}")
            raise refusal(file, f"say which sheet, like {example}.{suggestion('', filled)}")
        name = filled[0]
    found = book.get_sheet_by_name(name)
    rows: list[list[Any]] = found.to_python(skip_empty_area=False)
    detail = details.get(name, SheetDetails())
    if not details:
        errors = error_cells(content, names.index(name)).items()
        detail.cells = {at: error for at, error in errors if _is_empty_at(rows, *at)}
    for (row, column), cell in detail.cells.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = cell
    numbers = [number for number, row in enumerate(rows, 1) if not all(map(is_blank, row))]
    origin, headers, columns = split_at_header(
        f"{file}#{name}", [rows[number - 1] for number in numbers], numbers, is_header
    )
    merged = found.merged_cell_ranges or detail.merged
    filled_in = _unmerged(columns, numbers[len(numbers) - len(origin.rows) :], merged)
    return Grid(origin, headers, filled_in, point_is_usual=False, hides_formats=not details)


def _is_empty_at(rows: list[list[Any]], row: int, column: int) -> bool:
    return row < len(rows) and rows[row][column : column + 1] == [""]


def _named(wanted: str, names: list[str]) -> str | None:
    def bare(name: str) -> str:
        return name.strip().casefold().replace("_", " ")

    return wanted if wanted in names else next((n for n in names if bare(n) == bare(wanted)), None)


def _unmerged(columns: Sequence[Any], numbers: list[int], merged: Sequence[Any]) -> list[list[Any]]:
    """A cell merged down a column, such as a stage's name, belongs to each of its rows."""
    cells = [list(column) for column in columns]
    index = {number - 1: row for row, number in enumerate(numbers)}
    for (top, left), (bottom, _) in merged:
        if top in index and left < len(cells):
            for row in range(index[top] + 1, len(numbers)):
                if numbers[row] - 1 > bottom:
                    break
                cells[left][row] = cells[left][index[top]]
    return cells
