"""From a draft to a kind's checked study, or to every fault in it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from optimiser.reading.conventions import Conventions
from optimiser.reading.draft import Draft, InputTable
from optimiser.reading.grid import Unreadable
from optimiser.reading.headers import bare
from optimiser.reading.shapes import TableModel, keys_of, model_in, tables_of
from problems.errors import Fault, Location, StudyError, quoted, suggestion
from problems.fields import parse_name
from problems.kinds import kind_named
from problems.study import Study
from problems.tables import Columns, Names, ResourceRow

WHAT_IF_KEYS = ("scenarios", "sweep", "uncertainty", "sensitivity")
#: Keys that any study may have besides those of its kind.
COMMON_KEYS = (*WHAT_IF_KEYS, *Conventions.model_fields)

_SHAPES = {
    "dict_type": "a set of keys and values",
    "model_type": "a set of keys and values",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text",
}


def check(draft: Draft, across: bool = True) -> Study:
    """The checked study. Once each value is sound, they are checked `across` keys and rows."""
    model = kind_named(draft.kind).study
    named = _named_measures(draft.settings)
    data = dict(draft.settings)
    for key, table in draft.tables.items():
        data[key] = _table_data(table, tables_of(model)[key], named)
    try:
        study = model.model_validate(data)
        faults = list(study.faults()) if across else []
    except ValidationError as error:
        faults = faults_in(error, model, data)
    if faults:
        raise StudyError(*map(draft.placed, faults))
    return study


def cautions(draft: Draft, study: Study) -> Iterator[str]:
    """Warnings about columns that are not used, and about input that is probably not meant."""
    named = _named_measures(draft.settings)
    for key, table in draft.tables.items():
        used = _used_others(table, tables_of(type(study))[key], named).values()
        if unused := [quoted(table.headers[name]) for name in table.others if name not in used]:
            are = "column {} is" if len(unused) == 1 else "columns {} are"
            yield f"{table.origin.source}: the {are.format(', '.join(unused))} not used."
        yield from _near_twins(table, tables_of(type(study))[key])
    yield from (str(draft.placed(caution)) for caution in study.cautions())


def faults_in(error: ValidationError, model: type[BaseModel], data: Any) -> list[Fault]:
    """Pydantic's findings in our words, one for each place."""
    faults: dict[Location, Fault] = {}
    for detail in error.errors(include_url=False):
        at = _path_in(data, detail)
        faults.setdefault(at, Fault(at, _message(detail, model, at)))
    # A table whose only row is bad is also called too short; its row's fault says it all.
    holders = {at[:end] for at in faults for end in range(len(at))}
    return [fault for at, fault in faults.items() if at not in holders]


def _near_twins(table: InputTable, model: TableModel) -> Iterator[str]:
    """`Router` and `router` are two stages in series, which is seldom what was meant."""
    for key in model.named_by[:1]:
        column = table.cells.get(key, ())
        names = column.names if isinstance(column, Names) else filter(None, column)
        first: dict[str, str] = {}
        for name in dict.fromkeys(map(parse_name, dict.fromkeys(names))):
            if (twin := first.setdefault("".join(name.casefold().split()), name)) != name:
                yield (
                    f"{table.origin.place(None, table.headers.get(key))}: {quoted(twin)} and "
                    f"{quoted(name)} differ only in case or spaces, but count as two."
                )


def _named_measures(settings: Mapping[str, Any]) -> list[str]:
    names: list[Any] = []
    for key in ("minimise", "maximise", "at_least", "at_most", "frontier"):
        value = settings.get(key)
        names += value if isinstance(value, Mapping | list | tuple) else [value]
    return [name.strip() for name in names if isinstance(name, str)]


def _used_others(table: InputTable, model: TableModel, named: Sequence[str]) -> dict[str, str]:
    """The further columns that count, each under the name by which the study knows it."""
    if issubclass(model, ResourceRow):
        columns = {bare(column): column for column in table.others}
        return {name: columns[bare(name)] for name in named if bare(name) in columns}
    if issubclass(model, Columns) and model.takes_other_columns:
        return {name: name for name, cells in table.others.items() if cells is not None}
    return {}


def _table_data(table: InputTable, model: TableModel, named: Sequence[str]) -> Any:
    others = {n: table.others[c] for n, c in _used_others(table, model, named).items()}
    if issubclass(model, Columns):
        return {**table.cells, "others": others}
    rows = _rows(table.cells, len(table.origin.rows))
    if others:
        for row, resources in zip(rows, _rows(others, len(rows)), strict=True):
            row["resources"] = resources
    return rows


def _rows(columns: Mapping[str, Sequence[Any]], count: int) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for key, cells in columns.items():
        for row, cell in zip(rows, cells, strict=True):
            if cell is not None:
                row[key] = cell
    return rows


def _path_in(data: Any, detail: ErrorDetails) -> Location:
    """An error's path without the names of union members, which a user never wrote."""
    at: list[str | int] = []
    for part in detail["loc"]:
        is_item = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if is_item or (isinstance(data, Mapping) and part in data):
            at.append(part)
            data = data[part]
    return (*at, detail["loc"][-1]) if detail["type"] == "missing" else tuple(at)


def _message(detail: ErrorDetails, model: type[BaseModel], at: Location) -> str:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    if isinstance(value, Unreadable):
        return value.message
    if kind == "missing":
        return "a value is needed here."
    if kind in ("extra_forbidden", "invalid_key"):
        return f"no such key is known.{suggestion(str(at[-1]), _keys_beside(model, at))}"
    if isinstance(value, str) and not value:
        return "it has no value. Give one, or leave the key out."
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        return f"{quoted(value)} is not {context['expected']}.".replace("'", '"')
    if kind == "too_short":
        return f"give at least {context['min_length']}, not {context['actual_length']}."
    if kind in _SHAPES:
        return f"{quoted(value)} is not {_SHAPES[kind]}."
    return f"{quoted(value)} {detail['msg'].removeprefix('Input ')}."


def _keys_beside(model: type[BaseModel], at: Location) -> list[str]:
    for part in at[:-1]:
        if part in keys_of(model):
            model = model_in(keys_of(model)[str(part)]) or model
    return [*keys_of(model), *(COMMON_KEYS if issubclass(model, Study) else ())]
