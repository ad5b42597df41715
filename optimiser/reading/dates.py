"""A column of times: hours, or dates and times in the usual spellings."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from optimiser.reading.conventions import DateOrder
from optimiser.reading.figures import FigureReader
from optimiser.reading.grid import Unreadable, is_blank
from problems.errors import quoted
from problems.tables import Times

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_DATE = re.compile(
    r"([0-9]{1,4}|[a-z]{3,9})[ ./-]+([0-9]{1,2}|[a-z]{3,9})[ ,./-]+([0-9]{1,4})(?:[ ,t]+(.+))?"
)
_TWO_NUMBERS = re.compile(r"\s*([0-9]{1,2})[ ./-]+([0-9]{1,2})[ ,./-]")
_CLOCK = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?([ap]m)?")
#: Where the years 2000 to 2060 lie in other notations.
_NOTATIONS = {
    (36_526, 58_440): 'a spreadsheet\'s dates, head the column "time (d)"',
    (20_000_101, 20_601_231): "dates, write them like 2025-03-31",
    (9.4e8, 2.9e9): 'Unix times, head the column "time (s)"',
    (9.4e11, 2.9e12): 'Unix times in milliseconds, give seconds under "time (s)"',
}
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9:.,+Z -]+(UTC)?")
_HOUR = timedelta(hours=1)


class _RowError(ValueError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


def read_times(
    cells: Sequence[Any], hours: FigureReader, order: DateOrder | None
) -> tuple[Times, dict[int, str]]:
    """The column in hours, and its faults by row. Dates with an offset are brought to UTC."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
        if (gaps := np.isnat(cells)).any():
            return Times(np.zeros(0)), {int(gaps.argmax()): "the time is missing."}
        if isinstance(origin := cells.min().item(), datetime):
            return Times((cells - cells.min()) / np.timedelta64(1, "h"), origin), {}
        return Times(np.zeros(0)), {int(cells.argmin()): "a date is out of range."}
    try:
        if not _is_date(next((cell for cell in cells if not is_blank(cell)), None)):
            values, faults = hours.column(cells)
            if not faults and np.isnan(values).any():
                raise _RowError(int(np.isnan(values).argmax()), "the time is missing.")
            return Times(values), faults
        moments = _moments(cells, order)
    except _RowError as error:
        return Times(np.zeros(0)), {error.row: str(error)}
    origin = min(moments)
    return Times(np.array([(moment - origin) / _HOUR for moment in moments]), origin), {}


def lookalike(times: Times) -> str | None:
    """A caution about bare numbers, taken as hours, that may be dates in another notation."""
    if times.origin is None and len(times.hours):
        for (least, most), advice in _NOTATIONS.items():
            if least <= times.hours.min() and times.hours.max() <= most:
                return (
                    f"times such as {times.hours[0]:.15g} are taken as hours. If they are "
                    f'{advice}; if hours, head it "time (h)".'
                )
    return None


def _is_date(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date)
    is_grouped_number = re.fullmatch(r"[0-9]{1,3}([ .][0-9]{3})+([,.][0-9]+)?( ?[a-z]+)?", cell)
    return not is_grouped_number and _DATE.fullmatch(cell.strip().lower()) is not None


def _moments(cells: Sequence[Any], order: DateOrder | None) -> list[datetime]:
    try:
        moments = list(map(datetime.fromisoformat, cells))
    except (TypeError, ValueError):
        _check_not_half_converted(cells)
        order = order or _shown_order(cells)
        moments = [_moment(row, cell, order) for row, cell in enumerate(cells)]
    aware = [moment.tzinfo is not None for moment in moments]
    if not any(aware):
        return moments
    if not all(aware):
        row = aware.index(False)
        raise _RowError(row, f"{quoted(cells[row])} has no UTC offset, though other times have.")
    try:
        return [moment.astimezone(UTC).replace(tzinfo=None) for moment in moments]
    except OverflowError:
        raise _RowError(moments.index(min(moments)), "a date is out of range.") from None


def _check_not_half_converted(cells: Sequence[Any]) -> None:
    """A spreadsheet set to the other order swaps day and month where it can, and leaves text."""
    days = [cell.day for cell in cells if isinstance(cell, date)]
    if days and max(days) <= 12:
        for row, cell in enumerate(cells):
            if max(_day_and_month(cell)) > 12:
                raise _RowError(
                    row,
                    f"{quoted(cell)} is text among dates, which the spreadsheet may have read "
                    "with day and month swapped. Import the column again, in the right order.",
                )


def _shown_order(cells: Sequence[Any]) -> DateOrder:
    """The order that a day past the 12th shows. Without one the user must say."""
    doubtful = None
    for row, cell in enumerate(cells):
        first, second = _day_and_month(cell)
        if max(first, second) > 12:
            return "day-first" if first > 12 else "month-first"
        if first != second and doubtful is None:
            doubtful = row
    if doubtful is not None:
        raise _RowError(
            doubtful,
            f"{quoted(cells[doubtful])} is ambiguous: the day or the month may come first. "
            'Set "date_order: day-first" or "date_order: month-first" in the study.',
        )
    return "day-first"


def _day_and_month(cell: object) -> tuple[int, int]:
    """The two numbers that start a date such as 01/02/2025; zeros for any other cell."""
    match = _TWO_NUMBERS.match(cell) if isinstance(cell, str) else None
    return (int(match[1]), int(match[2])) if match else (0, 0)


def _moment(row: int, cell: Any, order: DateOrder) -> datetime:
    if isinstance(cell, Unreadable):
        raise _RowError(row, cell.message)
    if is_blank(cell):
        raise _RowError(row, "the time is missing.")
    if isinstance(cell, date):
        return datetime.fromisoformat(cell.isoformat())
    text = str(cell).strip()
    match = _DATE.fullmatch(text.lower())
    try:
        if _ISO.fullmatch(text):
            return datetime.fromisoformat(re.sub(" ?UTC$", "Z", text))
        if match:
            return _day(match[1], match[2], match[3], order) + _time_of_day(match[4])
    except (ValueError, StopIteration, OverflowError):
        pass
    raise _RowError(row, f'{quoted(cell)} is not a {order} date, nor like "2025-03-31 14:30".')


@lru_cache(maxsize=4096)
def _day(first: str, second: str, third: str, order: DateOrder) -> datetime:
    if first.isdigit() and len(first) > 2:
        year, month, day = first, second, third
    elif first.isalpha() or (order == "month-first" and second.isdigit()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    if month.isalpha():
        month = str(next(i for i, name in enumerate(_MONTHS, 1) if name.startswith(month)))
    return datetime.strptime(f"{year} {month} {day}", "%y %m %d" if len(year) == 2 else "%Y %m %d")


@lru_cache(maxsize=86_400)
def _time_of_day(text: str | None) -> timedelta:
    if text is None:
        return timedelta()
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise ValueError(text)
    hour, minute, second = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
    if hour > (12 if match[4] else 24) or minute > 59 or second >= 61:
        raise ValueError(text)
    if match[4]:
        hour = hour % 12 + (12 if match[4] == "pm" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)
