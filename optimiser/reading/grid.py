"""A table as it was found: headers and cells, whatever the source."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from problems.errors import quoted, refusal

MOST_CELLS = 30_000_000
#: The header is looked for among this many rows that are not empty.
HEAD_ROWS = 50

#: Says whether a cell is the header of a known column.
IsHeader = Callable[[object], bool]


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value. It is a fault only if its column is used."""

    message: str


@dataclass(frozen=True)
class Formatted:
    """A workbook's number whose format shows a unit: 10 as "10 y", or 0.95 as "95 %"."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{self.number * (100 if self.unit == '%' else 1):.15g} {self.unit}"


@dataclass(frozen=True)
class Origin:
    """Where a table's rows came from: the number a user sees on each, and its line in a study."""

    source: str
    rows: Sequence[object]
    lines: Sequence[int | None] = ()

    def place(self, row: int | None = None, header: str | None = None) -> str:
        """A place for a message, such as: modules.csv, row 7, column "mtbf"."""
        place = self.source
        if row is not None and 0 <= row < len(self.rows):
            place += f", row {self.rows[row]}"
            if self.lines and self.lines[row]:
                place += f" (line {self.lines[row]})"
        return place if header is None else f"{place}, column {quoted(header)}"


@dataclass(frozen=True)
class Grid:
    """Columns of cells. `point_is_usual` where 1.250 would hardly mean a thousand and more."""

    origin: Origin
    headers: Sequence[str]
    columns: Sequence[Any]
    point_is_usual: bool = True
    #: An xls file does not tell whether 0.95 is shown as 95 %.
    hides_formats: bool = False
    #: Rows written in the study follow its rule for decimal marks, not that of files.
    in_place: bool = False
    warnings: Sequence[str] = field(default=())


def is_blank(cell: object) -> bool:
    """Whether a cell is empty."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_list(value: object) -> bool:
    """Whether a value is a list of values, or an array or Series that stands for one."""
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1


def find_header(rows: Sequence[Sequence[object]], is_header: IsHeader) -> tuple[int, int]:
    """The first of the rows that name the most known columns, and how many it names."""
    counts = [sum(map(is_header, row[:1000])) for row in rows[:HEAD_ROWS]]
    return (counts.index(max(counts)), max(counts)) if counts else (0, 0)


def split_at_header(
    source: str, rows: Sequence[Sequence[Any]], numbers: Sequence[int], is_header: IsHeader
) -> tuple[Origin, list[str], list[Any]]:
    """The origin, headers and columns of rows that are not empty. Titles above are passed over."""
    if not rows:
        raise refusal(source, "the table is empty.")
    header, _ = find_header(rows, is_header)
    check_size(source, len(rows), max(map(len, rows[header:])))
    columns = list(zip_longest(*rows[header:], fillvalue=""))
    headers = [header_text(column[0]) for column in columns]
    return Origin(source, numbers[header + 1 :]), headers, [column[1:] for column in columns]


def check_size(source: str, height: int, width: int) -> None:
    """Refuse a table that would not fit in memory."""
    if height * width > MOST_CELLS:
        raise refusal(
            source,
            f"{height:,} rows of {width:,} cells are over the limit of {MOST_CELLS:,} cells.",
        )


def header_text(cell: object) -> str:
    """A header on one line."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(str(cell).split())


def from_records(source: str, records: Sequence[Any], lines: Sequence[int | None]) -> Grid:
    """A table written in place, as a list of rows."""
    origin = Origin(source, range(1, len(records) + 1), lines)
    for row, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise refusal(origin.place(row), f"{quoted(record)} is not a row like {{name: value}}.")
    keys = list({key: None for record in records for key in record})
    check_size(source, len(records), len(keys))
    columns = [[_known(record.get(key)) for record in records] for key in keys]
    return Grid(origin, [header_text(key) for key in keys], columns, in_place=True)


def from_frame(source: str, frame: Any) -> Grid:
    """A DataFrame. Its index names the rows, and is a column too if it has a name or dates."""
    if frame.index.dtype.kind == "M" and frame.index.name is None:
        has_time = any(str(name).lower().startswith("time") for name in frame.columns)
        frame = frame if has_time else frame.rename_axis("time")
    rows = frame.index
    if any(name is not None and name not in frame.columns for name in rows.names):
        frame, rows = frame.reset_index(), range(len(frame))
    filled = frame.notna().any(axis=1).to_numpy()
    if not filled.all():
        frame, rows = frame[filled], [row for row, keep in zip(rows, filled, strict=True) if keep]
    columns = [_frame_column(column) for _, column in frame.items()]
    return Grid(Origin(source, rows), [header_text(name) for name in frame.columns], columns)


def from_columns(source: str, given: Mapping[Any, Any]) -> Grid:
    """A dict of lists, arrays or Series."""
    lengths = {header_text(name): len(column) for name, column in given.items()}
    if len(set(lengths.values())) > 1:
        sizes = ", ".join(f"{quoted(name)} has {length:,}" for name, length in lengths.items())
        raise refusal(source, f"the columns differ in length: {sizes}.")
    columns = [_array_column(c) if hasattr(c, "dtype") else list(c) for c in given.values()]
    origin = Origin(source, range(1, len(columns[0]) + 1))
    return Grid(origin, [header_text(name) for name in given], columns)


def _array_column(column: Any) -> Any:
    import pandas as pd

    return _frame_column(pd.Series(column))


def _frame_column(column: Any) -> Any:
    if getattr(column.dtype, "tz", None):
        column = column.dt.tz_convert(None)
    values = column.to_numpy(copy=True)
    if values.dtype.kind in "mM":  # as microseconds they list as dates and durations
        return values.astype(f"{values.dtype.kind}8[us]")
    if values.dtype.kind in "iu" or values.dtype == float:
        return values
    if values.dtype.kind == "f":  # a single-precision 0.99 is meant as 0.99
        return values.astype(str).astype(float)
    return column.astype(object).where(column.notna(), None).tolist()


def _known(cell: Any) -> Any:
    return None if isinstance(cell, float) and cell != cell else cell
