import math

import numpy as np
import pytest
from scipy import integrate, stats

from problems.lifetimes import Lifetime
from problems.sampling import draw, draw_remaining, law_table

LAWS = [("exponential", 1), ("weibull", 2.5), ("gamma", 0.6), ("lognormal", 0.8), ("dn", 0.7)]


def sample(function, lifetime):
    rng, (row,) = np.random.default_rng(1), law_table([lifetime])
    return [function(rng, *row) for _ in range(4000)]


@pytest.mark.parametrize(("law", "shape"), LAWS)
def test_new_lives_follow_their_law(law, shape):
    lifetime = Lifetime(50.0, law, shape)
    assert stats.kstest(sample(draw, lifetime), lifetime.cdf).pvalue > 0.001


@pytest.mark.parametrize(("law", "shape"), LAWS)
def test_remaining_lives_follow_the_integral_of_survival(law, shape):
    lifetime, hours = Lifetime(50.0, law, shape), np.linspace(0, 2000, 20001)
    cdf = integrate.cumulative_trapezoid(lifetime.survival(hours), hours, initial=0) / 50
    lives = sample(draw_remaining, lifetime)
    assert stats.kstest(lives, lambda t: np.interp(t, hours, cdf)).pvalue > 0.001


def test_a_unit_that_never_fails_lives_for_ever():
    assert set(sample(draw_remaining, Lifetime(math.inf))) == {math.inf}
