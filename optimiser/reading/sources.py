"""Where a table may come from: rows in place, a file, a sheet or a DataFrame."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from optimiser.reading.columns import read_columns
from optimiser.reading.conventions import Conventions, settled
from optimiser.reading.delimited import read_delimited
from optimiser.reading.draft import InputTable, key_place
from optimiser.reading.grid import Grid, IsHeader, from_columns, from_frame, from_records, is_list
from optimiser.reading.headers import HeaderReader, name_and_unit
from optimiser.reading.shapes import TableModel
from optimiser.reading.text import read_bytes
from problems.errors import Location, quoted, refusal, suggestion

MOST_TABLE_MEGABYTES = 200
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass
class TableSources:
    """Reads the tables of the study `source` in `folder`, and notes warnings and files read."""

    folder: Path
    source: str
    lines: Mapping[Location, int]
    conventions: Conventions
    warnings: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)

    def read(self, at: Location, value: Any, model: TableModel) -> InputTable:
        """The table that the study gives at a path."""
        renamed: dict[str, str] = {}
        if isinstance(value, Mapping) and "file" in value:
            value, renamed = value["file"], self._renamed(at, value)
        reader = HeaderReader(model, renamed)
        grid = self._grid(at, value, reader.is_known)
        headers = [reader.read(text) for text in grid.headers]
        found = {header.name for header in headers}
        for key, header in renamed.items():
            if name_and_unit(key)[0] not in found:
                hint = suggestion(header, grid.headers)
                raise self._refusal((*at, "columns", key), f"no column is {quoted(header)}.{hint}")
        table, warnings = read_columns(grid, model, headers, self.conventions)
        self.warnings += warnings
        return table

    def _renamed(self, at: Location, value: Mapping[str, Any]) -> dict[str, str]:
        for key in value.keys() - {"file", "columns"}:
            hint = suggestion(str(key), ["file", "columns"])
            raise self._refusal((*at, key), f"no such key is known.{hint}")
        renamed = value.get("columns") or {}
        if not isinstance(renamed, Mapping):
            message = f"{quoted(renamed)} is not a set of names like {{cost: Unit price}}."
            raise self._refusal((*at, "columns"), message)
        return {str(key): str(header) for key, header in renamed.items()}

    def _grid(self, at: Location, value: Any, is_header: IsHeader) -> Grid:
        key = str(at[-1])
        source = ", ".join(filter(None, [self.source, f"table {quoted(key)}"]))
        if isinstance(value, str | os.PathLike):
            return self._file(at, str(value).strip(), is_header)
        if isinstance(value, list | tuple):
            lines = [self.lines.get((*at, row)) for row in range(len(value))]
            needs_mark = self.conventions.decimal is not None
            return from_records(
                source, settled(value, self.conventions) if needs_mark else value, lines
            )
        if hasattr(value, "columns") and hasattr(value, "notna"):
            return from_frame(source, value)
        if isinstance(value, Mapping) and value and all(map(is_list, value.values())):
            return from_columns(source, value)
        raise self._refusal(
            at, f"{quoted(value)} is not a table. Give a list of rows, or a CSV or workbook file."
        )

    def _file(self, at: Location, written: str, is_header: IsHeader) -> Grid:
        name, sheet = written, None
        if not self._exists(name) and "#" in name:
            cuts = [i for i, letter in enumerate(name) if letter == "#"]
            cut = next((i for i in cuts if self._exists(name[:i])), cuts[-1])
            name, sheet = name[:cut], name[cut + 1 :]
        if not self._exists(name):
            raise self._refusal(at, f"there is no file {quoted(name)} in the study's folder.")
        self.files.append(self._path(name))
        content = read_bytes(self._path(name), name, MOST_TABLE_MEGABYTES)
        if content.startswith(_WORKBOOK_STARTS):
            from optimiser.reading.workbook import read_sheet

            return read_sheet(content, name, sheet, str(at[-1]), is_header)
        if sheet:
            raise self._refusal(at, f"{quoted(name)} is no workbook, so has no {quoted(sheet)}.")
        return read_delimited(content, name, self.conventions.encoding, is_header)

    def _path(self, name: str) -> Path:
        return self.folder / name.replace("\\", "/")

    def _exists(self, name: str) -> bool:
        try:
            return bool(name) and self._path(name).exists()
        except (OSError, ValueError):
            return False

    def _refusal(self, at: Location, message: str) -> Exception:
        return refusal(key_place(self.source, self.lines, at), message)
