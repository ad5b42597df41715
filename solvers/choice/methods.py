"""The table of methods, and what is done before and after any of them."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from solvers.choice import dp
from solvers.choice.moves import Moves
from solvers.choice.problem import ChoiceProblem, Search, Solution
from solvers.choice.race import Race
from solvers.choice.standard import standardise
from solvers.choice.tiers import tiers
from solvers.choice.watch import INTERRUPTED, StoppedError, Watch

#: Each module has `search(race)`, which offers designs and says whether it proved their ranking.
_METHODS = {
    "auto": "solvers.choice.auto",
    "dp": "solvers.choice.dp",
    "highs": "solvers.choice.highs",
    "ga": "solvers.choice.genetic",
    "descent": "solvers.choice.descent",
}
SOLVERS = tuple(_METHODS)

_PROVED = ("optimal", "infeasible")
_ONLY_FIRST = "No design beats rank 1 in the objective, but ties and later ranks are not proved."


def solve(problem: ChoiceProblem, solver: str, search: Search) -> Solution:
    """The best designs. At the time limit or on Ctrl-C they are the best so far, with a gap."""
    if solver not in _METHODS:
        raise ValueError(f'"{solver}" is not one of the solvers: {", ".join(SOLVERS)}.')
    if np.isnan(problem.sums).any() or np.isnan(problem.limits).any():
        raise ValueError("A sum or a limit of the choice problem is not a number.")
    watch = Watch(search)
    solution = None
    for tier, objective in tiers(problem):
        wanted = search.top - (len(solution.choices) if solution else 0)
        part = _solve_finite(tier, solver, replace(search, top=wanted), watch)
        if objective is not None:
            part = replace(part, bound=objective, gap=0.0 if len(part.choices) else None)
        solution = _joined(solution, part) if solution else part
        if len(solution.choices) == search.top or INTERRUPTED in part.notes:
            break
    assert solution is not None
    return solution


def _solve_finite(problem: ChoiceProblem, solver: str, search: Search, watch: Watch) -> Solution:
    name = "dp" if solver == "auto" else solver
    form = standardise(problem)
    race = form and Race(form, search, watch, name)
    if not race or race.hopeless:
        nothing = np.zeros((0, len(problem.starts) - 1), dtype=np.int64)
        return Solution(nothing, "infeasible", None, None, watch.seconds, name)
    proved = _run(race, solver)
    choices, unit = race.form.origin[race.designs], float(race.form.units[0])
    if proved and not len(choices):
        return Solution(choices, "infeasible", None, None, watch.seconds, race.method)
    if proved:
        race.raise_floor(np.inf)
    elif race.gap == 0:
        race.notes.append(_ONLY_FIRST)
    return Solution(
        choices,
        "optimal" if proved else "feasible" if len(choices) else "unknown",
        race.bound * unit,
        race.gap,
        watch.seconds,
        race.method,
        tuple(race.notes),
    )


def _run(race: Race, solver: str) -> bool:
    """Search, and say whether the ranking is proved."""
    try:
        if import_module(_METHODS[solver]).search(race):
            return True
        # Where the relaxation proves every design of a heuristic best, only their ties are open.
        return race.last is not None and race.last[0] <= race.bound and dp.search(race)
    except StoppedError as stop:
        race.notes.append(str(stop))
    except KeyboardInterrupt:
        race.notes.append(INTERRUPTED)
    rounded = Moves(race.form, race.relaxation).rounded()
    race.offer(np.array([rounded, *race.relaxation.met]))
    return False


def _joined(better: Solution, worse: Solution) -> Solution:
    """One ranking from those of two tiers."""
    choices = np.concatenate([better.choices, worse.choices])
    proved = better.status in _PROVED and worse.status in _PROVED
    lead = worse if better.status == "infeasible" else better
    return replace(
        lead,
        choices=choices,
        status=lead.status if proved else "feasible" if len(choices) else "unknown",
        seconds=worse.seconds,
        notes=tuple(dict.fromkeys(better.notes + worse.notes)),
    )
