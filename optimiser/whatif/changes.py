"""Changes to a draft: a new value, or the old one scaled."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import getitem
from typing import Any, cast

import numpy as np

from optimiser.reading.draft import Draft, InputTable
from optimiser.whatif.paths import Cells, Parser, PathError, Setting, resolve
from problems import units
from problems.errors import quoted
from problems.tables import Names, Times

#: Giving one of a pair replaces the other; scaling one scales the other inversely.
_RECIPROCALS = {"mtbf": "failure_rate", "intermittent_mtbf": "intermittent_rate"}
_RECIPROCALS |= {rate: mean for mean, rate in _RECIPROCALS.items()}
_OPPOSITES = {"minimise": "maximise", "maximise": "minimise"}


@dataclass(frozen=True)
class Scale:
    """One factor, or one for each row. With `odds`, a share p has p / (1 - p) scaled instead."""

    factors: tuple[float, ...]
    odds: bool = False


Change = tuple[str, Any]


def written_change(value: Any) -> Any:
    """A `Scale` for `x1.2`; any other value as it is."""
    if isinstance(value, str) and (match := re.fullmatch(r"\s*[xX×] ?([0-9.,].*)", value)):
        try:
            return Scale((units.parse_number(match[1]),))
        except units.AmbiguousNumberError as error:
            raise PathError(str(error)) from None
        except ValueError:
            return value
    return value


def apply(draft: Draft, changes: Iterable[Change]) -> Draft:
    """The draft with each change made in turn."""
    for path, value in changes:
        if isinstance(value, InputTable):
            draft = replace(draft, tables={**draft.tables, path: value})
            continue
        target = resolve(draft, path)
        if isinstance(target, Setting):
            settings = _changed_setting(draft.settings, target.keys, target, value)
            if path in _OPPOSITES and value is not None:
                settings.pop(_OPPOSITES[path], None)
            tables = {key: table for key, table in draft.tables.items() if key != path}
            changed = {**draft.changed, target.keys: path}
            draft = replace(draft, settings=settings, tables=tables, changed=changed)
        else:
            table = _changed_table(draft.tables[target.table], target, value)
            changed = {**draft.changed, (target.table, target.column): path}
            draft = replace(draft, tables={**draft.tables, target.table: table}, changed=changed)
    return draft


def figure_at(draft: Draft, path: str) -> float | None:
    """The one figure at a path, in base units; None where there are several, or none."""
    target = resolve(draft, path)
    if target.parse is None:
        return None
    try:
        if isinstance(target, Setting):
            return target.parse(reduce(getitem, target.keys, cast(Any, draft.settings)))
        (row,), table = target.rows, draft.tables[target.table]
        columns = {**table.others, **table.cells}
        twin = _RECIPROCALS.get(target.column, "")
        if twin in columns and columns[twin][row] is not None:
            parse = units.parse_duration if twin.endswith("mtbf") else units.parse_rate
            return 1 / parse(columns[twin][row])
        return target.parse(columns[target.column][row])
    except (LookupError, ValueError, ZeroDivisionError):
        return None


def _changed_setting(
    settings: Any, keys: tuple[str, ...], target: Setting, value: Any
) -> dict[str, Any]:
    changed = dict(settings) if isinstance(settings, Mapping) else {}
    key = keys[0]
    if keys[1:]:
        changed[key] = _changed_setting(changed.get(key), keys[1:], target, value)
    elif isinstance(value, Scale):
        old = changed.get(key, target.default)
        changed[key] = _scaled(old, value.factors[0], target.parse, value.odds)
        if changed[key] is None:
            raise PathError("the study gives no figure here to scale.")
    elif value is None:
        changed.pop(key, None)
    else:
        changed[key] = value
    return changed


def _changed_table(table: InputTable, target: Cells, value: Any) -> InputTable:
    is_other = target.column in table.others
    columns = dict(table.others if is_other else table.cells)
    if any(isinstance(c, np.ndarray | Names | Times) for c in table.cells.values()):
        columns[target.column] = _changed_array(columns.get(target.column), target, value)
    else:
        _change_rows(columns, len(table.origin.rows), target, value)
    return replace(table, others=columns) if is_other else replace(table, cells=columns)


def _change_rows(columns: dict[str, Any], count: int, target: Cells, value: Any) -> None:
    twin = _RECIPROCALS.get(target.column, "")
    own = columns[target.column] = list(columns.get(target.column, [None] * count))
    other = list(columns.get(twin, [None] * len(own)))
    if twin in columns:
        columns[twin] = other
    if isinstance(value, Scale):
        _scale_rows(own, other, target, value)
    else:
        for row in target.rows:
            own[row], other[row] = value, None


def _scale_rows(own: list[Any], reciprocal: list[Any], target: Cells, scale: Scale) -> None:
    factors = np.broadcast_to(scale.factors, len(target.rows)).tolist()
    any_scaled = False
    for row, factor in zip(target.rows, factors, strict=True):
        column, old = own, target.default if own[row] is None else own[row]
        if own[row] is None and reciprocal[row] is not None:
            if factor == 0:
                own[row], reciprocal[row], any_scaled = 0, None, True
                continue
            column, old, factor = reciprocal, reciprocal[row], 1 / factor
        if (new := _scaled(old, factor, target.parse, scale.odds)) is not None:
            column[row], any_scaled = new, True
    if not any_scaled:
        raise PathError("these rows give no figure here to scale.")


def _changed_array(column: Any, target: Cells, value: Any) -> Any:
    if not isinstance(column, np.ndarray):
        raise PathError("only a column of numbers that the table has can be changed here.")
    changed, rows = column.copy(), list(target.rows)
    try:
        if isinstance(value, Scale):
            changed[rows] *= value.factors
        else:
            changed[rows] = units.parse_number(value)
    except ValueError as error:
        raise PathError(str(error)) from None
    return changed


def _scaled(value: Any, factor: float, parse: Parser | None, odds: bool) -> Any:
    """The figures in a value, scaled; None if it has none. Words such as `none` stay."""
    if isinstance(value, str) and len(items := units.items_in(value)) > 1:
        value = items
    if isinstance(value, Mapping | list | tuple):
        old = list(value.values() if isinstance(value, Mapping) else value)
        new = [_scaled(item, factor, parse, odds) for item in old]
        merged = [kept if item is None else item for item, kept in zip(new, old, strict=True)]
        if all(item is None for item in new):
            return None
        return dict(zip(value, merged, strict=True)) if isinstance(value, Mapping) else merged
    if value is None or parse is None:
        return None
    try:
        if odds and parse is units.parse_share:
            share = parse(value)
            return share * factor / (share * factor + units.complement(share))
        scaled = units.scaled(value, factor)
    except ValueError as error:
        raise PathError(str(error)) from None
    if scaled is None and re.search("[0-9]", str(value)):
        raise PathError(f"{quoted(value)} is not a figure that can be scaled.")
    return scaled
