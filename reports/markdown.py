"""A result as Markdown with pipe tables."""

import re
from collections.abc import Iterable, Iterator

from problems.exhibits import Table
from problems.result import Result
from reports import decision, tables
from reports.cells import column_texts, cut_note, flush_right, heading, plain

MOST_ROWS = 200
_MOST_FRONTIER_POINTS = 40
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
# What has a meaning anywhere in a line, and what makes a link of an address.
_INLINE = re.compile(r"[\\`*_\[\]|~#$@]|:(?=//)|(?<=www)\.")
_LIST_MARKER = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)](?= |$))")


def render(result: Result) -> bytes:
    """The decision and every table; charts are left to the HTML report."""
    blocks = [*_decision(result), *_tables(result), *_basis(result)]
    return ("\n\n".join(filter(None, blocks)) + "\n").encode()


def _decision(result: Result) -> Iterator[str]:
    yield f"# {_inline(decision.title_of(result))}"
    yield _paragraph(decision.goal_in_words(result))
    yield "## Decision"
    yield _paragraph(result.headline)
    yield "**{}.** {}".format(*decision.verdict(result))
    yield "\n".join(
        f"- {_paragraph(figure.title)}: **{_inline(figure.value)}**"
        + (figure.note and f" ({_inline(figure.note)})")
        for figure in decision.key_figures(result, most=6)
    )
    for title, lines in decision.alternatives(result):
        yield from _list(f"### {title}", lines)
    yield from _list("## Warnings", result.warnings)


def _tables(result: Result) -> Iterator[str]:
    for table in tables.decision_tables(result):
        yield from _table(table)
    if result.trade_off and result.trade_off.points:
        frontier = tables.spaced(result.trade_off, _MOST_FRONTIER_POINTS)
        yield from _table(tables.frontier_table(result, frontier))
    for table in result.all_tables:
        yield from _table(table)


def _basis(result: Result) -> Iterator[str]:
    yield from _list("## Assumptions", result.assumptions)
    facts = [*decision.run_facts(result), *result.provenance.settings.items()]
    yield from _list("## Inputs", [f"{name}: {value}" for name, value in facts])


def _list(title: str, items: Iterable[str]) -> Iterator[str]:
    if lines := [f"- {_paragraph(item)}" for item in items]:
        yield title
        yield "\n".join(lines)


def _table(table: Table) -> Iterator[str]:
    yield f"## {_inline(table.title)}"
    if table.rows and table.columns:
        texts = (column_texts(table.rows[:MOST_ROWS], column) for column in table.columns)
        lines = [
            [_inline(heading(column)) for column in table.columns],
            ["--:" if flush_right(table, column) else ":--" for column in table.columns],
            *(list(map(_inline, row)) for row in zip(*texts, strict=True)),
        ]
        yield "\n".join(f"| {' | '.join(line)} |" for line in lines)
    yield cut_note(MOST_ROWS, len(table.rows))
    yield _paragraph(table.caption or ("" if table.rows else "None."))


def _inline(text: str) -> str:
    return _INLINE.sub(r"\\\g<0>", plain(text).strip().translate(_ENTITIES))


def _paragraph(text: str) -> str:
    return _LIST_MARKER.sub(r"\1\\\2", _inline(text))
