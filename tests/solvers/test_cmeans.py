import numpy as np
import pytest
import skfuzzy

from solvers import cmeans

# The published five feeders, T1, F1, F2, F3 and F5, and the published start.
POINTS = np.array(
    [[-0.376, 0.327], [0.0129, 0.297], [-0.585, 0.057], [-0.032, 0.077], [0.0176, 0.437]]
)
START = np.array(
    [[0.35, 0.4, 0.25], [0.5, 0.2, 0.3], [0.15, 0.75, 0.1], [0.45, 0.2, 0.35], [0.55, 0.25, 0.2]]
).T


def close(values):
    return pytest.approx(np.array(values), abs=2e-4)


def test_one_step_from_the_published_start():
    step = cmeans.iterate(POINTS, START)
    assert step.centres == close([[-0.0635, 0.2926], [-0.4496, 0.1464], [-0.0966, 0.2297]])
    assert (
        close(
            [
                [0.2115, 0.5497, 0.2388],
                [0.7251, 0.0180, 0.2569],
                [0.0682, 0.8485, 0.0833],
                [0.3342, 0.0886, 0.5773],
                [0.6329, 0.0573, 0.3097],
            ]
        )
        == step.memberships.T
    )


def test_convergence_from_the_published_start():
    end = cmeans.converge(POINTS, START)
    assert end.objective == pytest.approx(0.052075, abs=1e-5)
    assert end.centres == close([[0.0010, 0.3711], [-0.5375, 0.1182], [-0.0481, 0.0918]])
    assert (
        close(
            [
                [0.2530, 0.5232, 0.2239],
                [0.8774, 0.0148, 0.1078],
                [0.0131, 0.9668, 0.0200],
                [0.0054, 0.0018, 0.9927],
                [0.9536, 0.0107, 0.0357],
            ]
        )
        == end.memberships.T
    )
    assert end.memberships.argmax(axis=0).tolist() == [1, 0, 1, 2, 0]


@pytest.mark.parametrize(("size", "clusters"), [(12, 2), (60, 3), (200, 5)])
def test_restarts_end_where_scikit_fuzzy_does_from_the_same_starts(size, clusters):
    points = np.random.default_rng(size).normal(size=(size, 2))
    random, expected = np.random.default_rng(7), []
    for _ in range(8):
        start = random.random((clusters, size))
        ends = skfuzzy.cmeans(points.T, clusters, 2, 1e-11, 3000, init=start / start.sum(axis=0))
        expected.append((ends[4][-1], ends[1]))
    found = cmeans.partitions(points, clusters, starts=8, seed=7)
    objectives = [partition.objective for partition in found for _ in range(partition.starts)]
    assert objectives == pytest.approx(sorted(objective for objective, _ in expected), rel=1e-8)
    best = min(expected, key=lambda end: end[0])[1]
    assert np.sort(found[0].memberships, axis=0) == pytest.approx(np.sort(best, axis=0), abs=1e-5)


def test_a_point_on_two_centres_is_shared_equally():
    points = np.array([[0.0], [4.0]])
    step = cmeans.iterate(points, np.array([[0.5, 0], [0.5, 0], [0, 1]]))
    assert step.memberships == pytest.approx(np.array([[0.5, 0], [0.5, 0], [0, 1]]))


def test_standardising_zeroes_a_constant_feature_and_keeps_a_tiny_one():
    points = np.array([[0.1, 1e-200, 0], [0.1, 3e-200, 0]] * 3)
    assert cmeans.standardised(points) == pytest.approx(np.array([[0, -1, 0], [0, 1, 0]] * 3))
