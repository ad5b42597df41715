"""What a dotted path such as `modules.PSU.price` points at in a draft."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel, BeforeValidator
from pydantic.fields import FieldInfo

from optimiser.reading.draft import Draft, InputTable
from optimiser.reading.headers import bare
from optimiser.reading.shapes import keeps_others, keys_of, model_in, parts, tables_of
from problems import units
from problems.errors import quoted, suggestion
from problems.fields import parse_name
from problems.goal import Limit
from problems.kinds import kind_named
from problems.tables import Names

Parser = Callable[[object], float]

_FIGURE_PARSERS: tuple[Parser, ...] = (
    *(units.parse_duration, units.parse_rate, units.parse_share),
    *(units.parse_ratio, units.parse_count, units.parse_number),
)


class PathError(ValueError):
    """A path that matches nothing, or a change that cannot be made to what it matches."""


@dataclass(frozen=True)
class Setting:
    """A key of the study, perhaps nested. `parse` reads its figure; None if it holds none."""

    keys: tuple[str, ...]
    parse: Parser | None
    default: Any = None


@dataclass(frozen=True)
class Cells:
    """Some rows of one column of a table."""

    table: str
    rows: tuple[int, ...]
    column: str
    parse: Parser | None
    default: Any = None


def resolve(draft: Draft, path: str) -> Setting | Cells:
    """The setting or cells at a path."""
    study = kind_named(draft.kind).study
    key, _, rest = path.partition(".")
    if key in tables_of(study) and rest:
        return _cells(draft, key, rest)
    if key == "kind":
        raise PathError("the kind of a study cannot be changed.")
    if key in ("at_least", "at_most") and rest:
        measure = _measure(draft, key, rest)
        return Setting((key, measure), study.limit_parser(measure))
    return _setting(study, draft.settings, tuple(path.split(".")))


def limit_path(limit: Limit) -> str:
    """The path of a limit, such as `at_most.cost`."""
    return f"{'at_least' if limit.at_least else 'at_most'}.{limit.measure}"


def parser_of(field: FieldInfo) -> Parser | None:
    """The parser of the figures that a field holds."""
    found = (*parts(field.annotation), *field.metadata)
    used = [part.func for part in found if isinstance(part, BeforeValidator)]
    return next((parse for parse in _FIGURE_PARSERS if parse in used), None)


def _measure(draft: Draft, key: str, name: str) -> str:
    """In the study's own spelling, or `Weight` would be a second limit beside `weight`."""
    limits = draft.settings.get(key)
    known = [*map(str, limits)] if isinstance(limits, Mapping) else []
    known += [column.key for column in kind_named(draft.kind).study.measures]
    columns = [column for table in draft.tables.values() for column in table.others]
    if bare(name) not in map(bare, [*known, *columns]):
        hint = suggestion(name, dict.fromkeys([*known, *columns]))
        raise PathError(f"{quoted(name)} is not a measure.{hint}")
    return next((spelling for spelling in known if bare(spelling) == bare(name)), name)


def _setting(study: type[BaseModel], settings: Any, keys: tuple[str, ...]) -> Setting:
    model: type[BaseModel] | None = study
    field, is_free = FieldInfo(), False
    for key in keys:
        if is_free and isinstance(settings, Mapping) and key in settings:
            is_free = False  # a name of the user's own, such as a cable type
        elif model is not None and key in keys_of(model):
            field = keys_of(model)[key]
            model = model_in(field)
            is_free = any(getattr(p, "__origin__", None) is dict for p in parts(field.annotation))
        else:
            known = keys_of(model) if model else settings if isinstance(settings, Mapping) else ()
            raise PathError(f"the study has no key {quoted(key)}.{suggestion(key, known)}")
        settings = settings.get(key) if isinstance(settings, Mapping) else None
    return Setting(keys, parser_of(field), _default(field))


def _cells(draft: Draft, key: str, rest: str) -> Cells:
    if key not in draft.tables:
        raise PathError(f"the study has no table {quoted(key)}.")
    table, model = draft.tables[key], tables_of(kind_named(draft.kind).study)[key]
    selector, _, name = rest.rpartition(".")
    if not selector:
        raise PathError(f"name a row or * as well, like {quoted(f'{key}.*.{name}')}.")
    fields = keys_of(model)
    others = [
        name for name, cells in table.others.items() if keeps_others(model) and cells is not None
    ]
    column = {bare(column): column for column in (*others, *fields)}.get(bare(name))
    if column is None:
        hint = suggestion(name, [*fields, *others])
        raise PathError(f"the table {quoted(key)} has no column {quoted(name)}.{hint}")
    rows = _rows(table, model.named_by, _name(selector))
    if column not in fields:
        return Cells(key, rows, column, units.parse_number)
    is_array = isinstance(table.cells.get(column), np.ndarray)
    parse = units.parse_number if is_array else parser_of(fields[column])
    # An empty cell takes the study's key of the same name, such as a default for all stages.
    default = _default(fields[column])
    return Cells(key, rows, column, parse, draft.settings.get(column, default))


def _rows(table: InputTable, named_by: tuple[str, ...], selector: str) -> tuple[int, ...]:
    """Rows by their first name, else by all their names joined with dots, else by a later name."""
    if not len(table.origin.rows):
        raise PathError("the table has no rows.")
    if selector in ("*", "*.*"):
        return tuple(range(len(table.origin.rows)))
    columns = [_names(table.cells[key]) for key in named_by if key in table.cells]
    spellings = columns[:1]
    if len(columns) > 1:
        pairs = list(zip(columns[0], columns[1], strict=True))
        spellings += [[form.format(*pair) for pair in pairs] for form in ("{}.{}", "{}.*", "*.{1}")]
    for names in (*spellings, *columns[1:]):
        if rows := tuple(row for row, name in enumerate(names) if name == selector):
            return rows
    known = dict.fromkeys(name for names in columns for name in names)
    raise PathError(f"no row is named {quoted(selector)}.{suggestion(selector, known)}")


def _names(column: Any) -> list[str]:
    if isinstance(column, Names):
        return [column.names[code] for code in column.codes.tolist()]
    return list(map(_name, column))


def _name(cell: object) -> str:
    try:
        return parse_name(cell)
    except ValueError:
        return ""


def _default(field: FieldInfo) -> Any:
    return field.default if isinstance(field.default, int | float) else None
