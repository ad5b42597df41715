"""What a study model's annotations say: which keys are tables, and what their columns hold."""

from collections.abc import Iterator
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from problems.fields import Measured
from problems.tables import Columns, ResourceRow, Row, Times

TableModel = type[Row] | type[Columns]


def parts(annotation: Any) -> Iterator[Any]:
    """An annotation and everything nested in it."""
    yield annotation
    for argument in get_args(annotation):
        yield from parts(argument)


@cache
def keys_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields that a user may write, under the names they write."""
    return {
        field.alias or name: field
        for name, field in model.model_fields.items()
        if name not in ("resources", "others")
    }


@cache
def tables_of(model: type[BaseModel]) -> dict[str, TableModel]:
    """The keys of a study that are tables."""
    tables: dict[str, TableModel] = {}
    for key, field in keys_of(model).items():
        for part in parts(field.annotation):
            if _is_model(part, Columns):
                tables[key] = part
            elif get_origin(part) is tuple and _is_model(get_args(part)[0], Row):
                tables[key] = get_args(part)[0]
    return tables


def keeps_others(model: TableModel) -> bool:
    """Whether a table takes further columns, as resources or as series."""
    return (
        model.takes_other_columns if issubclass(model, Columns) else issubclass(model, ResourceRow)
    )


def measured(field: FieldInfo) -> Measured | None:
    """What kind of figure a field holds; None for a name or a word."""
    found = (*parts(field.annotation), *field.metadata)
    if Times in found:
        return Measured("duration")
    return next((part for part in reversed(found) if isinstance(part, Measured)), None)


def model_in(field: FieldInfo) -> type[BaseModel] | None:
    """The model that a field holds, alone or in a collection."""
    return next((part for part in parts(field.annotation) if _is_model(part, BaseModel)), None)


def _is_model(annotation: Any, base: type[BaseModel]) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, base)
