"""Good designs early, from a choice problem in which a sum of products is replaced by a tangent.

For any shares π that add to 1, Jensen's inequality gives
    ln Σ_k w_k·exp(-L_k) ≥ Σ_k π_k·(ln(w_k / π_k) - L_k),
which adds over the options and is exact where π is the design's own share of each term.
"""

import math
from collections.abc import Iterator

import numpy as np

from solvers import choice
from solvers.arrays import Floats
from solvers.branching.bounds import Bounds
from solvers.branching.evaluators import Expectation, Sum
from solvers.branching.problem import CoupledProblem, Nodes
from solvers.choice.watch import INTERRUPTED

_ROUNDS = 3


def tangent_designs(
    problem: CoupledProblem, bounds: Bounds, limits: Floats, search: choice.Search
) -> Iterator[Nodes]:
    """Ever better complete designs; none unless exactly one measure is such a sum, to be high."""
    places = [p for p, measure in enumerate(problem.measures) if not isinstance(measure, Sum)]
    product = problem.measures[places[0]] if len(places) == 1 else None
    if not isinstance(product, Expectation) or not product.is_product_to_raise:
        return
    root = Nodes.of(problem, np.zeros((1, 0), dtype=np.int64))
    hoped: list[Floats | float] = [bounds.objective(root, list(limits)), *limits[1:]]
    terms = bounds.prospects(places[0], root, hoped)[0][0]
    options = np.concatenate(problem.options)
    for _ in range(_ROUNDS):
        if not terms.any():
            return
        linear = _linearised(problem, places[0], terms / terms.sum())
        found = choice.solve(linear, "dp", search)
        if INTERRUPTED in found.notes:
            raise KeyboardInterrupt
        if not len(found.choices):
            return
        designs = Nodes.of(problem, options[found.choices])
        yield designs
        before, terms = terms, designs.states[places[0]][0] * product.end()[0]
        if np.allclose(terms, before, rtol=0, atol=1e-9 * np.abs(terms).max()):
            return


def _linearised(problem: CoupledProblem, place: int, shares: Floats) -> choice.ChoiceProblem:
    """The problem with the tangent in that place; a design within its limit keeps the true one."""
    product, used = problem.measures[place], shares > 1e-200
    columns = [measure.demerits[:, 0] for measure in problem.measures]
    columns[place] = product.demerits[:, used] @ shares[used]
    offset = shares[used] @ (np.log(-product.end()[0, used]) - np.log(shares[used]))
    limits = problem.limits.copy()
    limits[place] = offset - math.log(-limits[place]) if limits[place] < 0 else math.inf
    return choice.ChoiceProblem(
        starts=np.cumsum([0, *map(len, problem.options)]),
        sums=np.column_stack(columns)[np.concatenate(problem.options)],
        names=tuple(map(str, range(len(columns)))),
        objective=0,
        limits=limits,
        tie_breaks=tuple(range(1, problem.ranked)),
    )
