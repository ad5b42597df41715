"""Mean lives against closed forms."""

import math

import numpy as np
import pytest

from problems.lifetimes import SHAPES, Lifetime
from problems.redundancy.convolution import sum_of_all
from problems.redundancy.coupled.quadrature import mean_lives

LAWS = [
    ("exponential", 1),
    *((law, shape) for law, (low, high) in SHAPES.items() for shape in (low, 0.5, 3, high)),
]


@pytest.mark.parametrize(("law", "shape"), LAWS)
@pytest.mark.parametrize("mean", [1e-7, 1234.5, 1e24])
def test_every_law_gives_back_its_mean(law, shape, mean):
    life = Lifetime(mean, law, shape)
    found = mean_lives(lambda hours: life.cumulative_hazard(hours)[None])
    assert found == pytest.approx([mean], rel=1e-10, abs=0)


@pytest.mark.parametrize("shape", [0.1, 0.7, 4, 100])
def test_copies_of_a_weibull_life_shorten_it_by_their_root(shape):
    copies, life = np.array([1, 12, 5000]), Lifetime(1e5, "weibull", shape)
    found = mean_lives(lambda hours: copies[:, None] * life.cumulative_hazard(hours))
    assert found == pytest.approx(1e5 * copies ** (-1 / shape), rel=1e-10, abs=0)


def test_a_rare_long_life_is_not_missed():
    def hazard(hours):
        return -np.logaddexp(math.log1p(-1e-9) - hours, math.log(1e-9) - hours / 1e18)[None]

    assert mean_lives(hazard) == pytest.approx([1 + 1e9], rel=1e-10)


def test_a_life_that_may_never_end_is_infinite_beside_finite_ones():
    def hazard(hours):
        return np.array(
            [0 * hours, -np.log(0.5 + 0.5 * np.exp(-hours)), hours / 50, hours * np.inf]
        )

    assert mean_lives(hazard).tolist() == [math.inf, math.inf, 50, 0]


def test_a_round_mean_comes_out_round():
    assert mean_lives(lambda hours: hours[None] / 100_000).tolist() == [100_000]


def test_a_sudden_end_is_not_given_a_rough_mean():
    assert np.isnan(mean_lives(lambda hours: np.where(hours < 777, 0, np.inf)[None])).all()


@pytest.mark.parametrize("scale", [1, 37, 1000, 1400])
def test_sums_that_agree_by_coincidence_do_not_end_the_refining(scale):
    life = sum_of_all([Lifetime(0.8), Lifetime(0.9, "weibull", 2), Lifetime(1, "lognormal", 0.01)])
    found = mean_lives(lambda hours: life.cumulative_hazard(hours / scale)[None])
    assert found == pytest.approx([2.7 * scale], rel=2e-9, abs=0)
