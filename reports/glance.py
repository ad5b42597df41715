"""What a glance takes in, on a terminal or in a notebook. The frontier is never computed for it."""

from collections.abc import Iterator
from dataclasses import replace

from problems.exhibits import Table
from problems.formatting import listing
from problems.result import Result
from reports import tables
from reports.decision import goal_measures, key_columns


def brief_tables(result: Result) -> Iterator[Table]:
    """The decision's tables, then the brief columns of those that the kind and what-ifs add."""
    if result.shortfalls:
        yield tables.shortfalls_table(result)
    if result.variants:
        yield tables.design_table(result, result.variants[0])
    if len(tables.compared(result)) > 1:
        yield _variants_table(result)
    for table in _added_tables(result):
        if table.brief is None:
            yield tables.concise(table, goal_measures(result))
        elif table.brief:
            columns = tuple(column for column in table.columns if column.key in table.brief)
            yield tables.concise(replace(table, columns=columns), table.brief)


def left_out(result: Result) -> str:
    """A sentence that names the tables too long for a glance; empty if there are none."""
    titles = [f'"{table.title}"' for table in _added_tables(result) if table.brief == ()]
    return f"A report file also holds {listing(titles)}." if titles else ""


def _variants_table(result: Result) -> Table:
    """A design of one row is told best by its label, and a longer one by what it changes."""
    columns = key_columns(result, 3)
    table = tables.variants_table(result, columns)
    if any(len(variant.design) != 1 for variant in tables.compared(result)):
        return table
    return replace(table, columns=(tables.RANK, tables.LABEL, *columns))


def _added_tables(result: Result) -> Iterator[Table]:
    exhibits = result.exhibits if result.terminal_tables else ()
    yield from (e for e in exhibits if isinstance(e, Table) and e.key in result.terminal_tables)
    yield from (e for e in result.what_ifs if isinstance(e, Table))
