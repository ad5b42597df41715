"""The time left, the risk and the latest start, against sampling and closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from problems.lifetimes import Lifetime
from problems.prognosis.forecast import Outlook, TimeLeft
from solvers.drift.bend_fit import Fit

WEIGHTS = np.array([0.7, 0.3])
LINES = np.array([[5.0, 0.1], [6.0, 0.13]])
SPREADS = np.array([[[0.09, 0.003], [0.003, 2e-4]], [[0.16, 0.005], [0.005, 3e-4]]])
REPAIR = stats.lognorm(math.sqrt(math.log(1.25)), scale=48 / math.sqrt(1.25))


@pytest.fixture(scope="module")
def sampled_hours():
    draws = [
        stats.multivariate_t(line, spread, df=40).rvs(int(400_000 * weight), random_state=1)
        for weight, line, spread in zip(WEIGHTS, LINES, SPREADS, strict=True)
    ]
    level, slope = np.concatenate(draws).T
    return np.where(slope > 0, (15 - level) / slope, np.inf) - 2


@pytest.mark.parametrize("sign", [1, -1])
def test_the_time_left_and_its_risk_match_sampled_lines(sampled_hours, sign):
    fit = Fit(100.0, WEIGHTS, np.zeros(2), sign * LINES, SPREADS, 40, 1.0)
    left = Outlook(fit, 102.0).time_left(*((None, 15) if sign > 0 else (-15, None)))
    for share in (0.01, 0.05, 0.5, 0.95):
        assert left.quantile(share) == pytest.approx(np.quantile(sampled_hours, share), rel=0.01)
    repair = Lifetime(48, "lognormal", 0.5)
    assert left.risk(repair) == pytest.approx(REPAIR.sf(sampled_hours).mean(), rel=0.01)
    assert left.risk(60.0) == pytest.approx(np.mean(sampled_hours < 60), rel=0.03)
    start = left.latest_start(repair, 0.01)
    assert REPAIR.sf(sampled_hours - start).mean() == pytest.approx(0.01, rel=0.01)


def test_a_slope_of_doubtful_sign_may_never_reach_the_limit():
    spread = np.array([[[1e-6, 0], [0, 1e-4]]])
    fit = Fit(0.0, np.ones(1), np.zeros(1), np.array([[0.0, 0.01]]), spread, 10_000, 1.0)
    left = Outlook(fit, 0.0).time_left(None, 1.0)
    assert left.shares[np.isinf(left.hours)].sum() == pytest.approx(stats.norm.cdf(-1), abs=2e-3)
    assert left.quantile(0.5) == pytest.approx(100, rel=0.01)
    assert left.quantile(0.95) == math.inf


@pytest.mark.parametrize("hours", [0.0, 100.0, 1e7])
def test_a_sure_time_left_gives_the_repair_quantile(hours):
    start = TimeLeft.exactly(hours).latest_start(Lifetime(48, "lognormal", 0.5), 0.01)
    assert hours - start == pytest.approx(REPAIR.isf(0.01), rel=1e-6)
