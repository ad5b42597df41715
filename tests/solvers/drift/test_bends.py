"""The bend scan and fits, against direct regressions on whitened columns."""

import math

import numpy as np
import pytest
from scipy import optimize, signal

from solvers.drift import bend_fit
from solvers.drift.bend_scan import scan_for_bend
from solvers.drift.strays import resolution, tame


def record(length=120, knot=64, slope=0.15, correlation=0.5, seed=0):
    random = np.random.default_rng(seed)
    times = np.cumsum(random.uniform(0.3, 1.7, length))
    noise = signal.lfilter([1], [1, -correlation], random.standard_normal(length))
    return times, 40 + noise + slope * np.maximum(times - times[knot], 0)


def design(times, sloping, knot=None):
    ramp = [] if knot is None else [np.maximum(times - knot, 0)]
    return np.stack([np.ones(len(times)), *[times] * sloping, *ramp], axis=1)


def whitened(columns, correlation):
    first = math.sqrt(1 - correlation**2) * columns[:1]
    return np.concatenate([first, columns[1:] - correlation * columns[:-1]])


def squares(columns, values, correlation=0.0):
    return np.linalg.lstsq(whitened(columns, correlation), whitened(values, correlation))[1][0]


def least_squares(columns, values):
    bounds = (0, 1 - 1 / len(values))
    return optimize.minimize_scalar(lambda c: squares(columns, values, c), bounds=bounds).fun


@pytest.mark.parametrize("sloping", [False, True])
def test_the_evidence_is_the_likelihood_ratio_of_direct_fits(sloping):
    times, values = record(slope=0.4)
    plain = least_squares(design(times, sloping), values)
    bent = least_squares(design(times, sloping, times[64]), values)
    evidence = scan_for_bend(times, values, sloping, 0.0, math.inf)[2]
    assert evidence == pytest.approx((116 - sloping) * math.log(plain / bent), rel=2e-3)


def test_the_scan_never_looks_ahead():
    times, values = record(300, 200, 0.3)
    alarm = scan_for_bend(times, values, False, 0.0, 22.0)[0]
    values[alarm + 1 :] = 0
    assert 200 < alarm == scan_for_bend(times, values, False, 0.0, 22.0)[0]


@pytest.mark.parametrize("sloping", [False, True])
def test_the_least_squares_knot_and_jump_are_those_of_enumeration(sloping):
    times, values = record()
    knots = {k: squares(design(times, sloping, times[k]), values) for k in range(3, 117)}
    assert bend_fit.least_squares_knot(times, values, sloping) == min(knots, key=knots.get)
    jumps = {
        k: squares(design(times[:k], sloping), values[:k])
        + squares(design(times[k:], True), values[k:])
        for k in range(3, 118)
    }
    assert bend_fit.least_squares_jump(times, values, sloping) == min(jumps, key=jumps.get)


@pytest.mark.parametrize("sloping", [False, True])
def test_each_candidate_of_a_fit_is_a_generalised_least_squares_line(sloping):
    times, values = record()
    fit = bend_fit.fit_bend(times, values, sloping, 0.0)
    best = np.argmax(fit.weights)
    columns = design(times, sloping, fit.knots[best])
    to_line = np.stack([columns[-1], (columns[-1] - columns[-2]) / (times[-1] - times[-2])])

    def direct(correlation):
        x = whitened(columns, correlation)
        coefficients, left = np.linalg.lstsq(x, whitened(values, correlation))[:2]
        spread = to_line @ np.linalg.inv(x.T @ x) @ to_line.T * left / fit.freedom
        return to_line @ coefficients, spread

    correlation = optimize.brentq(lambda c: direct(c)[1][1, 1] - fit.spread[best, 1, 1], 0, 0.9)
    assert fit.line[best] == pytest.approx(direct(correlation)[0], rel=1e-7)
    assert fit.spread[best] == pytest.approx(direct(correlation)[1], rel=1e-6)


def test_a_knot_is_found_between_samples_and_in_a_long_record():
    times = np.arange(200_000.0)
    noise = 1e-3 * np.random.default_rng(0).standard_normal(len(times))
    fit = bend_fit.fit_bend(times + 1e9, 1e6 + noise + np.maximum(times - 199_980.4, 0), False, 0.0)
    assert fit.knot - 1e9 == pytest.approx(199_980.4, abs=0.01)
    assert fit.weights @ fit.line[:, 1] == pytest.approx(1, rel=1e-3)


def test_strays_are_found_at_the_ends_and_in_bursts_but_a_step_and_a_ramp_are_kept():
    times = np.arange(300.0)
    clean = 0.1 * np.sin(times**2) + 20 * (times > 100) + 0.2 * np.maximum(times - 200, 0)
    values, strays = clean.copy(), [0, 40, 41, 42, 43, 44, 150, 299]
    values[strays] += 50
    tamed, stray = tame(times, values)
    assert np.flatnonzero(stray).tolist() == strays
    assert tamed[~stray] == pytest.approx(clean[~stray], abs=0.1)


def test_the_resolution_counts_only_where_values_repeat():
    assert resolution(np.array([1.0, 1.0, 1.5, 3.0])) == 0.5
    assert resolution(np.array([1.0, 1.5, 3.0])) == 0
    assert resolution(np.full(5, 7.0)) == 0
