"""Branch and bound, a whole level of partial designs at a time.

Each round sweeps the levels and keeps at most so many nodes, those with the best bounds. A round
that had to leave none out has proved the ranking. Otherwise the next is wider, has finer bounds
and starts from the designs found. The last round comes back to whatever it sets aside.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.branching.bounds import Bounds
from solvers.branching.growth import children, distinguished, node_size
from solvers.branching.problem import CoupledProblem, Nodes
from solvers.branching.ranking import Ranking
from solvers.choice import Search, Solution, Status

SOLVER = "branch-and-bound"
INTERRUPTED = "The search was interrupted."

#: The most entries of the nodes that are held before the worse ones are set aside: 100 MB.
_MOST_ENTRIES = 12_000_000
_FIRST_WIDTH, _GROWTH = 48, 8
#: Seconds past the time limit that the first round may take, so that there is a design to give.
_GRACE = 1.0


class OutOfTimeError(Exception):
    """The time limit has passed."""


def solve(problem: CoupledProblem, search: Search) -> Solution:
    """The best designs, as options by level. A time limit or an interrupt gives those so far."""
    began = time.perf_counter()
    if not all(map(len, problem.options)):
        none = np.zeros((0, len(problem.options)), dtype=np.int64)
        return Solution(none, "infeasible", None, None, 0.0, SOLVER)
    run, notes = _Run(problem.narrowed(search.top), search, began), []
    try:
        run.prove()
    except OutOfTimeError:
        notes.append(f"The search stopped at its time limit of {search.time_limit:g} s.")
    except KeyboardInterrupt:
        notes.append(INTERRUPTED)
    chosen = run.ranking.best[0]
    status: Status = "optimal" if len(chosen) else "infeasible"
    if notes:
        status = "feasible" if len(chosen) else "unknown"
    bound, gap = run.bound_and_gap()
    return Solution(chosen, status, bound, gap, time.perf_counter() - began, SOLVER, tuple(notes))


class _Run:
    def __init__(self, problem: CoupledProblem, search: Search, began: float) -> None:
        self.problem, self.search = problem, search
        self.ranking = Ranking(problem, search.top)
        self._began, self._reported, self._grace = began, began, _GRACE
        self._widest = max(64, _MOST_ENTRIES // (4 * node_size(problem)))
        #: No design that the ranking has yet to be offered has a lower objective.
        self._unseen = -math.inf

    def prove(self) -> None:
        """Widen the search until it has covered everything."""
        width = max(_FIRST_WIDTH, 2 * self.search.top)
        while self._unseen < math.inf:
            bounds = Bounds(self.problem, self.ranking.limits, 2 * width, self._check)
            if width < self._widest:
                self._beam(bounds, width)
            else:
                self._exhaust(bounds)
            width, self._grace = width * _GROWTH, 0.0

    def bound_and_gap(self) -> tuple[float | None, float | None]:
        """What is proved of the objective, and how far the best design is from it."""
        values = self.ranking.best[1]
        best = float(values[0, 0]) if len(values) else math.inf
        bound = min(best, self._unseen)
        if not math.isfinite(bound):
            return None, None
        if bound == best:
            return bound, 0.0
        return bound, (best - bound) / abs(best) if 0 < abs(best) < math.inf else None

    def _beam(self, bounds: Bounds, width: int) -> None:
        aside: list[tuple[float, Ints]] = []
        self._dive(bounds, np.zeros((1, 0), dtype=np.int64), width, aside, resumed=False)
        self._unseen = max(self._unseen, min((low for low, _ in aside), default=math.inf))

    def _exhaust(self, bounds: Bounds) -> None:
        aside = [(-math.inf, np.zeros((1, 0), dtype=np.int64))]
        while aside:
            self._dive(bounds, aside.pop()[1], self._widest, aside, resumed=True)
            self._unseen = max(self._unseen, min((low for low, _ in aside), default=math.inf))

    def _dive(
        self,
        bounds: Bounds,
        chosen: Ints,
        width: int,
        aside: list[tuple[float, Ints]],
        resumed: bool,
    ) -> None:
        """Follow the best `width` nodes to the last level; put the others aside with a bound."""
        nodes = self.ranking.promising(bounds, Nodes.of(self.problem, chosen))
        while len(nodes) and nodes.level < len(self.problem.options):
            kept: list[Nodes] = []
            for part in self._next_level(bounds, nodes):
                merged = distinguished(self.problem, Nodes.joined([*kept, part]), self.search.top)
                if len(merged) > width:
                    order, lows = self._best_first(bounds, merged)
                    for start in reversed(
                        range(width, len(order), width if resumed else len(order))
                    ):
                        rows = order[start : start + width * resumed]
                        aside.append((float(lows[start]), merged.chosen[rows]))
                    merged = merged.take(order[:width])
                kept = [merged]
            if not kept:
                return
            nodes = kept[0]

    def _next_level(self, bounds: Bounds, nodes: Nodes) -> Iterator[Nodes]:
        """The promising children, in parts that fit in memory. Complete ones are ranked instead."""
        parts, count = [], 0
        for batch in children(self.problem, bounds, nodes, self.ranking.limits):
            self._check()
            batch = self.ranking.promising(bounds, batch)
            if not len(batch):
                continue
            if batch.level == len(self.problem.options):
                self.ranking.offer(batch)
                continue
            parts.append(batch)
            count += len(batch)
            if count > 3 * self._widest:
                yield Nodes.joined(parts)
                parts, count = [], 0
        if parts:
            yield Nodes.joined(parts)

    def _best_first(self, bounds: Bounds, nodes: Nodes) -> tuple[Ints, Floats]:
        """The order of the nodes' promise, and their bounds on the objective in that order."""
        limits: list[Floats | float] = list(self.ranking.limits)
        lows = bounds.objective(nodes, limits)
        others = [bounds.lowest(p, nodes, limits) for p in range(1, self.problem.ranked)]
        order = np.lexsort([*others[::-1], lows])
        return order, lows[order]

    def _check(self) -> None:
        """Stop at the time limit, and report about once a second."""
        now, search = time.perf_counter(), self.search
        if search.time_limit is not None and now - self._began > search.time_limit + self._grace:
            raise OutOfTimeError
        if search.progress and now - self._reported > 1:
            self._reported, gap = now, self.bound_and_gap()[1]
            found = "no design yet" if gap is None else f"gap {100 * gap:.3g} %"
            search.progress(f"Branch and bound: {now - self._began:.0f} s, {found}")
