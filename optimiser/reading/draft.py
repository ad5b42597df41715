"""A study as it was written: read, but not yet checked. What-if cases are changes to a draft."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from optimiser.reading.grid import Origin
from problems.errors import Fault, Location, quoted


@dataclass(frozen=True)
class InputTable:
    """A table's `cells` by known column, its `others` by name, and the `headers` of both.

    A table of rows holds lists of cells, None where empty; a long table holds finished columns.
    """

    origin: Origin
    cells: Mapping[str, Any]
    others: Mapping[str, Any]
    headers: Mapping[str, str]


@dataclass(frozen=True)
class Draft:
    """A kind's `settings` and `tables`. `lines` finds a path in the study file named `source`."""

    kind: str
    settings: Mapping[str, Any]
    tables: Mapping[str, InputTable]
    source: str = ""
    lines: Mapping[Location, int] = field(default_factory=dict)
    #: The what-if path that last changed each setting, or each (table, column).
    changed: Mapping[Location, str] = field(default_factory=dict)

    def placed(self, fault: Fault) -> Fault:
        """The fault with its path turned into the file, row and column that a user can find."""
        if fault.place:
            return fault
        table = self.tables.get(str(fault.at[0])) if fault.at else None
        if table is None:
            place = key_place(self.source, self.lines, fault.at)
            return Fault(fault.at, fault.message, place + self._since(fault.at))
        row = next((part for part in fault.at[1:2] if isinstance(part, int)), None)
        names = [p for p in fault.at[1:] if isinstance(p, str) and p not in ("resources", "others")]
        header = table.headers.get(names[0], names[0]) if names else None
        place = table.origin.place(row, header) + self._since((fault.at[0], *names[:1]))
        return Fault(fault.at, fault.message, place)

    def _since(self, at: Location) -> str:
        path = next((path for start, path in self.changed.items() if at[: len(start)] == start), "")
        return f", after the change to {quoted(path)}" if path else ""


def key_place(source: str, lines: Mapping[Location, int], at: Location) -> str:
    """A place such as: study.yaml, line 4, key "at_least.availability"."""
    line = next((lines[at[:end]] for end in range(len(at), 0, -1) if at[:end] in lines), None)
    path = ".".join(str(part + 1) if isinstance(part, int) else part for part in at)
    parts = [source, f"line {line}" if line else "", f"key {quoted(path)}" if at else ""]
    return ", ".join(filter(None, parts))
