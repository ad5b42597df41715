import numpy as np
import pytest

from problems.weak_elements.clusters import groupings, weak_share, weak_share_over_slopes

NAMES = np.array(["T1", "F1", "F2", "F3", "F5"])
CHANCES = [0.327, 0.297, 0.057, 0.077, 0.437]
PUBLISHED = np.c_[[-0.376, 0.0129, -0.585, -0.032, 0.0176], CHANCES]


def sets(grouping):
    return [" ".join(NAMES[grouping.cluster == number]) for number in range(3)]


@pytest.mark.parametrize("seed", range(3))
def test_raw_features_have_the_published_grouping_only_as_a_local_optimum(seed):
    best, local = groupings(PUBLISHED, 3, False, seed)
    assert (best.objective, local.objective) == pytest.approx((0.051312, 0.052075), abs=1e-5)
    assert (sets(best), sets(local)) == (["T1", "F1 F3 F5", "F2"], ["F1 F5", "T1 F2", "F3"])


def test_standardised_features():
    found = groupings(PUBLISHED, 3, True, 0, starts=300)
    assert found[0].objective == pytest.approx(1.495774, abs=1e-5)
    assert sets(found[0]) == ["T1 F1 F5", "F3", "F2"]
    assert weak_share(found) == pytest.approx([0.64, 1, 0, 0.36, 1], abs=0.08)


@pytest.mark.parametrize("standardise", [True, False])
def test_slopes_from_the_published_intervals_give_one_weak_set(standardise):
    points = np.c_[[-0.1014, 0.0071, -0.4463, -0.0215, 0.0113], CHANCES]
    assert weak_share(groupings(points, 3, standardise, 0)).tolist() == [1, 1, 0, 0, 1]


def test_too_few_distinct_points_or_equal_probabilities_give_no_grouping():
    assert groupings(PUBLISHED[[0, 1, 2, 2, 2]], 3, True, 0) == []
    assert groupings(np.c_[PUBLISHED[:, 0], np.full(5, 0.1)], 3, True, 0) == []


def test_only_a_feeder_with_an_uncertain_slope_wavers():
    points = np.array([[0, 0.5], [0.01, 0.52], [0, 0.3], [1, 0.1], [1.01, 0.11]])
    spans = points[:, [0, 0]].copy()
    spans[2] = (0, 1)
    shares = weak_share_over_slopes(points, spans, 2, True, 0)
    assert shares[[0, 1, 3, 4]].tolist() == [1, 1, 0, 0] and 0.25 < shares[2] < 0.75
