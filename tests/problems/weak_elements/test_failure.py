import math

import numpy as np
import pytest
from scipy import stats

from problems.weak_elements.failure import probability
from problems.weak_elements.study import WeakElementsStudy


def fleet(*rows, **keys):
    elements = [{"feeder": "F", "element": i, **row} for i, row in enumerate(rows)]
    study = WeakElementsStudy.model_validate({"elements": elements, **keys})
    assert not list(study.faults())
    return study.assessed()


def chance(p, **cells):
    return {"cdf_now": 0, "cdf_end": p, **cells}


@pytest.mark.parametrize(
    ("cells", "prior", "posterior"),
    [
        ((0.512, 0.575, 0.245, 0.693), 0.129, 0.050),
        ((0.512, 0.575, 0.414, 0.428), 0.129, 0.125),
        ((0.512, 0.575, 0.658, 0.244), 0.129, 0.285),
        ((0.745, 0.765, 0.444, 0.415), 0.078, 0.083),
        ((0.595, 0.600, 0.445, 0.413), 0.012, 0.013),
        ((0.975, 0.985, 0.248, 0.658), 0.400, 0.200),
        ((0.870, 0.880, 0.248, 0.671), 0.077, 0.030),
        ((0.900, 0.913, 0.245, 0.658), 0.130, 0.053),
        ((0.2, 0.6, 0, 0.5), 0.5, 0),
        ((0.2, 0.6, 0.5, 0), 0.5, 1),
        ((0.2, 1, 0.1, 0.9), 1, 1),
        ((0.2, 0.2, 0.9, 0.1), 0, 0),
    ],
)
def test_published_and_extreme_updates(cells, prior, posterior):
    keys = ("cdf_now", "cdf_end", "likelihood_failure", "likelihood_survival")
    found = fleet(dict(zip(keys, cells, strict=True)))
    assert probability(found.prior)[0] == pytest.approx(prior, abs=1e-3)
    assert found.failure_probability[0] == pytest.approx(posterior, abs=1e-3)


@pytest.mark.parametrize(
    ("chances", "expected"),
    [
        ((0.2, 0.035, 0.083, 0.05), 0.327),
        ((0.173, 0.029, 0.125), 0.297),
        ((0.03, 0.009, 0.019), 0.057),
        ((0.053, 0.013, 0.013), 0.077),
        ((0.204, 0.011, 0.285), 0.437),
    ],
)
def test_published_feeders(chances, expected):
    assert fleet(*map(chance, chances)).failure_probability[0] == pytest.approx(expected, abs=1e-3)


def test_tiny_probabilities_keep_their_digits():
    found = fleet(chance(1e-20), chance(1e-20, likelihood_failure=0.6, likelihood_survival=0.3))
    assert found.failure_probability[0] / 3e-20 == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize(
    ("cells", "law"),
    [
        ({}, stats.expon(scale=40)),
        ({"life": "weibull", "shape": 3}, stats.weibull_min(3, scale=40 / math.gamma(4 / 3))),
        ({"life": "gamma", "shape": 0.5}, stats.gamma(0.5, scale=80)),
    ],
)
def test_a_lifetime_gives_the_conditional_chance_and_that_of_a_new_element(cells, law):
    found = fleet({"age": "35 y", "mtbf": "40 y", **cells}, horizon="2 y")
    assert found.failure_probability[0] == pytest.approx(1 - law.sf(37) / law.sf(35))
    assert found.expected_loss([0]) == pytest.approx(law.cdf(2))


def test_likelihoods_come_before_a_condition_and_that_before_readings():
    bad = {
        "resistance": 19,
        "test_voltage": 5,
        "leakage": 340,
        "load_factor": 0.11,
        "temperature": 34,
    }
    stated = {"likelihood_failure": 1, "likelihood_survival": 3}
    found = fleet(
        chance(0.5, **bad), chance(0.5, **bad, condition=0.9), chance(0.5, condition=0.1, **stated)
    )
    odds = [math.exp(5.5 * (0.5 - 0.2933)), math.exp(5.5 * (0.5 - 0.9)), 1 / 3]
    assert np.expm1(found.hazard) == pytest.approx(odds, rel=1e-3)


def test_a_feeder_fails_as_often_as_simulated_ones_that_show_the_same_condition():
    random, size = np.random.default_rng(0), 400_000
    life = 40 / math.gamma(4 / 3) * random.weibull(3, (2, size))
    fails = life < np.array([[35], [25]]) + 5
    shows = random.random(size) < np.where(fails[0], 0.7, 0.3)
    alike = (life > [[35], [25]]).all(axis=0) & shows
    law = {"mtbf": "40 y", "life": "weibull", "shape": 3}
    seen = {"likelihood_failure": 0.7, "likelihood_survival": 0.3}
    found = fleet({"age": "35 y", **law, **seen}, {"age": "25 y", **law}, horizon="5 y")
    assert found.failure_probability[0] == pytest.approx(fails.any(axis=0)[alike].mean(), abs=0.006)


def test_the_loss_avoided_by_one_element_allows_for_the_others():
    found = fleet(chance(1), chance(0.3), {"age": "9 y", "mtbf": "2 y"})
    expected = [found.expected_loss() - found.expected_loss([row]) for row in range(3)]
    assert found.loss_avoided == pytest.approx(expected) and expected[0] > 0.5
