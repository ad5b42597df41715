"""Every solver on one study, side by side."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from optimiser.reading.study_file import Source
from optimiser.solving import solve
from optimiser.study import Study, load
from optimiser.whatif.plan import Plan
from problems.errors import StudyError
from problems.exhibits import Record, Table
from problems.kinds import kind_named
from problems.measures import Column
from problems.result import headline_measures

if TYPE_CHECKING:
    from pandas import DataFrame


def compare(study: Study | Source, *, time_limit: float = 60, seed: int = 0) -> "DataFrame":
    """Solve a study with each of its kind's solvers: status, value, gap and time, a row each."""
    import pandas as pd

    loaded = study if isinstance(study, Study) else load(study)
    return pd.DataFrame([dict(row) for row in comparison(loaded, time_limit, seed).rows])


def comparison(
    study: Study, time_limit: float, seed: int, progress: Callable[[str], None] | None = None
) -> Table:
    """The table of solvers. One that cannot take the study says why in its row."""
    solvers = kind_named(study.kind).solvers
    alone = replace(study, plan=Plan())
    objective = study.inputs.goal.canonical().objective
    value = Column("value", "Value")
    rows: list[Record] = []
    for solver in solvers:
        started = time.perf_counter()
        try:
            result = solve(alone, solver, 1, time_limit=time_limit, seed=seed, progress=progress)
        except StudyError as error:
            if solver == "auto":
                raise
            rows.append({"solver": solver, "status": "refused", "note": error.faults[0].message})
            continue
        measures = headline_measures(result)
        key = objective or next(iter(measures), "")
        if shown := next((column for column in result.measures if column.key == key), None):
            value = replace(shown, key="value")
        rows.append(
            {
                "solver": solver,
                "status": result.status,
                "value": measures.get(key),
                "gap": result.solver.gap,
                "seconds": result.solver.seconds,
                "total_seconds": time.perf_counter() - started,
                "note": f"used {result.solver.name}" if solver == "auto" else "",
            }
        )
    columns = (
        *(Column("solver", "Solver", "text"), Column("status", "Status", "text"), value),
        *(Column("gap", "Gap", "share"), Column("seconds", "Search (s)")),
        *(Column("total_seconds", "In all (s)"), Column("note", "Note", "text")),
    )
    caption = "The gap is to the bound that the solver proved. In all includes loading its library."
    return Table("solvers", "Solvers compared", columns, rows, caption)
