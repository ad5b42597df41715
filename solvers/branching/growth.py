"""From the partial designs of one level to those of the next."""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats
from solvers.branching.bounds import Bounds
from solvers.branching.problem import CoupledProblem, Nodes, grades
from solvers.choice.dominance import NOISE

#: Entries of state worked on at a time, so that they stay in the processor's cache.
_BATCH = 200_000
#: Fewer nodes than this are not worth loading the compiler for.
_FEW_NODES = 1_500


def node_size(problem: CoupledProblem) -> int:
    """The most entries that one node holds."""
    levels = range(len(problem.options) + 1)
    return max(level + sum(m.size(level) for m in problem.measures) for level in levels)


def children(
    problem: CoupledProblem, bounds: Bounds, nodes: Nodes, limits: Floats
) -> Iterator[tuple[Nodes, int]]:
    """Every node with every option for which the sums alone leave room.

    They come in batches, each with the number of nodes dealt with so far.
    """
    level, options = nodes.level, problem.options[nodes.level]
    size = sum(measure.size(level + 1) for measure in problem.measures)
    step = max(1, _BATCH // (size * len(options)))
    for start in range(0, len(nodes), step):
        batch = nodes.take(slice(start, start + step))
        fits = np.ones((len(batch), len(options)), dtype=bool)
        for place, measure in problem.sums.items():
            if limits[place] < np.inf:
                least = measure.amounts[options] + bounds.unlimited[place][level + 1][0, 0]
                fits &= batch.states[place] + least <= limits[place]
        parents, picks = np.nonzero(fits)
        chosen = np.column_stack([batch.chosen[parents], options[picks]])
        pairs = zip(problem.measures, batch.states, strict=True)
        states = tuple(m.advance(level, state, parents, options[picks]) for m, state in pairs)
        yield Nodes(chosen, states), start + len(batch)


def distinguished(problem: CoupledProblem, nodes: Nodes, top: int, ranking: bool = True) -> Nodes:
    """Drop nodes that `top` others match or beat whatever follows. Some of them may remain.

    In a `ranking`, a lead in a sum settles the order, so that later tie-breaks do not count.
    """
    if len(nodes) < _FEW_NODES:
        return nodes
    from solvers.branching.overshadowing import survivors  # Numba is slow to import

    pairs = zip(problem.measures, nodes.states, strict=True)
    standings = [measure.standing(nodes.level, states) for measure, states in pairs]
    lead = min(problem.sums, default=0)
    grade = grades(standings[lead][:, 0], NOISE)
    places = [place for place in range(len(standings)) if place != lead or not problem.sums]
    settled = [p for p in places if ranking and problem.sums and p > lead]
    settled = [place for place in settled if problem.limits[place] == np.inf]
    always = [standings[place] for place in places if place not in settled] or [standings[lead]]
    # Every measure's first column goes ahead, since those tell most rows apart.
    columns = [*(s[:, :1] for s in always), *(s[:, 1:] for s in always)]
    standing = np.hstack([*columns, *(standings[place] for place in settled)])
    totals = [standings[place].sum(axis=1) for place in reversed(places)]
    order = np.lexsort([*totals, grade])
    compared = sum(column.shape[1] for column in columns)
    return nodes.take(order[survivors(standing[order], grade[order], compared, top)])
