"""A result on a terminal. Everything is printed as `Text`, in which no markup takes effect."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from problems.exhibits import Table
from problems.measures import Column
from problems.result import Result
from reports import decision, glance
from reports.cells import (
    column_texts,
    cut_note,
    flush_right,
    heading,
    holds_figures,
    plain,
    shortened,
)

MOST_ROWS = 30
_LONGEST_TEXT = 300
_NARROWEST_TEXT = 22
_GAP = 2
_COLOURS = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "unknown": "red"}


@dataclass(frozen=True)
class _Strip:
    """A column as text, with the least width at which it reads."""

    title: str
    cells: list[str]
    flush_right: bool
    least: int


def print_result(result: Result, console: Console) -> None:
    """The decision, the variants and the main tables. The frontier is left uncomputed."""
    _print_decision(result, console)
    for table in glance.brief_tables(result):
        print_table(table, console, len(table.rows) if table.key == "variants" else MOST_ROWS)
    if note := glance.left_out(result):
        console.print()
        console.print(Text(plain(note), "dim"))


def print_table(table: Table, console: Console, most: int = MOST_ROWS) -> None:
    """A table's first rows. Columns that do not fit continue below, so no figure is ever cut."""
    console.print()
    console.print(Text(plain(table.title), "bold"))
    if table.rows and table.columns:
        strips = [_strip(table, column, most) for column in table.columns]
        for number, part in enumerate(_parts(strips, console.width)):
            if number:
                console.print()
            _print_part(part, console)
    caption = table.caption or ("" if table.rows else "None.")
    for note in filter(None, [cut_note(most, len(table.rows)), caption]):
        console.print(Text(plain(note), "dim"))


def _print_decision(result: Result, console: Console) -> None:
    console.print(Text(decision.title_of(result), "bold"))
    if goal := decision.goal_in_words(result):
        console.print(Text(goal, "dim"))
    console.print()
    console.print(Text(plain(result.headline), "bold"))
    name, meaning = decision.verdict(result)
    console.print(Text.assemble((f"{name}.", _COLOURS.get(result.status, "")), f" {meaning}"))
    if figures := decision.key_figures(result, most=6):
        console.print()
        width = max(cell_len(figure.title) for figure in figures)
        for figure in figures:
            title = figure.title + " " * (width - cell_len(figure.title))
            note = f"  ({figure.note})" if figure.note else ""
            console.print(Text.assemble(f"  {title}  ", (figure.value, "bold"), (note, "dim")))
    for title, lines in decision.alternatives(result):
        console.print()
        console.print(Text(title, "bold"))
        for line in lines:
            console.print(Text(line))


def _strip(table: Table, column: Column, most: int) -> _Strip:
    title = heading(column)
    cells = [shortened(text, _LONGEST_TEXT) for text in column_texts(table.rows[:most], column)]
    widest = max(map(cell_len, cells))
    longest_word = max(map(cell_len, title.split()), default=1)
    if holds_figures(table, column):
        least = max(widest, min(longest_word, _NARROWEST_TEXT))
    else:
        words = max((cell_len(word) for text in cells for word in text.split()), default=0)
        least = max(min(widest, _NARROWEST_TEXT), min(max(longest_word, words), 30))
    return _Strip(title, cells, flush_right(table, column), least)


def _parts(strips: list[_Strip], width: int) -> Iterator[list[_Strip]]:
    """Groups of columns that fit the width, each led by those that name the rows."""
    names = strips[:1]
    if (
        len(set(strips[0].cells)) < len(strips[0].cells)
        and sum(s.least for s in strips[:2]) < width / 2
    ):
        names = strips[:2]
    part = strips[:2]
    for strip in strips[2:]:
        if sum(other.least + _GAP for other in part) + strip.least > width:
            yield part
            part = names
        part = [*part, strip]
    yield part


def _widths(strips: list[_Strip], width: int) -> list[int]:
    """Share out the spare width a character at a time: to cells first, then to titles."""
    widths = [strip.least for strip in strips]
    spare = width - sum(widths) - _GAP * (len(strips) - 1)
    for_cells = [max(map(cell_len, strip.cells)) for strip in strips]
    for wanted in (for_cells, [cell_len(strip.title) for strip in strips]):
        while spare > 0 and (short := [i for i, most in enumerate(wanted) if widths[i] < most]):
            widths[min(short, key=widths.__getitem__)] += 1
            spare -= 1
    return widths


def _print_part(strips: list[_Strip], console: Console) -> None:
    widths = _widths(strips, console.width)

    def print_row(cells: Sequence[str], style: str = "") -> None:
        wrapped = [
            Text(text).wrap(console, size, justify="right" if strip.flush_right else "left")
            for text, size, strip in zip(cells, widths, strips, strict=True)
        ]
        for pieces in zip_longest(*wrapped, fillvalue=Text()):
            padded = map(set_cell_size, (piece.plain for piece in pieces), widths)
            console.print(Text((" " * _GAP).join(padded).rstrip(), style), soft_wrap=True)

    print_row([strip.title for strip in strips])
    print_row([("-" if console.options.ascii_only else "─") * size for size in widths], "dim")
    for row in zip(*(strip.cells for strip in strips), strict=True):
        print_row(row)
