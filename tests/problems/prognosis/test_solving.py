"""Prognosis studies as a user writes them."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import optimiser
from problems.exhibits import Chart

T = np.arange(600.0)
NOISE = np.random.default_rng(3).standard_normal(600)
KEYS = {
    "kind": "prognosis",
    "upper": 15,
    "maintenance_time": {"life": "lognormal", "mean": "48 h", "shape": 0.5},
    "at_most": {"risk": 0.01},
}
METHODS = ["best", "linear", "two-segment"]


def ramp(start, slope=0.1):
    return slope * np.maximum(T - start, 0)


def solved(readings, **keys):
    if not isinstance(readings, pd.DataFrame):
        readings = pd.DataFrame({"time": T[: len(readings)], "value": readings})
    study = {key: value for key, value in {**KEYS, **keys}.items() if value is not None}
    return optimiser.solve(optimiser.load({**study, "readings": readings}))


def rows(result):
    return result.to_dict()["tables"]["series"]


def row(readings, **keys):
    return rows(solved(readings, **keys))[0]


@pytest.mark.parametrize("method", ["linear", "two-segment"])
def test_the_published_time_left_and_risk_follow_their_formulas(method):
    values, index = ramp(520) + NOISE, np.arange(50)
    columns = [np.ones(50), index, np.maximum(index - 25, 0) * (method == "two-segment")]
    c0, c1, c2 = np.linalg.lstsq(np.transpose(columns), values[-50:])[0]
    hours = ((15 - c0 + 25 * c2) / (c1 + c2) - 49) * 2
    repair = stats.lognorm(math.sqrt(math.log(1.25)), scale=48 / math.sqrt(1.25))
    found = row(pd.DataFrame({"time": 2 * T, "value": values}), method=method)
    assert found["time_to_failure"] == pytest.approx(hours)
    assert found["time_to_failure_low"] < hours < found["time_to_failure_high"]
    assert found["risk"] == pytest.approx(repair.sf(hours))
    assert found["latest_start"] == pytest.approx(hours - repair.isf(0.01))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("values", "state", "risk"),
    [
        (NOISE, "no drift", 0),
        (np.full(600, 3.3), "no drift", 0),
        (np.where(T == 300, 3.4, 3.3), "no drift", 0),
        (NOISE - ramp(500), "drifting away from the limit", 0),
        (NOISE + ramp(300), "already beyond the limit", 1),
        (np.full(600, 20.0), "already beyond the limit", 1),
        (np.array([1.0, 16.0]), "already beyond the limit", 1),
        (np.array([1.0, 2.0, 3.0]), "too few readings", None),
    ],
)
def test_every_state_is_an_answer(method, values, state, risk):
    found = row(values, method=method)
    assert (found["state"], found["risk"]) == (state, risk)
    assert found["time_to_failure"] == (0 if risk else None)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("scale", "offset"), [(-1, 0), (1e-9, 0), (1e3, 1e9)])
def test_the_direction_and_the_units_make_no_difference(method, scale, offset):
    values, limit = ramp(500) + NOISE, 15 * scale + offset
    limits = {"upper": limit} if scale > 0 else {"upper": None, "lower": limit}
    plain, scaled = (
        row(values, method=method),
        row(values * scale + offset, method=method, **limits),
    )
    assert scaled["detected_at"] == plain["detected_at"]
    for key in ("time_to_failure_low", "time_to_failure", "time_to_failure_high", "risk"):
        assert scaled[key] == pytest.approx(plain[key], rel=0.01)


@pytest.mark.parametrize(
    ("values", "hours"),
    [
        (ramp(500), 51),
        (ramp(585), 136),
        (0.5 * T[:10], 21),
        (ramp(100, 0.05) * (T < 300) + ramp(500) + 0.1 * NOISE, 51),
        (ramp(200, 0.01) + ramp(550) + 0.05 * NOISE, 6.11 / 0.11),
        (ramp(300, 0.02) + 5 * (T > 300) + 0.1 * NOISE, 201),
        (np.where(T % 97 == 5, -9999, ramp(500) + 0.1 * NOISE), 51),
    ],
    ids=["exact", "just begun", "short", "repaired", "steeper", "jump", "strays"],
)
def test_the_forecast_follows_the_latest_course(values, hours):
    assert row(values)["time_to_failure"] == pytest.approx(hours, rel=0.04)


@pytest.mark.parametrize("values", [5.0 * (T > 300), np.minimum(ramp(200), 8)])
def test_a_shift_or_a_drift_that_stopped_is_an_alarm_with_no_urgency(values):
    found = row(values + NOISE)
    assert found["detected"]
    assert found["risk"] < 1e-6


def test_a_false_alarm_does_not_hide_the_real_change():
    values = NOISE + ramp(500) + np.where((T >= 200) & (T < 212), 0.3 * (T - 200), 0)
    assert row(values)["time_to_failure"] == pytest.approx(51, rel=0.2)


def test_a_normal_trend_is_no_alarm_but_is_forecast():
    found = row(0.02 * T + 0.2 * NOISE, normal="trend")
    assert not found["detected"]
    assert found["time_to_failure"] == pytest.approx(151, rel=0.03)


def test_a_last_reading_beyond_the_limit_is_never_dropped_in_silence():
    result = solved(NOISE + 100 * (T == 599))
    assert rows(result)[0]["state"] == "no drift"
    assert any("last reading is beyond the limit" in warning for warning in result.warnings)


def test_the_knee_of_the_battery(public_data):
    cell = pd.read_csv(public_data / "battery/cell.csv").set_axis(["time", "value"], axis=1)
    found = row(cell, normal="trend", upper=None, lower=70)
    assert 300 <= found["change_at"] <= 400
    assert found["change_at"] < found["detected_at"]
    assert found["slope"] == pytest.approx(np.polyfit(*cell[-30:].to_numpy().T, 1)[0], rel=0.15)


def test_gaps_order_repeats_and_layout_make_no_difference():
    wide = pd.DataFrame({"time": T, "a": ramp(500) + NOISE, "b": ramp(540) + NOISE[::-1]})
    wide.loc[100:140, "a"] = np.nan
    long = wide.melt("time", var_name="series").dropna()
    untidy = solved(pd.concat([long, long[:5]]).sample(frac=1, random_state=0))
    assert rows(untidy) == rows(solved(wide))
    assert any("same time were averaged" in warning for warning in untidy.warnings)


def test_dates_come_back_as_dates():
    start, values = pd.Timestamp("2026-03-01"), ramp(500) + NOISE
    dated = row(pd.DataFrame({"time": start + pd.to_timedelta(T, "h"), "value": values}))
    for key in ("detected_at", "change_at", "start_by", "last_reading_at"):
        hours = (pd.Timestamp(dated[key]) - start) / pd.Timedelta(hours=1)
        assert hours == pytest.approx(row(values)[key], abs=1e-3)


def test_an_ambiguous_day_and_month_is_an_error():
    with pytest.raises(optimiser.StudyError, match="date_order"):
        solved(pd.DataFrame({"time": ["01/02/2026", "02/03/2026"], "value": [1, 2]}))


def test_series_are_ranked_by_risk_against_their_own_limits():
    columns = {"calm": NOISE, "slow": ramp(200, 0.01), "fast": ramp(500), "near": ramp(300, 0.01)}
    table = pd.DataFrame({"time": T, **columns, "empty": np.nan, "gone": 20 + NOISE})
    result = solved(table, limits=[{"series": "near", "upper": 3.1}])
    assert [r["series"] for r in rows(result)] == ["gone", "near", "fast", "slow", "empty", "calm"]
    assert (result.summary["risk"], result.summary["alarms"]) == (1, 3)


def test_a_fixed_maintenance_time_and_none():
    fixed, none = row(ramp(500), maintenance_time="1 d"), row(ramp(500), maintenance_time=None)
    assert fixed["risk"] == 0
    assert none["risk"] is None
    assert none["latest_start"] - fixed["latest_start"] == pytest.approx(24)


def test_many_series_and_long_records_stay_readable():
    random, times = np.random.default_rng(0), np.arange(3000.0)
    drifts = {f"s{n}": n * 1e-4 * times + random.standard_normal(3000) for n in range(10, 40)}
    result = solved(pd.DataFrame({"time": times, **drifts}))
    charts = [exhibit for exhibit in result.exhibits if isinstance(exhibit, Chart)]
    assert len(rows(result)) == 30
    assert len(charts) == 7
    assert max(len(series.x) for chart in charts for series in chart.series) <= 2001
    assert {"Readings", "Forecast", "90 % interval"} <= {s.name for s in charts[1].series}
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"upper": None}, "no failure limit"),
        ({"lower": 20}, "lower limit 20 must be below the upper limit 15"),
        ({"limits": [{"series": "valeu", "upper": 3}]}, 'Did you mean "value"'),
        ({"limits": [{"series": "value", "upper": 3}] * 2}, "listed twice"),
        ({"limits": [{"series": "value", "lower": 16}]}, "lower limit 16"),
        ({"false_alarm": 0}, "0 is outside the range"),
        ({"window": 2}, "2 is outside the range"),
        ({"at_most": {"risk": 0}}, "0 is outside the range"),
        ({"at_most": {"cost": 5}}, '"cost" cannot be limited'),
        ({"minimise": "risk"}, "takes no goal"),
        ({"method": "linear", "normal": "trend"}, "takes any slope for a drift"),
        ({"maintenance_time": {"life": "weibull", "mean": 4}}, 'needs a "shape"'),
        ({"maintenance_time": "soon"}, "not a duration"),
    ],
)
def test_bad_keys_are_named(keys, message):
    with pytest.raises(optimiser.StudyError, match=message):
        solved(NOISE, **keys)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"time": [1, 2]}, 'needs a column "value"'),
        ({"time": [1, 2], "series": ["a", "a"], "volts": [1, 2]}, 'needs a column "value"'),
        ({"time": [1, 2], "value": [None, None]}, "holds no reading"),
        ({"time": [1, 2], "value": [1, 1e80]}, "too large"),
    ],
)
def test_bad_readings_are_named(table, message):
    with pytest.raises(optimiser.StudyError, match=message):
        solved(pd.DataFrame(table))


@pytest.mark.parametrize("at_most", [{"risk": 0.01}, None])
def test_a_remote_risk_does_not_hide_the_series_that_is_due_first(at_most):
    shift = NOISE[::-1] + 4 * (T > 585)
    readings = pd.DataFrame({"time": T, "shift": shift, "ramp": ramp(460) + NOISE / 50})
    result = solved(readings, maintenance_time="8 h", at_most=at_most)
    assert [one["series"] for one in rows(result)] == ["shift", "ramp"]
    assert result.headline.startswith('"ramp" reaches its limit about 1')


def test_the_headline_tells_of_a_risk_too_high_even_with_no_clear_drift():
    result = solved(NOISE + 12 * (T > 585) - ramp(585, 0.05))
    assert rows(result)[0]["time_to_failure"] is None
    assert "Start maintenance now" in result.headline


def test_the_headline_tells_of_last_readings_beyond_the_limit():
    assert "beyond the limit: measure again" in solved(NOISE + 20 * (T > 597)).headline
    assert solved(NOISE).headline == "No drift is detected."


@pytest.mark.parametrize("method", ["linear", "two-segment"])
def test_a_drift_too_slow_for_the_window_is_not_passed_over_in_silence(method):
    slow, healthy = solved(ramp(100, 0.005) + NOISE, method=method), solved(NOISE, method=method)
    assert not rows(slow)[0]["detected"]
    assert any("too slow" in warning for warning in slow.warnings)
    assert not any("too slow" in warning for warning in healthy.warnings)


def test_small_values_are_forecast_alike_until_their_squares_would_vanish():
    values = ramp(500) + NOISE
    small = row(values * 1e-45, upper=15e-45)["time_to_failure"]
    assert small == pytest.approx(row(values)["time_to_failure"])
    with pytest.raises(optimiser.StudyError, match="too small"):
        solved(values * 1e-200, upper=15e-200)
