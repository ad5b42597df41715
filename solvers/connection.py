"""Decision diagrams of whether a route is open, from path sets or from a directed graph.

Sets of variables are held as the bits of an integer.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from solvers.diagram import Diagram, DiagramTooLargeError, unfold

#: The most comparisons of path sets spent on one variable order: a few seconds.
_MOST_COMPARISONS = 20_000_000

Paths = frozenset[int]
#: The undecided vertices that the source reaches directly or through vertices that are on, then
#: (vertex, those it reaches so) for each undecided vertex that has gained by them.
Reach = tuple[int, tuple[tuple[int, int], ...]]


def from_paths(count: int, paths: Sequence[Sequence[int]]) -> Diagram:
    """True when every variable of some path is on."""
    start = frozenset(_bits(path) for path in paths)
    links = [
        link for path in paths for link in zip([count, *path], [*path, count + 1], strict=True)
    ]

    def build(order: Sequence[int]) -> Diagram:
        comparisons = 0

        def step(left: Paths, variable: int) -> tuple[Paths | bool, Paths | bool]:
            nonlocal comparisons
            bit = 1 << variable
            without = [path for path in left if not path & bit]
            shortened = [path ^ bit for path in left if path & bit]
            if 0 in shortened:
                return frozenset(without) or False, True
            comparisons += len(without) * len(shortened) + 4 * len(left)
            if comparisons > _MOST_COMPARISONS:
                raise DiagramTooLargeError
            minimal = [path for path in without if all(short & ~path for short in shortened)]
            return frozenset(without) or False, frozenset(minimal + shortened)

        return unfold(order, start, step)

    return _narrowest(build, _orders(count, links))


def from_graph(count: int, edges: Sequence[tuple[int, int]]) -> Diagram:
    """True when source `count` reaches sink `count + 1` through vertices that are on."""
    sink = 1 << (count + 1)
    successors = [0] * (count + 2)
    predecessors: list[set[int]] = [set() for _ in range(count + 2)]
    for tail, head in edges:
        if head not in (count, tail) and tail != count + 1:
            successors[tail] |= 1 << head
            predecessors[head].add(tail)

    def build(order: Sequence[int]) -> Diagram:
        later, undecided = {}, sink
        for vertex in reversed(order):
            later[vertex] = undecided
            undecided |= 1 << vertex

        def residue(reached: int, gained: dict[int, int], left: int) -> Reach | bool:
            reached &= left
            if reached & sink or not reached:
                return bool(reached)
            useful = left & ~reached
            gains = ((v, to & useful & ~successors[v] & ~(1 << v)) for v, to in gained.items())
            return reached, tuple(sorted(gain for gain in gains if gain[1]))

        def step(state: Reach, vertex: int) -> tuple[Reach | bool, Reach | bool]:
            reached, gained = state[0], dict(state[1])
            bit, left = 1 << vertex, later[vertex]
            onward = successors[vertex] | gained.pop(vertex, 0)
            off = residue(reached, gained, left)
            if reached & bit:
                return off, residue(reached | onward, gained, left)
            before = predecessors[vertex] | {v for v, to in gained.items() if to & bit}
            gained |= {v: gained.get(v, 0) | onward for v in before if v < count and left >> v & 1}
            return off, residue(reached, gained, left)

        start: Reach = (successors[count], ())
        return unfold(order, start, step)

    return _narrowest(build, _orders(count, edges))


def _bits(variables: Iterable[int]) -> int:
    return sum(1 << variable for variable in set(variables))


def _narrowest(build: Callable[[Sequence[int]], Diagram], orders: Iterable[list[int]]) -> Diagram:
    diagrams = []
    for order in dict.fromkeys(map(tuple, orders)):
        with suppress(DiagramTooLargeError):
            diagrams.append(build(order))
    if not diagrams:
        raise DiagramTooLargeError
    return min(diagrams, key=lambda diagram: sum(map(len, diagram.low)))


def _orders(count: int, links: Iterable[tuple[int, int]]) -> Iterator[list[int]]:
    """Variable orders worth trying: as given, and swept from the source and from the sink."""
    neighbours: list[set[int]] = [set() for _ in range(count + 2)]
    for tail, head in links:
        if tail != head:
            neighbours[tail].add(head)
            neighbours[head].add(tail)
    yield _sweep(neighbours, count, narrow=True)
    yield _sweep(neighbours, count, narrow=False)
    yield _sweep(neighbours, count + 1, narrow=True)
    yield list(range(count))


def _sweep(neighbours: list[set[int]], start: int, narrow: bool) -> list[int]:
    """Breadth first, or if `narrow` always to the vertex that adds least to the border."""
    count = len(neighbours) - 2
    seen = {count, count + 1} | neighbours[start]
    border, order = sorted(v for v in neighbours[start] if v < count), []
    while border:
        vertex = (
            min(reversed(border), key=lambda v: len(neighbours[v] - seen)) if narrow else border[0]
        )
        border.remove(vertex)
        order.append(vertex)
        border += sorted(neighbours[vertex] - seen)
        seen |= neighbours[vertex]
    return order + [vertex for vertex in range(count) if vertex not in seen]
