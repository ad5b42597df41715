"""The peers on a study of `choice_studies`. They share no code with the product.

Each function prepares untimed and returns the search alone, which gives the unreliability found.
"""

import math
from decimal import Decimal
from itertools import groupby, pairwise, product
from typing import Any

import numpy as np

from benchmarks.choice_studies import STUDIES, Study
from benchmarks.harness import Work
from solvers.arrays import Floats


def highspy_model(name: str, presolve: str) -> Work:
    """A binary per undominated option, the objective scaled to a million, both gaps closed."""
    import highspy

    study = STUDIES[name]()
    stages = _options(study)
    sums = np.concatenate(stages)
    count, limits = len(sums), list(study["at_most"].values())
    columns = np.arange(count, dtype=np.int32)
    highs = highspy.Highs()
    settings = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "presolve": presolve}
    for setting, value in settings.items():
        highs.setOptionValue(setting, value)
    highs.addVars(count, np.zeros(count), np.ones(count))
    ones, starts = np.ones(len(stages)), np.cumsum([0, *map(len, stages)])[:-1].astype(np.int32)
    highs.addRows(len(stages), ones, ones, count, starts, columns, np.ones(count))
    for limit, usage in zip(limits, sums.T[1:], strict=True):
        highs.addRow(-np.inf, limit, count, columns, usage)
    size = sum(stage[:, 0].max() for stage in stages)
    for _ in range(3):  # The linear relaxation finds the optimum's size.
        highs.changeColsCost(count, columns, sums[:, 0] * 1e6 / size)
        highs.run()
        size = float(sums[:, 0] @ highs.getSolution().col_value)
    highs.changeColsCost(count, columns, sums[:, 0] * 1e6 / size)
    highs.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))

    def search() -> float:
        highs.clearSolver()
        highs.run()
        return -math.expm1(-sums[:, 0] @ np.rint(highs.getSolution().col_value))

    return search


def repyability_allocation(name: str) -> Work:
    """RePyability's exact `allocate_redundancy`."""
    diagram, arguments = _block_diagram(STUDIES[name]())
    return lambda: 1 - float(diagram.allocate_redundancy(**arguments).reliability)


def repyability_front(name: str) -> Work:
    """RePyability's `redundancy_front`; the answer is its number of points."""
    diagram, arguments = _block_diagram(STUDIES[name]())
    return lambda: len(diagram.redundancy_front(**arguments))


def pymoo_ga(name: str) -> Work:
    """pymoo's GA with a gene per stage, over its undominated options in order of reliability."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    study = STUDIES[name]()
    stages = _options(study)
    sums, sizes = np.concatenate(stages), np.array([len(stage) for stage in stages])
    starts, limits = sizes.cumsum() - sizes, np.array(list(study["at_most"].values()))

    class Allocation(Problem):
        def _evaluate(self, genes: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            totals = sums[starts + genes.astype(int)].sum(axis=1)
            out["F"], out["G"] = totals[:, 0], totals[:, 1:] / limits - 1

    problem = Allocation(n_var=len(stages), n_ieq_constr=len(limits), xl=0, xu=sizes - 1, vtype=int)
    algorithm = GA(
        pop_size=100,
        sampling=IntegerRandomSampling(),
        crossover=UniformCrossover(),
        mutation=PM(prob=1.0, eta=10, vtype=float, repair=RoundingRepair()),
        eliminate_duplicates=True,
    )
    return lambda: -math.expm1(-minimize(problem, algorithm, ("n_gen", 400), seed=0).F[0])


def _stages(study: Study) -> dict[str, list[dict[str, Any]]]:
    by_stage = groupby(study["components"], key=lambda row: row["stage"])
    return {stage: list(rows) for stage, rows in by_stage}


def _options(study: Study) -> list[Floats]:
    """For each stage a row per undominated option, most reliable first: loss, then resources."""
    stages = []
    for rows in _stages(study).values():
        units = np.array(list(product(range(study["max_units"] + 1), repeat=len(rows))))
        allowed = (units.sum(axis=1) >= 1) & (units.sum(axis=1) <= study["max_units"])
        units = units[allowed & (study["mixing"] | ((units > 0).sum(axis=1) == 1))]
        down = np.array([float(1 - Decimal(repr(row["reliability"]))) for row in rows])
        usage = units @ np.array([[row[name] for name in study["at_most"]] for row in rows])
        sums = np.column_stack([-np.log1p(-(down**units).prod(axis=1)), usage.round(2)])
        sums = sums[np.lexsort(sums.T[::-1])]
        stages.append(sums[~np.tril((sums <= sums[:, None]).all(axis=2), -1).any(axis=1)])
    return stages


def _block_diagram(study: Study) -> tuple[Any, dict[str, Any]]:
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    costs = {
        stage: [
            ComponentOption(r["component"], r["reliability"], {n: r[n] for n in study["at_most"]})
            for r in rows
        ]
        for stage, rows in _stages(study).items()
    }
    placeholders = {stage: FixedEventProbability.from_params(0.1) for stage in costs}
    diagram = NonRepairableRBD(list(pairwise(["in", *costs, "out"])), placeholders)
    keys = {name: study[name] for name in ("max_units", "mixing")}
    return diagram, {"costs": costs, "budget": study["at_most"], **keys}
