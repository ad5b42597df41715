import math

import numpy as np
import pytest
from scipy import stats

from problems.lifetimes import Lifetime

MEAN = 1000
VARIANCE = math.log1p(0.8**2)
LAWS = [
    (Lifetime(MEAN), stats.expon(scale=MEAN)),
    (Lifetime(MEAN, "weibull", 2), stats.weibull_min(2, scale=MEAN / math.gamma(1.5))),
    (Lifetime(MEAN, "gamma", 0.5), stats.gamma(0.5, scale=2 * MEAN)),
    (
        Lifetime(MEAN, "lognormal", 0.8),
        stats.lognorm(math.sqrt(VARIANCE), scale=MEAN * math.exp(-VARIANCE / 2)),
    ),
    (Lifetime(MEAN, "dn", 0.8), stats.invgauss(0.64, scale=MEAN / 0.64)),
]


@pytest.mark.parametrize(("ours", "reference"), LAWS)
def test_both_tails_keep_their_digits(ours, reference):
    hours = np.geomspace(5, 20 * MEAN, 30)
    assert reference.mean() == pytest.approx(MEAN)
    np.testing.assert_allclose(ours.cdf(hours), reference.cdf(hours), rtol=1e-9)
    np.testing.assert_allclose(ours.survival(hours), reference.sf(hours), rtol=1e-9)
    np.testing.assert_allclose(ours.density(hours), reference.pdf(hours), rtol=1e-9)
    assert (ours.cdf(0), ours.cdf(math.inf)) == (0, 1)
