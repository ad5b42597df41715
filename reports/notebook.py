"""A result as a notebook cell shows it: no script, and the frontier left uncomputed."""

from problems.result import Result
from reports import glance
from reports.html.grids import grid
from reports.html.templates import template

_MOST_ROWS = 20


def to_html(result: Result) -> str:
    """An HTML fragment that takes its colours from the notebook's theme."""
    shown = [grid(table, _MOST_ROWS) for table in glance.brief_tables(result)]
    return template("notebook.html.j2").render(
        result=result, grids=shown, note=glance.left_out(result)
    )
