"""The tornado: which inputs move the recommended design's measures most."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from optimiser.reading.draft import Draft
from optimiser.reading.shapes import tables_of
from optimiser.running.cases import Outcome
from optimiser.running.runner import Runner
from optimiser.study import Study
from optimiser.whatif.break_even import break_even
from optimiser.whatif.changes import Scale, apply
from optimiser.whatif.keys import Sensitivity
from optimiser.whatif.paths import PathError, resolve
from optimiser.whatif.rows import column_of, recommended, telling_measures
from optimiser.whatif.scenarios import axis_of
from problems import units
from problems.exhibits import Axis, Chart, Exhibit, Mark, Record, Series, Table
from problems.formatting import show
from problems.measures import Column
from problems.result import Result, headline_measures
from problems.tables import ResourceRow

_MOST_BARS = 12
#: Unless the study names its inputs, this many of those that matter most get a break-even value.
_MOST_BREAK_EVENS = 5
#: These state the question, the choices or the design in service.
_NOT_INPUTS = ("kind", "at_least", "at_most", "period", "baseline")


def sensitivity(keys: Sensitivity, study: Study, base: Result, runner: Runner) -> list[Exhibit]:
    """The tables `tornado` and `break_even`, and a tornado chart for each measure of the goal."""
    paths = list(dict.fromkeys(keys.inputs or _figures(study.draft, type(study.inputs))))
    factors = (1 - keys.swing, 1 + keys.swing)
    cases = [((path, Scale((factor,), odds=True)),) for path in paths for factor in factors]
    outcomes = runner.run("Tornado", cases, recommended(base), optimise=not base.variants)
    swings = dict(zip(paths, zip(outcomes[::2], outcomes[1::2], strict=True), strict=True))
    values = headline_measures(base)
    charts, rows = [], list[Record]()
    for measure in telling_measures(base):
        found = [_row(path, measure, values[measure], pair) for path, pair in swings.items()]
        found.sort(key=lambda row: -_size(row))
        rows += [row for row in found if _size(row) > 1e-9 or row["note"] or keys.inputs]
        if moved := [row for row in found if _size(row) > 1e-9][:_MOST_BARS]:
            charts.append(_chart(column_of(base, measure), moved, keys.swing))
    if not rows:
        runner.warnings.append("There is no design or figure whose sensitivity could be shown.")
        return []
    exhibits: list[Exhibit] = [*charts, _table(rows, keys.swing)]
    if base.variants and base.goal.objective:
        ranked = sorted(rows, key=lambda row: -_size(row))
        telling = dict.fromkeys(str(row["input"]) for row in ranked if _size(row) > 1e-9)
        chosen = paths if keys.inputs else list(telling)[:_MOST_BREAK_EVENS]
        exhibits.append(break_even(chosen, keys.tolerance, base, runner))
    return exhibits


def _figures(draft: Draft, model: type) -> Iterator[str]:
    """The paths of all figures that can vary smoothly, a table's columns taken whole."""
    paths = [path for path in _leaves(draft.settings) if path.split(".")[0] not in _NOT_INPUTS]
    for key, table in draft.tables.items():
        if key not in _NOT_INPUTS:
            resources = table.others if issubclass(tables_of(model)[key], ResourceRow) else ()
            paths += [f"{key}.*.{column}" for column in (*table.cells, *resources)]
    for path in paths:
        try:
            if resolve(draft, path).parse not in (None, units.parse_count):
                apply(draft, [(path, Scale((1.0,), odds=True))])
                yield path
        except PathError:
            continue


def _leaves(settings: Mapping[str, Any]) -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from (f"{key}.{path}" for path in _leaves(value))
        else:
            yield str(key)


def _row(path: str, measure: str, value: float | None, pair: Sequence[Outcome]) -> Record:
    low, high = (((o.given[0] if o.given else o.measures) or {}).get(measure) for o in pair)
    note = next((outcome.note for outcome in pair if outcome.status == "error"), "")
    return {
        "input": path,
        "measure": measure,
        "low": low,
        "base": value,
        "high": high,
        "note": note,
    }


def _ends(row: Record) -> tuple[float, float, float]:
    """The measure with the input low, as given, and high; an end that failed has no length."""
    value = float(row["base"] or 0)
    low, high = (value if row[end] is None else float(row[end] or 0) for end in ("low", "high"))
    return low, value, high


def _size(row: Record) -> float:
    ends = _ends(row)
    size = (max(ends) - min(ends)) / (abs(ends[1]) or 1)
    return size if size == size else 0


def _table(rows: Sequence[Record], swing: float) -> Table:
    columns = (
        Column("input", "Input", "text"),
        Column("measure", "Measure", "text"),
        Column("low", f"Input {show(swing, 'share')} lower"),
        Column("base", "As given"),
        Column("high", f"Input {show(swing, 'share')} higher"),
        Column("note", "Note", "text"),
    )
    caption = (
        "One input moves at a time, with the recommended design kept. A share moves by its odds."
    )
    return Table("tornado", "The inputs that matter", columns, rows, caption, brief=())


def _chart(measure: Column, rows: Sequence[Record], swing: float) -> Chart:
    names = [row["input"] for row in rows]
    low, value, high = zip(*map(_ends, rows), strict=True)
    series = (
        Series(f"Input {show(swing, 'share')} lower", names, value, "bars", low),
        Series(f"Input {show(swing, 'share')} higher", names, value, "bars", high),
    )
    return Chart(
        f"Tornado: {measure.title}",
        Axis("Input", "category"),
        axis_of(measure, []),
        series,
        (Mark("y", value[0], "As given"),),
        horizontal=True,
    )
