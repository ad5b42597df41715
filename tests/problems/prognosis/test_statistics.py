"""False alarms, delay and coverage by seeded simulation; the benchmark runs more records."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.prognosis import Case
from problems.prognosis import calibration, published
from problems.prognosis.assessment import forecast
from problems.prognosis.forecast import Outlook


@pytest.mark.parametrize(
    ("case", "most"),
    [
        (Case(), 0.02),
        (Case(correlation=0.6), 0.04),
        (Case(strays=0.05, uneven=True, normal="trend"), 0.02),
    ],
)
def test_healthy_records_seldom_alarm(case, most):
    assert case.alarm_share(300) <= most


@pytest.mark.parametrize(
    "case",
    [
        Case(false_alarm=0.3, correlation=0.6),
        Case(3000, false_alarm=0.3, correlation=0.6),
        Case(false_alarm=0.3, method="linear"),
        Case(4000, false_alarm=0.3, method="two-segment", normal="trend"),
    ],
)
def test_the_chance_of_a_false_alarm_is_the_one_asked_for_over_the_whole_record(case):
    assert 0.2 < case.alarm_share(150) < 0.4


@pytest.mark.parametrize("sloping", [False, True])
def test_the_stored_calibration_is_what_the_simulation_gives(sloping):
    location, scale = calibration.calibrate(sloping, 500, seed=7)
    at_a_fifth = location - scale * np.log(-np.log(0.8))
    assert calibration.threshold(sloping, 0.2, 1000) == pytest.approx(at_a_fifth, abs=0.6)


@pytest.mark.parametrize("method", ["best", "two-segment"])
def test_the_median_delay_is_25_samples_or_less(method):
    assert 15 < Case(560, 0.1, method=method).median_delay(60) <= 25


@pytest.mark.parametrize(
    "case", [Case(550, 0.1), Case(580, 0.1, correlation=0.6, strays=0.02, uneven=True)]
)
def test_the_interval_covers_nine_times_in_ten(case):
    assert 0.85 <= case.coverage(200) <= 0.95


@pytest.mark.parametrize(("method", "about"), [("linear", 23), ("two-segment", 14)])
def test_the_published_thresholds(method, about):
    assert published.threshold(method, 50, False, 0.01, 1000) == pytest.approx(about, rel=0.04)


@pytest.mark.parametrize(("method", "share"), [("linear", 0.92), ("two-segment", 0.89)])
def test_the_f_table_would_alarm_on_nine_healthy_records_in_ten(method, share):
    test = published.window_test(method, 50, False)
    peaks = test.statistics(np.random.default_rng(0).standard_normal((1500, 1000))).max(axis=1)
    tabled = stats.f.isf(0.01, test.tested, test.freedom)
    assert np.mean(peaks > tabled) == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize(("method", "ratio"), [("linear", 1.99), ("two-segment", 0.99)])
def test_linear_promises_twice_the_time_at_the_alarm(method, ratio):
    ratios = []
    for one in Case(560, 0.1, method=method).assessments(200):
        alarm = one.drift.alarm
        fit = alarm.make_fit()
        ratios.append(forecast(fit, Outlook(fit, alarm.at), one.bounds).middle / (650 - alarm.at))
    assert np.median(ratios) == pytest.approx(ratio, rel=0.06)
