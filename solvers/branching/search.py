"""Branch and bound, a whole level of partial designs at a time.

Each round sweeps the levels and keeps at most so many nodes, those with the best bounds. A round
that had to leave none out has proved the ranking. Otherwise the next is wider, has finer bounds
and starts from the designs found. The last round leaves nothing out: where a level outgrows
memory, it goes deeper with a part and comes back for the rest.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats
from solvers.branching.bounds import Bounds
from solvers.branching.growth import children, distinguished, node_size
from solvers.branching.problem import CoupledProblem, Nodes
from solvers.branching.ranking import Ranking
from solvers.branching.tangents import tangent_designs
from solvers.choice import Search, Solution, Status
from solvers.choice.watch import INTERRUPTED, StoppedError, Watch

SOLVER = "branch-and-bound"

#: The most entries of the nodes of one level: 24 MB, and a few times that while it is built.
_MOST_ENTRIES = 3_000_000
_FIRST_WIDTH, _FIRST_CELLS = 64, 128
#: Seconds that the first round may take whatever the time limit, so that there is a design to give.
_GRACE = 1.0
#: The most seconds for each tangent problem, which as a rule takes milliseconds.
_SEEDING = 1.0


def solve(problem: CoupledProblem, search: Search) -> Solution:
    """The best designs, as options by level. A time limit or an interrupt gives those so far."""
    watch = Watch(search)
    if not all(map(len, problem.options)):
        none = np.zeros((0, len(problem.options)), dtype=np.int64)
        return Solution(none, "infeasible", None, None, 0.0, SOLVER)
    run = _Run(problem.narrowed(search.top), search, watch)
    notes: tuple[str, ...] = ()
    try:
        run.prove()
    except StoppedError as reason:
        notes = (str(reason),)
    except KeyboardInterrupt:
        notes = (INTERRUPTED,)
    chosen = run.ranking.best[0]
    status: Status = "optimal" if len(chosen) else "infeasible"
    if notes:
        status = "feasible" if len(chosen) else "unknown"
    return Solution(chosen, status, *run.bound_and_gap(), watch.seconds, SOLVER, notes)


class _Run:
    def __init__(self, problem: CoupledProblem, search: Search, watch: Watch) -> None:
        self.ranking = Ranking(problem, search.top)
        self._problem, self._top, self._watch = problem, search.top, watch
        self._root = np.zeros((1, 0), dtype=np.int64)
        self._widest = max(2 * _FIRST_WIDTH, _MOST_ENTRIES // node_size(problem))
        self._grace = _GRACE
        #: No design that could still take a place has a lower objective.
        self._unseen = -math.inf

    def prove(self) -> None:
        """Widen the search until it has covered everything."""
        width = max(_FIRST_WIDTH, 2 * self._top)
        cells = max(_FIRST_CELLS, 4 * len(self._problem.options))
        for turn in itertools.count():
            bounds = Bounds(
                self._problem, self.ranking.limits, cells, self._check, jointly=turn > 0
            )
            root = Nodes.of(self._problem, self._root)
            self._unseen = max(self._unseen, float(self._best_first(bounds, root, 1)[1][0]))
            if width < self._widest:
                self._beam(bounds, width)
            else:
                self._exhaust(bounds)
            if self._unseen == math.inf:
                return
            if turn == 0:
                self._seed(bounds)
            del bounds  # before the next are built
            width, cells, self._grace = 8 * width, 4 * cells, 0.0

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

    def _seed(self, bounds: Bounds) -> None:
        left = max(self._watch.seconds_left, _GRACE)
        search = Search(self._top, min(_SEEDING, left / 3))
        for designs in tangent_designs(self._problem, bounds, self.ranking.limits, search):
            self.ranking.offer(self.ranking.promising(bounds, designs))
            self._check()

    def _beam(self, bounds: Bounds, width: int) -> None:
        """Follow the best `width` nodes of each level, and note the best bound of the others."""
        nodes, left_out = Nodes.of(self._problem, self._root), math.inf
        while len(nodes):
            parents, nodes = nodes, nodes.take(slice(0))
            for part, _ in self._next_level(bounds, parents):
                nodes = distinguished(self._problem, Nodes.joined([nodes, part]), self._top)
                if len(nodes) > width:
                    nodes, lows = self._best_first(bounds, nodes, width)
                    left_out = min(left_out, float(lows[width]))
        self._unseen = max(self._unseen, left_out)

    def _exhaust(self, bounds: Bounds) -> None:
        """Depth first. Nodes set aside keep only their choices, beside their best bound."""
        aside = [(-math.inf, self._root.astype(np.int32))]
        while aside:
            nodes = Nodes.of(self._problem, aside.pop()[1].astype(np.int64))
            nodes = self.ranking.promising(bounds, nodes)
            while len(nodes):
                parents, lows = self._best_first(bounds, nodes, len(nodes))
                nodes = nodes.take(slice(0))
                for part, done in self._next_level(bounds, parents):
                    nodes = distinguished(self._problem, Nodes.joined([nodes, part]), self._top)
                    if len(nodes) > self._widest and done < len(parents):
                        aside.append((float(lows[done]), parents.chosen[done:].astype(np.int32)))
                        break
            self._unseen = max(self._unseen, min((low for low, _ in aside), default=math.inf))

    def _next_level(self, bounds: Bounds, nodes: Nodes) -> Iterator[tuple[Nodes, int]]:
        """The promising children in parts, each with the number of parents dealt with so far.

        Complete designs go to the ranking instead.
        """
        parts, count = [], 0
        for batch, done in children(self._problem, bounds, nodes, self.ranking.limits):
            self._check()
            batch = self.ranking.promising(bounds, batch)
            if batch.level < len(self._problem.options):
                parts.append(batch)
                count += len(batch)
            elif len(batch):
                self.ranking.offer(batch)
            if count > 2 * self._widest or (count and done == len(nodes)):
                yield Nodes.joined(parts), done
                parts, count = [], 0

    def _best_first(self, bounds: Bounds, nodes: Nodes, count: int) -> tuple[Nodes, Floats]:
        """The `count` most promising nodes, and all their bounds on the objective in order."""
        limits: list[Floats | float] = list(self.ranking.limits)
        lows = bounds.objective(nodes, limits)
        others = [bounds.lowest(place, nodes, limits) for place in range(1, self._problem.ranked)]
        order = np.lexsort([*others[::-1], lows])
        return nodes.take(order[:count]), lows[order]

    def _check(self) -> None:
        if self._watch.seconds >= self._grace:
            self._watch.tick(self._news)

    def _news(self) -> str:
        if not len(self.ranking.best[0]):
            return "Branch and bound: no design yet"
        gap = self.bound_and_gap()[1]
        return "Branch and bound" + ("" if gap is None else f": gap {100 * gap:.3g} %")
