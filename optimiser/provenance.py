"""What reproduces a result: the version, and the inputs as they were understood."""

import dataclasses
import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from datetime import timedelta
from importlib import metadata
from typing import Any

import numpy as np
from pydantic import BaseModel

from optimiser.reading.draft import InputTable
from optimiser.reading.grid import Origin
from optimiser.reading.shapes import keys_of, measured, tables_of
from optimiser.study import Study
from optimiser.whatif.changes import Scale
from problems.exhibits import Cell, Table
from problems.measures import Column, Style
from problems.result import Provenance
from problems.study import Options
from problems.tables import Columns, Names, Times

#: Of a long record, a report shows this many rows; the hash covers them all.
_SHOWN_READINGS = 200
_STYLES: dict[str, Style] = {"duration": "hours", "rate": "rate"}


def version() -> str:
    """The installed version."""
    try:
        return metadata.version("availability-optimiser")
    except metadata.PackageNotFoundError:
        return "not installed"


def fingerprint(value: object) -> str:
    """A SHA-256 of data, the same on every machine."""
    return hashlib.sha256(json.dumps(value, default=_plain).encode()).hexdigest()


def provenance(study: Study, options: Options) -> Provenance:
    """The hash is of the checked inputs, so a file's spelling and format do not change it."""
    inputs, plan = study.inputs, study.plan
    settings = {key: _text(value) for key, value in study.draft.settings.items()}
    settings |= {key: _text(table) for key, table in study.draft.tables.items()}
    settings |= {f"scenario {name}": _text(dict(paths)) for name, paths in plan.scenarios.items()}
    settings |= {f"sweep {path}": _text([v for v, _ in axis]) for path, axis in plan.sweep.items()}
    for key, keys in (("uncertainty", plan.uncertainty), ("sensitivity", plan.sensitivity)):
        settings |= {key: _text(keys.model_dump())} if keys else {}
    settings |= {"solver": options.solver, "top": str(options.top), "seed": str(options.seed)}
    settings |= {"time limit": f"{options.time_limit:g} s"} if options.time_limit else {}
    tables = [
        _table(key, getattr(inputs, key))
        for key in tables_of(type(inputs))
        if key in study.draft.tables
    ]
    return Provenance(version(), fingerprint([inputs, plan]), settings, tuple(tables))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(np.ascontiguousarray(value).tobytes()).hexdigest()
    if isinstance(value, BaseModel):
        return {name: getattr(value, name) for name in type(value).model_fields}
    if isinstance(value, Origin):
        return None
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return repr(value)


def _text(value: Any) -> str:
    if isinstance(value, Scale):
        return f"x{value.factors[0]:g}"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_text, value)) + "]"
    if isinstance(value, InputTable):  # a report goes to others, who need no folder names
        return re.split(r"[/\\]", value.origin.source)[-1]
    return str(value)


def _table(key: str, table: Any) -> Table:
    title = key.replace("_", " ").capitalize()
    if isinstance(table, Columns):
        return _long_table(key, title, table)
    fields = keys_of(table[0].__class__) if table else {}
    rows = [
        {name: _cell(getattr(row, name)) for name in fields if name in row.model_fields_set}
        | getattr(row, "resources", {})
        for row in table
    ]
    names = [*(table[0].named_by if table else ()), *(name for row in rows for name in row)]
    columns = []
    for name in dict.fromkeys(names):
        figure = measured(fields[name]) if name in fields else None
        style = _STYLES.get(figure.dimension, "number") if figure else "number"
        is_text = name in fields and figure is None
        is_share = figure is not None and figure.dimension == "share"
        columns.append(Column(name, name, "text" if is_text or is_share else style))
    return Table(key, title, tuple(columns), rows)


def _long_table(key: str, title: str, table: Columns) -> Table:
    given = {name: getattr(table, name) for name in keys_of(type(table))} | table.others
    columns = {name: column for name, column in given.items() if column is not None}
    heads = [list(_head(column)) for column in columns.values()]
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*heads, strict=True)]
    caption = f"The first {len(rows)} rows." if len(rows) == _SHOWN_READINGS else ""
    return Table(key, title, tuple(Column(name, name) for name in columns), rows, caption)


def _head(column: Any) -> Iterator[Cell]:
    if isinstance(column, Names):
        return (column.names[code] for code in column.codes[:_SHOWN_READINGS])
    values = (column.hours if isinstance(column, Times) else column)[:_SHOWN_READINGS].tolist()
    if isinstance(column, Times) and (origin := column.origin):
        return (str(origin + timedelta(seconds=round(3600 * hours))) for hours in values)
    return (None if value != value else value for value in values)


def _cell(value: Any) -> Cell:
    if isinstance(value, tuple | list):
        return "; ".join("none" if item is None else _text(item) for item in value)
    return value if isinstance(value, str | int | float | None) else str(value)
