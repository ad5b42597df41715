"""The cells of an old xls workbook that hold errors, which calamine gives as empty."""

import re
import struct

from optimiser.reading.grid import Unreadable

_SHEET_START = b"\x09\x08\x10\x00\x00\x06\x10\x00"
#: A BOOLERR record flagged as an error, or a FORMULA record whose result is one.
_ERROR = re.compile(
    rb"\x05\x02\x08\x00(....)...\x01|\x06\x00..(....)..\x02\x00.\x00\x00\x00\xff\xff", re.S
)
_BROKEN = Unreadable("the cell holds an error, such as #DIV/0!.")


def error_cells(content: bytes, sheet: int) -> dict[tuple[int, int], Unreadable]:
    """By row and column from 0, in the worksheet of that index.

    Records are found by their bytes, so believe only those whose cells were read as empty.
    """
    records = b"".join(content.split(_SHEET_START)[sheet + 1 : sheet + 2])
    places = (struct.unpack("<HH", found[1] or found[2]) for found in _ERROR.finditer(records))
    return dict.fromkeys(places, _BROKEN)
