"""One run of HiGHS on a Pyomo model, with closed gaps, that can be stopped at any moment."""

import math
from collections.abc import Callable
from threading import Event, Thread
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from solvers.arrays import Ints

_SETTINGS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-8,
    "mip_improving_solution_save": True,
}
_SECONDS_BETWEEN_TICKS = 0.05


class HighsRun:
    """`solutions` are values of the model's `take`, and `floor` bounds its objective from below."""

    def __init__(self, model: Any, seed: int) -> None:
        take = list(model.take.values())
        form = LinearStandardFormCompiler().write(model, column_order=take)
        place = {id(variable): column for column, variable in enumerate(form.columns)}
        self._columns = [place[id(variable)] for variable in take]
        self._highs = highspy.Highs()
        for name, value in {**_SETTINGS, "random_seed": seed % 2**31}.items():
            self._highs.setOptionValue(name, value)
        self._highs.passModel(_matrix_model(form))

    def run(self, tick: Callable[[], None], seconds: float) -> None:
        """Solve, calling `tick` meanwhile. Whatever that raises stops HiGHS and is passed on."""
        done = Event()

        def work() -> None:
            try:
                self._highs.run()
            finally:
                done.set()

        self._highs.HandleUserInterrupt = True
        # Presolve heeds its own time limit, but no request to stop.
        self._highs.setOptionValue("time_limit", seconds)
        worker = Thread(target=work, daemon=True)
        worker.start()
        try:
            while not done.wait(_SECONDS_BETWEEN_TICKS):
                tick()
        finally:
            self._highs.cancelSolve()
            done.wait()
            worker.join()

    @property
    def solutions(self) -> list[Ints]:
        """The solutions met on the way, and the last."""
        found = [saved.col_value for saved in self._highs.getSavedMipSolutions()]
        if self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            found.append(self._highs.getSolution().col_value)
        return [np.rint(values).astype(np.int64)[self._columns] for values in found]

    @property
    def floor(self) -> float:
        """What has been proved of the objective: +inf if there is no solution."""
        status, statuses = self._highs.getModelStatus(), highspy.HighsModelStatus
        if status == statuses.kInfeasible:
            return math.inf
        sound = status in (statuses.kOptimal, statuses.kInterrupt, statuses.kTimeLimit)
        bound = float(self._highs.getInfo().mip_dual_bound)
        return bound if sound and math.isfinite(bound) else -math.inf


def _matrix_model(form: Any) -> Any:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = form.A.shape
    lp.col_cost_ = form.c.toarray()[0]
    lp.col_lower_ = np.zeros(lp.num_col_)
    lp.col_upper_ = np.array([variable.ub for variable in form.columns], dtype=float)
    lp.integrality_ = [highspy.HighsVarType.kInteger] * lp.num_col_
    lp.row_lower_ = np.full(lp.num_row_, -np.inf)
    lp.row_upper_ = np.array(form.rhs, dtype=float)
    matrix = form.A.tocsc()
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp
