"""Decision diagrams against truth tables."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from solvers.connection import from_graph, from_paths
from solvers.diagram import FALSE, TRUE, DiagramTooLargeError, conjunction

BRIDGE = [[0, 1], [2, 3], [0, 4, 3], [2, 4, 1]]


def chance(works, off):
    """P(works), in exact arithmetic, by listing every state."""
    total = Fraction(0)
    for state in itertools.product([False, True], repeat=len(off)):
        if works(state):
            weights = (
                1 - Fraction(q) if on else Fraction(q) for on, q in zip(state, off, strict=True)
            )
            total += np.prod(list(weights))
    return total


def check(diagram, works, rng):
    count = len(diagram.order)
    off = 10.0 ** rng.uniform(-12, -0.1, count)
    true = chance(works, off)
    assert diagram.probability(TRUE, off, 1 - off) == pytest.approx(float(true), rel=1e-13, abs=0)
    assert diagram.probability(FALSE, off, 1 - off) == pytest.approx(
        float(1 - true), rel=1e-13, abs=0
    )
    given = [[chance(works, [*off[:v], q, *off[v + 1 :]]) for q in (0, 1)] for v in range(count)]
    pivotal = [float(on - off) for on, off in given]
    assert diagram.pivotal(off, 1 - off) == pytest.approx(pivotal, rel=1e-13, abs=0)
    assert diagram.relevant().tolist() == [p > 0 for p in pivotal]
    assert diagram.essential().tolist() == [off == 0 for _, off in given]


@pytest.mark.parametrize("seed", range(25))
def test_paths_agree_with_the_truth_table(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 7))
    paths = [
        rng.permutation(count)[: rng.integers(1, 5)].tolist() for _ in range(rng.integers(1, 7))
    ]
    check(from_paths(count, paths), lambda on: any(all(on[v] for v in p) for p in paths), rng)


@pytest.mark.parametrize("seed", range(100))
def test_graphs_with_cycles_agree_with_a_search_for_routes(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 9))
    edges = [tuple(edge) for edge in rng.integers(0, count, (2 * count, 2)).tolist()]
    edges += [(count, 0), (count, int(rng.integers(count))), (count - 1, count + 1)]
    graph = nx.DiGraph(edges)
    routes = [route[1:-1] for route in nx.all_simple_paths(graph, count, count + 1)]
    states = np.array(list(itertools.product([0.0, 1.0], repeat=count))).T
    works = [any(state[route].all() for route in routes) for state in states.T]
    assert from_graph(count, edges).probability(TRUE, 1 - states, states).tolist() == works


def test_a_bridge_keeps_its_digits_at_1e_minus_20():
    off = np.full(5, 1e-10)
    expected = 2e-20 + 2e-30 - 5e-40
    failed = from_paths(5, BRIDGE).probability(FALSE, off, 1 - off)
    assert failed == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_conjunction_is_a_series():
    check(conjunction([2, 0, 1]), all, np.random.default_rng(0))


def grid(rows, columns):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(columns, rows)).to_directed()
    count = rows * columns
    ends = [edge for row in range(rows) for edge in ((count, row), (count - 1 - row, count + 1))]
    return count, [*graph.edges, *ends]


def test_a_long_ladder_stays_narrow():
    assert max(map(len, from_graph(*grid(2, 100)).low)) < 10


def test_a_dense_mesh_is_refused(monkeypatch):
    monkeypatch.setattr("solvers.diagram.MOST_WIDTH", 100)
    with pytest.raises(DiagramTooLargeError):
        from_graph(*grid(8, 8))
