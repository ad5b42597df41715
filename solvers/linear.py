"""Linear programmes with few variables and very many rows, on HiGHS through Pyomo.

At most as many rows bind as there are variables, so HiGHS is given a few rows, then those that
its answer breaks, until it breaks none. That answer is optimal for the whole programme.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from solvers.arrays import Floats, Ints

#: How far a row may be broken. Rows should be scaled so that their terms are about 1.
TOLERANCE = 1e-9
_ROWS_PER_ROUND = 8
_HIGHS_OPTIONS = {
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "presolve": "off",
    "output_flag": False,  # or a change of cost is logged to standard output
}


@dataclass(frozen=True)
class Polyhedron:
    """The points x with `rows @ x <= limits` and `lower <= x <= upper`; bounds may be infinite."""

    rows: Floats
    limits: Floats
    lower: Floats
    upper: Floats


class LinearProgramme:
    """Minimises one cost after another over a polyhedron, keeping the rows it has needed so far.

    The `first_rows` alone must keep each cost bounded.
    """

    def __init__(self, region: Polyhedron, first_rows: Ints) -> None:
        self._region = region
        self._given = np.zeros(len(region.limits), dtype=bool)
        self._model = _variables(pyo.ConcreteModel(), region)
        self._model.cost = pyo.Objective(expr=0)
        self._highs = Highs()
        self._give(first_rows)

    def restrict(self, row: Floats, limit: float) -> None:
        """Require `row @ x <= limit` from now on."""
        self._model.rows.add(_dot(row, self._model) <= limit)

    def minimise(self, cost: Floats) -> Floats:
        """A point of least `cost @ x`. Raises ArithmeticError if HiGHS finds none."""
        self._model.cost.set_value(_dot(cost, self._model))
        while True:
            point = self._solve()
            excess = self._region.rows @ point - self._region.limits
            broken = np.flatnonzero((excess > TOLERANCE) & ~self._given)
            if not broken.size:
                return point
            # The worst rows are often near copies, so take the worst of each run of rows.
            runs = np.array_split(broken, min(_ROWS_PER_ROUND, broken.size))
            self._give(np.array([run[excess[run].argmax()] for run in runs]))

    def _give(self, rows: Ints) -> None:
        for row in rows:
            self.restrict(self._region.rows[row], float(self._region.limits[row]))
        self._given[rows] = True

    def _solve(self) -> Floats:
        answer = self._highs.solve(
            self._model,
            solver_options=_HIGHS_OPTIONS,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
        if answer.solution_status.name != "optimal":
            raise ArithmeticError(f"HiGHS ended with {answer.termination_condition.name}")
        answer.solution_loader.load_vars()
        point = np.array([x.value or 0.0 for x in self._model.x.values()])
        return np.asarray(np.clip(point, self._region.lower, self._region.upper))


def write_programmes(programmes: Mapping[str, tuple[Floats, Polyhedron]], path: Path) -> None:
    """Write named (cost, polyhedron) pairs as one LP or MPS file, whose objective is their sum."""
    model = pyo.ConcreteModel()
    model.part = pyo.Block(list(programmes))
    for name, (_, region) in programmes.items():
        part = _variables(model.part[name], region)
        for row, limit in zip(region.rows, region.limits.tolist(), strict=True):
            part.rows.add(_dot(row, part) <= limit)
    costs = (_dot(cost, model.part[name]) for name, (cost, _) in programmes.items())
    model.cost = pyo.Objective(expr=sum(costs))
    model.write(
        str(path), format=path.suffix[1:].lower(), io_options={"symbolic_solver_labels": True}
    )


def _variables(block: Any, region: Polyhedron) -> Any:
    bounds = [
        tuple(float(end) if math.isfinite(end) else None for end in ends)
        for ends in zip(region.lower, region.upper, strict=True)
    ]
    block.x = pyo.Var(range(len(bounds)), bounds=lambda _, column: bounds[column])
    block.rows = pyo.ConstraintList()
    return block


def _dot(row: Floats, block: Any) -> Any:
    return sum(factor * x for factor, x in zip(row.tolist(), block.x.values(), strict=True))
