"""What goes on the page, section by section."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from markupsafe import Markup

from problems.exhibits import BlockDiagram, Chart, Exhibit, Table
from problems.result import Result, Variant
from reports import decision, tables
from reports.changes import chosen_columns, rows_not_in
from reports.charts import has_points, readable
from reports.frontier import can_be_drawn, frontier_chart
from reports.html import diagram
from reports.html.axes import Json
from reports.html.figures import plotly_figure
from reports.html.frontier_plot import frontier_figure, frontier_views
from reports.html.grids import Grid, grid
from reports.html.sliders import slider_data
from reports.html.templates import FOLDER, template

_MOST_OTHER_DESIGNS = 20
_MOST_DESIGN_ROWS = 60
_MOST_INPUT_ROWS = 200
_LONGEST_LABEL = 28
_COLUMNS_IN_SIGHT = 10


@dataclass(frozen=True)
class Plot:
    """A chart's words, and its figure for plotly.js."""

    title: str
    caption: str
    figure: Json
    half_width: bool = False


def render(result: Result) -> bytes:
    """The page, with plotly.js inside it if there is a chart."""
    diagrams = [e for e in result.exhibits if isinstance(e, BlockDiagram)]
    details = _shown(e for e in result.exhibits if not isinstance(e, BlockDiagram))
    what_ifs = _shown(_what_if(result, exhibit) for exhibit in result.what_ifs)
    frontier, sliders = _frontier(result)
    summary = tables.summary_table(result)
    charted = frontier or any(isinstance(item, Plot) for item in (*details, *what_ifs))
    page = template("page.html.j2").render(
        result=result,
        shortfalls=grid(tables.shortfalls_table(result)),
        design=_shown([*diagrams, *(tables.design_table(result, v) for v in result.variants[:1])]),
        variants=_variants(result),
        other_designs=[_other_design(result, variant) for variant in _others(result)],
        frontier=frontier,
        sliders=sliders,
        details=[*_shown([summary] if summary.rows else []), *details],
        what_ifs=what_ifs,
        inputs=[grid(table, _MOST_INPUT_ROWS) for table in result.provenance.tables],
        style=_source(FOLDER / "page.css"),
        scripts=[
            *([_source(_plotly_js())] if charted else []),
            *(_source(FOLDER / name) for name in ("tables.js", "charts.js", "sliders.js")),
        ],
    )
    return page.encode()


def _shown(exhibits: Iterable[Exhibit]) -> list[Grid | Plot | diagram.Drawing]:
    """Exhibits as the template takes them; a long run of curves is set two abreast."""
    drawable = (e for e in exhibits if not isinstance(e, Chart) or has_points(e))
    runs = (list(run) for _, run in groupby(drawable, key=_is_curve))
    return [
        _view(exhibit, _is_curve(exhibit) and len(run) >= 4 and place < len(run) // 2 * 2)
        for run in runs
        for place, exhibit in enumerate(run)
    ]


def _is_curve(exhibit: Exhibit) -> bool:
    return isinstance(exhibit, Chart) and exhibit.x.scale != "category"


def _view(exhibit: Exhibit, half_width: bool) -> Grid | Plot | diagram.Drawing:
    if isinstance(exhibit, Table):
        return grid(exhibit)
    if isinstance(exhibit, BlockDiagram):
        return diagram.drawing(exhibit)
    chart = readable(exhibit)
    return Plot(chart.title, chart.caption, plotly_figure(chart), half_width)


def _what_if(result: Result, exhibit: Exhibit) -> Exhibit:
    """Where a table of cases is wider than the page, its brief columns go first."""
    if not isinstance(exhibit, Table):
        return exhibit
    brief = exhibit.brief or ()
    table = tables.concise(exhibit, {*decision.goal_measures(result), *brief})
    if len(table.columns) <= _COLUMNS_IN_SIGHT:
        return table
    return replace(table, columns=tuple(sorted(table.columns, key=lambda c: c.key not in brief)))


def _frontier(result: Result) -> tuple[Plot | None, Json | None]:
    frontier = result.trade_off
    if frontier is None or not can_be_drawn(frontier):
        return None, None
    chart = readable(frontier_chart(result, frontier))
    plot = Plot(chart.title, chart.caption, frontier_figure(chart))
    return plot, slider_data(result, frontier) | {"views": frontier_views(chart)}


def _variants(result: Result) -> Grid | None:
    """The ranking, with the changes beside the first figures and no figure told three times."""
    if not tables.compared(result):
        return None
    table = tables.concise(tables.variants_table(result), decision.goal_measures(result))
    rank, *figures = (c for c in table.columns if c not in (tables.CHANGE, tables.LABEL))
    change = [tables.CHANGE] if tables.CHANGE in table.columns else []
    # A long label says again what the change does, so it is left to the design's own table.
    brief = 0 < max(len(variant.label) for variant in tables.compared(result)) <= _LONGEST_LABEL
    label = [tables.LABEL] if brief else []
    return grid(replace(table, columns=(rank, *label, *figures[:3], *change, *figures[3:])))


def _others(result: Result) -> list[Variant]:
    return [*result.variants[1:_MOST_OTHER_DESIGNS], *filter(None, [result.baseline])]


def _other_design(result: Result, variant: Variant) -> Grid:
    """A design in full, or where that is long, the rows in which it differs from rank 1."""
    table = tables.design_table(result, variant)
    if variant.label and variant is not result.baseline:
        table = replace(table, title=f"Rank {variant.rank}: {variant.label}")
    if len(table.rows) > _MOST_DESIGN_ROWS and result.variants:
        rows = rows_not_in(variant.design, result.variants[0].design, chosen_columns(result))
        table = replace(table, rows=rows, caption="Only the rows that rank 1 does not have.")
    return grid(table, _MOST_DESIGN_ROWS)


def _plotly_js() -> Path:
    """The script that the plotly package ships, found without importing the package."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("HTML reports need the package plotly.", name="plotly")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


def _source(path: Path) -> Markup:
    return Markup(path.read_text(encoding="utf-8"))
