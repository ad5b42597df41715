"""A choice problem as a Pyomo model, and that model as a file."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from solvers.arrays import Floats, Ints
from solvers.choice.methods import solve
from solvers.choice.problem import ChoiceProblem, Search
from solvers.choice.standard import is_decimal

#: A sum that is not decimal is written so that its limit, or its optimum, has this many digits.
_DIGITS = 5
#: Written for entries beyond it, infinite ones too; no good design has such an entry.
_LARGEST = 1e12
_SECONDS_TO_SCALE = 10.0


def choice_model(
    sizes: Ints,
    copies: Ints,
    objective: tuple[str, Floats],
    rows: Mapping[str, tuple[Floats, float]],
) -> Any:
    """`take[stage, option]`, both counted from 1, says how many of a stage's copies take it."""
    model = pyo.ConcreteModel(name="choice")
    index = [(s + 1, o + 1) for s, size in enumerate(sizes.tolist()) for o in range(size)]
    counts = copies.tolist()
    model.take = pyo.Var(
        index, domain=pyo.NonNegativeIntegers, bounds=lambda _, s, o: (0, counts[s - 1])
    )
    take = list(model.take.values())
    starts = np.append(0, sizes.cumsum()).tolist()
    model.stage = pyo.Constraint(
        range(1, len(counts) + 1),
        rule=lambda _, s: LinearExpression(take[starts[s - 1] : starts[s]]) == counts[s - 1],
    )
    model.add_component(f"least_{objective[0]}", pyo.Objective(expr=_sum(objective[1], take)))
    for name, (entries, limit) in rows.items():
        model.add_component(f"limit_{name}", pyo.Constraint(expr=_sum(entries, take) <= limit))
    return model


def exclude(model: Any, designs: Sequence[Ints]) -> None:
    """Rule out designs, each given as its value of every `take`: one of these must be less."""
    take = list(model.take.values())
    model.fewer = pyo.VarList(domain=pyo.Binary)
    model.excluded = pyo.ConstraintList()
    for counts in designs:
        signs = []
        for option in counts.nonzero()[0]:
            variable, count = take[option], int(counts[option])
            if variable.ub == 1:
                signs.append(1 - variable)
            else:
                signs.append(fewer := model.fewer.add())
                model.excluded.add(variable + (variable.ub - count + 1) * fewer <= variable.ub)
        model.excluded.add(sum(signs) >= 1)


def write_model(problem: ChoiceProblem, path: Path) -> None:
    """Write LP or MPS, by the suffix. A row scaled by a power of ten says so in its name."""
    suffix = path.suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise ValueError(f'"{path.name}" must end in .lp or .mps.')
    sizes = np.diff(problem.starts)
    if not sizes.all():
        raise ValueError(f"Stage {sizes.argmin() + 1} has no option, so there is no model.")
    objective = problem.sums[:, problem.objective]
    best = solve(problem, "auto", Search(time_limit=_SECONDS_TO_SCALE)).choices
    optimum = float(objective[best[0]].sum()) if len(best) else 0.0
    name, entries, _ = _scaled(problem.names[problem.objective], objective, optimum)
    rows = {}
    for column in np.flatnonzero(problem.limits < np.inf):
        row = _scaled(problem.names[column], problem.sums[:, column], problem.limits[column])
        rows[row[0] if row[0] not in rows else f"{row[0]}_{column}"] = row[1:]
    model = choice_model(sizes, np.ones_like(sizes), (name, entries), rows)
    if suffix == ".mps":
        ProblemWriter_mps()(model, str(path), lambda _: True, {"symbolic_solver_labels": True})
    else:
        with path.open("w", encoding="ascii") as file:
            LPWriter().write(model, file, symbolic_solver_labels=True)


def _scaled(name: str, entries: Floats, total: float) -> tuple[str, Floats, float]:
    """A sum and a total of it, at a size that other solvers' tolerances do not swallow."""
    name = re.sub(r"[^A-Za-z0-9]", "_", name)[:100]
    sizes = np.abs(entries[np.isfinite(entries) & (entries != 0)])
    if not len(sizes) or is_decimal(sizes):
        largest = max(_LARGEST, float(sizes.sum()))
        return name, entries.clip(-largest, largest), max(float(f"{total:.12g}"), -largest)
    size = abs(total) if 0 < abs(total) < math.inf else sizes.min()
    power = min(300, max(0, _DIGITS - 1 - math.floor(math.log10(size))))
    if power:
        name, total = f"{name}_x1e{power}", total * 10.0**power
    largest = max(_LARGEST, 1e3 * size)
    return name, (entries * 10.0**power).clip(-largest, largest), max(float(total), -largest)


def _sum(entries: Floats, variables: list[Any]) -> Any:
    terms = zip(entries.tolist(), variables, strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms])
