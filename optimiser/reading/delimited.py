"""CSV files, with whichever delimiter."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from optimiser.reading.grid import (
    HEAD_ROWS,
    MOST_CELLS,
    Grid,
    IsHeader,
    find_header,
    split_at_header,
)
from optimiser.reading.text import decode
from problems.errors import Fault, StudyError, quoted, refusal

_DELIMITERS = ",;\t|"


def read_delimited(content: bytes, name: str, code_page: str | None, is_header: IsHeader) -> Grid:
    """The table in a text file. Rows are numbered as a spreadsheet would show them."""
    text, warnings = decode(content, name, code_page)
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _fit(text[:200_000], mark, is_header))
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > MOST_CELLS:
        raise refusal(name, f"the table is over the limit of {MOST_CELLS:,} cells.")
    rows, numbers = _rows(text, delimiter, name)
    origin, headers, columns = split_at_header(name, rows, numbers, is_header)
    width = max(i + 1 for i, header in enumerate(headers) if header)
    spilt = {
        row: cell for column in columns[width:] for row, cell in enumerate(column) if cell.strip()
    }
    faults = dict.fromkeys(
        _overlong(rows[-len(origin.rows) - 1 :]), "it has more cells than the header."
    )
    faults |= {row: f"{quoted(cell)} lies past the last column." for row, cell in spilt.items()}
    if faults:
        advice = f"Put quotes round a value that holds {quoted(delimiter)}, or name the column."
        raise StudyError(
            *(
                Fault((), f"{fault} {advice}", origin.place(row))
                for row, fault in sorted(faults.items())[:20]
            )
        )
    return Grid(origin, headers[:width], columns[:width], delimiter == ",", warnings=warnings)


def _overlong(table: list[tuple[str, ...]]) -> list[int]:
    """Rows in which a value such as 1,250 may have pushed an empty last cell past the header.

    Where every row is longer, that is only how the file was written.
    """
    longer = [index for index, row in enumerate(table[1:]) if len(row) > len(table[0])]
    return longer if len(longer) < len(table) - 1 else []


def _rows(text: str, delimiter: str, name: str) -> tuple[list[tuple[str, ...]], list[int]]:
    rows, numbers, number = [], [], 0
    # Spaces after a closing quote are harmless; strictness is for a quote that never closes.
    text = re.sub(f'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    try:
        for number, row in enumerate(_reader(text, delimiter, strict=True), 1):
            if "".join(row).strip():
                rows.append(tuple(row))
                numbers.append(number)
    except (csv.Error, ValueError, TypeError) as error:
        raise refusal(
            f"{name}, row {number + 1}",
            f"the row cannot be read ({error}). Check that its quotes come in pairs.",
        ) from None
    return rows, numbers


def _fit(head: str, delimiter: str, is_header: IsHeader) -> tuple[int, int]:
    """How many known columns the delimiter finds, then how many columns of any name."""
    try:
        rows = list(islice(filter(any, _reader(head, delimiter, strict=False)), HEAD_ROWS))
    except csv.Error:
        return 0, 0
    header, known = find_header(rows, is_header)
    return known, len(rows[header]) if rows else 0


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
