"""What one design changes from another, in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from problems.exhibits import Cell, Record
from problems.measures import Column
from problems.result import Design, Result
from reports.cells import cell, in_sentence, plain

#: Design columns of these styles say what is chosen; the others follow from the choice.
_CHOSEN_STYLES = ("text", "count", "number", "hours")

Pair = tuple[Record | None, Record | None]


def chosen_columns(result: Result) -> list[Column]:
    """The design columns that name a row or say what is chosen in it."""
    return [
        column
        for place, column in enumerate(result.design_columns)
        if place < result.design_key or column.style in _CHOSEN_STYLES
    ]


def changes(result: Result, old: Design, new: Design, most: int = 3) -> str:
    """Such as "router: units 2 → 3; add filter", counting the changes past the first `most`."""
    columns = chosen_columns(result)
    gone, come = rows_not_in(old, new, columns), rows_not_in(new, old, columns)
    names = columns[: result.design_key]
    if len(old) == len(new) == len(gone) == 1:
        pairs: list[Pair] = [(old[0], new[0])]
    else:
        place = {id(row): number for number, row in enumerate([*come, *gone])}
        pairs = sorted(_paired(gone, come, names), key=lambda pair: place[id(pair[1] or pair[0])])
    words = [_in_words(pair, columns, names, [old, new]) for pair in pairs[:most]]
    if len(pairs) > most:
        words.append(f"and {len(pairs) - most:,} more")
    return "; ".join(words) or "no change"


def design_in_words(result: Result, design: Design, most: int) -> str:
    """Such as "router, commodity, units 2; power, ...", counting the rows past the first `most`."""
    columns = chosen_columns(result)
    words = [", ".join(_stated(row, column) for column in columns) for row in design[:most]]
    if len(design) > most:
        words.append(f"and {len(design) - most:,} more")
    return "; ".join(words)


def rows_not_in(design: Design, other: Design, columns: Sequence[Column]) -> list[Record]:
    """The rows of a design that the other lacks, judged by these columns."""
    keys = [column.key for column in columns]
    known = {tuple(map(row.get, keys)) for row in other}
    return [row for row in design if tuple(map(row.get, keys)) not in known]


def _paired(gone: Design, come: Design, names: Sequence[Column]) -> Iterator[Pair]:
    """Match rows that have the same name, then those that share the first part of it."""
    for width in range(len(names), 0, -1):
        waiting: dict[tuple[Cell, ...], list[Record]] = defaultdict(list)
        for row in gone:
            waiting[_name(row, names[:width])].append(row)
        unmatched = []
        for row in come:
            if twins := waiting.get(_name(row, names[:width])):
                yield twins.pop(0), row
            else:
                unmatched.append(row)
        gone, come = [row for rows in waiting.values() for row in rows], unmatched
    yield from ((None, row) for row in come)
    yield from ((row, None) for row in gone)


def _name(row: Record, names: Sequence[Column]) -> tuple[Cell, ...]:
    return tuple(row.get(column.key) for column in names)


def _in_words(
    pair: Pair, columns: Sequence[Column], names: Sequence[Column], designs: Sequence[Design]
) -> str:
    old, new = pair
    if old is None or new is None:
        row = old or new or {}
        first, *rest = names or columns
        rest += [column for column in columns[1 + len(rest) :] if column.style == "count"]
        return f"{'drop' if new is None else 'add'} {_titled(row, [first, *rest])}"
    differing = [column for column in columns if old.get(column.key) != new.get(column.key)]
    steps = ", ".join(f"{_stated(old, column)} → {cell(new, column)}" for column in differing)
    same = [column for column in names if column not in differing]
    if len(same) > 1 and not any(_has_namesake(new, design, same[0]) for design in designs):
        same = same[:1]
    return f"{_titled(new, same)}: {steps}" if same else steps


def _has_namesake(row: Record, design: Design, column: Column) -> bool:
    return sum(other.get(column.key) == row.get(column.key) for other in design) > 1


def _titled(row: Record, columns: Sequence[Column]) -> str:
    """Such as "router (commodity, units 2)"."""
    first, *rest = (_stated(row, column) for column in columns)
    return f"{first} ({', '.join(rest)})" if rest else first


def _stated(row: Record, column: Column) -> str:
    """A name speaks for itself; a figure follows its column's title."""
    if isinstance(row.get(column.key), str):
        return cell(row, column)
    return f"{plain(in_sentence(column.title))} {cell(row, column)}"
