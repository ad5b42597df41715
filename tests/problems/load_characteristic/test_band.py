"""The band and its slope, against the five-feeder example and a plain linear programme."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from problems.load_characteristic.band import Band, Samples, gradient, powers
from problems.load_characteristic.exact import optimum
from problems.load_characteristic.genetic import evolved_band
from problems.load_characteristic.regulation import regulation

# P free, P bounded, Q free, Q bounded
WIDTHS = {
    "T1": (0.442165, 0.477100, 0.268549, 0.274863),
    "F1": (0.051614, 0.057303, 0.023087, 0.024873),
    "F2": (0.379855, 0.429690, 0.256920, 0.263619),
    "F3": (0.024562, 0.025657, 0.020000, 0.020044),
    "F5": (0.037185, 0.037273, 0.023750, 0.025145),
}
POINTS = {
    "T1": (3.254 / 3.15, 210 / 5000),
    "F1": (0.411 / 0.4, 20 / 5000),
    "F2": (6.381 / 6.3, 150 / 5000),
    "F3": (0.412 / 0.4, 10 / 5000),
    "F5": (0.407 / 0.4, 30 / 5000),
}
PUBLISHED_INTERVALS = {
    "T1": ((0.56, 0.874), (-1.287, -0.672), (0.242, 0.997)),
    "F1": ((0.032, 0.16), (-0.152, -0.1), (0.026, 0.172)),
    "F2": ((0.912, 1.184), (-1.484, -0.82), (0.32, 1.216)),
    "F3": ((0.056, 0.1), (-0.107, -0.067), (0.025, 0.093)),
    "F5": ((0.104, 0.134), (-0.329, -0.053), (0.068, 0.198)),
}
# λ, r and the consistent range
FROM_INTERVALS = {
    "T1": (-0.3695, -0.1014, -0.5554, 0.2841),
    "F1": (-0.3996, 0.0071, -0.0986, 0.0975),
    "F2": (-0.6858, -0.4463, -0.8152, -0.2576),
    "F3": (-0.6226, -0.0215, -0.0555, 0.0021),
    "F5": (-0.2530, 0.0113, -0.0566, 0.1052),
}


def outside(samples, band):
    low, high = band.edges(samples.voltage)
    return max((low - samples.power).max(), (samples.power - high).max())


def noisy(size, seed, half_range=0.05, scale=1.0):
    random = np.random.default_rng(seed)
    u = 1 + half_range * random.uniform(-1, 1, size)
    scatter = 0.05 * random.standard_t(4, size) * u**8
    return Samples("F", "q", u, scale * (powers(u) @ [9.6, -20.6, 12] + scatter))


@pytest.mark.parametrize("feeder", WIDTHS)
def test_both_searches_reach_the_example_widths_and_hold_every_sample(examples, feeder):
    table = pd.read_csv(examples / "load-characteristic/measurements.csv").query(
        "feeder == @feeder"
    )
    cases = [(quantity, bounded) for quantity in "pq" for bounded in (False, True)]
    for (quantity, bounded), width in zip(cases, WIDTHS[feeder], strict=True):
        samples = Samples(
            feeder, quantity, table.voltage.values / 3.15, table[quantity].values / 5000
        )
        exact, evolved = (
            optimum(samples, bounded, None).band,
            evolved_band(samples, bounded, 0, np.inf),
        )
        assert samples.width(exact) == pytest.approx(width, abs=2e-6)
        assert width - 2e-6 <= samples.width(evolved) <= 1.05 * width
        low, high = samples.centre_bounds(bounded)
        for band in (exact, evolved):
            assert outside(samples, band) <= 1e-13
            assert ((low <= band.centres) & (band.centres <= high) & (band.widths >= 0)).all()


@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize(("half_range", "scale"), [(0.05, 1), (0.3, 1e-9), (0.005, 1e7)])
def test_adding_rows_as_they_break_gives_the_optimum_of_all_rows(bounded, half_range, scale):
    samples = noisy(1500, 1, half_range, scale)
    terms, y = samples.terms, samples.power / scale
    rows, limits = np.block([[terms, -terms], [-terms, -terms]]), np.r_[y, -y]
    bounds = [*np.transpose(samples.centre_bounds(bounded)) / scale, *[(0, None)] * 3]
    width = np.r_[0, 0, 0, terms.sum(axis=0)]
    least = linprog(width, rows, limits, bounds=bounds).fun
    slope, near = (
        np.r_[gradient(1.002), 0, 0, 0],
        (np.vstack([rows, width]), np.r_[limits, 1.05 * least]),
    )
    ends = [way * linprog(way * slope, *near, bounds=bounds).fun for way in (1, -1)]
    found = optimum(samples, bounded, 1.002)
    assert samples.width(found.band) / scale == pytest.approx(least, rel=1e-7)
    assert np.array(found.slope_range) / scale == pytest.approx(ends, rel=1e-5)


def test_the_genetic_search_holds_every_sample_of_a_long_record():
    samples = noisy(30_000, 2)
    band = evolved_band(samples, True, 0, np.inf)
    assert outside(samples, band) <= 1e-13
    assert samples.width(band) <= 1.05 * samples.width(optimum(samples, True, None).band)


def test_a_third_voltage_seen_once_beside_another_still_bounds_the_slope():
    random = np.random.default_rng(0)
    u = np.r_[np.repeat([0.95, 1.05], 200), 0.951]
    samples = Samples("F", "q", u, np.r_[random.uniform(0.9, 1.1, 400), 1.0])
    assert np.isfinite(optimum(samples, False, 0.97).slope_range).all()


@pytest.mark.parametrize("feeder", POINTS)
def test_slopes_of_the_published_intervals(feeder):
    low, high = np.transpose(PUBLISHED_INTERVALS[feeder])
    at = regulation(Band((low + high) / 2, (high - low) / 2), *POINTS[feeder])
    assert (at.position, at.slope, *at.consistent) == pytest.approx(
        FROM_INTERVALS[feeder], abs=2e-4
    )


@pytest.mark.parametrize(
    ("u", "b", "q0", "slope"),
    [
        (1.027, (32.5, -67.5, 36), 0.002, 0.0129),
        (1.013, (26.081, -34.108, 9.027), 0.037, -0.585),
        (1.029, (32.5, -46, 14.5), 0.002, -0.032),
        (1.018, (23.8, -48.2, 25.4), 0.005, 0.0176),
    ],
)
def test_the_published_slope_formula(u, b, q0, slope):
    at = regulation(Band(q0 * np.array(b), np.zeros(3)), u, q0 * powers(u) @ b)
    assert at.slope == pytest.approx(slope, abs=5e-4)
    assert (at.nominal_power, *at.normalised) == pytest.approx((q0, *b))


def test_the_consistent_range_is_that_of_two_linear_programmes():
    random = np.random.default_rng(0)
    for _ in range(20):
        c, w = random.normal(size=3), random.random(3) * (random.random(3) < 0.8)
        u = random.uniform(0.5, 1.5)
        y = powers(u) @ (c + random.uniform(-1, 1) * w)
        box = {"A_eq": [powers(u)], "b_eq": [y], "bounds": np.c_[c - w, c + w]}
        ends = [way * linprog(way * gradient(u), **box).fun for way in (1, -1)]
        assert regulation(Band(c, w), u, y).consistent == pytest.approx(ends)


def test_a_band_of_no_width_uses_its_centres_and_flags_a_mismatch():
    band = Band(np.array([0.0, 0, 1]), np.zeros(3))
    on, off = regulation(band, 1.1, 1.21), regulation(band, 1.1, 1.22)
    assert on.consistent == pytest.approx((2.2, 2.2))
    assert (off.position, off.consistent, off.slope) == (None, None, pytest.approx(2.2))
