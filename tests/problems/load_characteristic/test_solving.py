"""Load-characteristic studies, as a user runs them."""

import json

import highspy
import numpy as np
import pandas as pd
import pytest

import optimiser
from problems.exhibits import Chart
from problems.kinds import starter_folder
from problems.load_characteristic import KIND, exact, fitting
from problems.load_characteristic.study import LoadCharacteristicStudy
from problems.tables import Names

U = np.linspace(0.95, 1.05, 21)
RIPPLE = 0.002 * np.cos(7.0 * np.arange(21))
Q = 9.6 - 20.6 * U + 12 * U**2 + RIPPLE


def study(columns, **keys):
    table = pd.DataFrame({"feeder": "F", "voltage": U} | columns)
    return {
        "kind": "load-characteristic",
        "base_voltage": 1,
        "base_power": 1,
        "measurements": table,
    } | keys


def solve(columns, **keys):
    return optimiser.solve(optimiser.load(study(columns, **keys)))


def slope(result):
    return result.tables["slopes"].iloc[0]


def test_the_example_gives_its_slopes_and_settles_no_sign(examples):
    result = optimiser.solve(optimiser.load(examples / "load-characteristic/study.yaml"))
    found = result.tables["slopes"].merge(result.tables["coefficients"]).set_index("feeder")
    expected = {
        "T1": (-0.8966, 0.0757, -0.1141, 0.1636),
        "F1": (-0.6443, 0.0068, -0.0101, 0.0235),
        "F2": (-0.7415, -0.0242, -0.1944, 0.0570),
        "F3": (-1.0270, 0.0038, -0.0138, 0.0126),
        "F5": (-0.6558, 0.0079, -0.0053, 0.0241),
    }
    for feeder, values in expected.items():
        row = found.loc[feeder, ["position", "slope", "near_optimal_min", "near_optimal_max"]]
        assert row.tolist() == pytest.approx(values, abs=2e-4)
    assert found.index[found.outside_band].tolist() == ["F3"]
    assert set(found.sign) == {"undetermined"}
    assert (result.status, result.summary["undetermined"]) == ("optimal", 5)
    assert "do not settle the sign" in result.headline
    assert len(result.warnings) == 1 and "outside the band on F3" in result.warnings[0]
    json.dumps(result.to_dict(), allow_nan=False)


def test_the_starter_settles_both_signs_without_a_warning():
    result = optimiser.solve(optimiser.load(starter_folder("load-characteristic") / "study.yaml"))
    assert result.tables["slopes"].sign.tolist() == ["positive", "positive", "negative"]
    assert not result.warnings


def test_a_known_curve_gives_its_slope_at_the_last_sample():
    result = solve({"q": Q})
    assert slope(result).slope == pytest.approx(-20.6 + 24 * 1.05, rel=0.02)
    assert slope(result).relative_slope == pytest.approx(slope(result).slope / Q[-1])
    assert (slope(result).sign, list(result.warnings)) == ("positive", [])


def test_the_genetic_search_reports_its_gap_and_claims_no_proof():
    loaded = optimiser.load(study({"q": Q}))
    exact, found = optimiser.solve(loaded), optimiser.solve(loaded, solver="ga")
    assert found.status == "feasible"
    assert found.solver.gap == pytest.approx(found.summary["width"] / exact.summary["width"] - 1)
    assert 0 < found.tables["fits"].gap[0] < 0.05


def test_bases_in_columns_override_the_study_and_carry_to_the_operating_point():
    volts = np.where(np.arange(21) < 10, np.nan, 400)
    scaled = solve(
        {
            "voltage": U * np.nan_to_num(volts, nan=1),
            "q": 50 * Q,
            "base_voltage": volts,
            "base_power": 50,
        },
        operating_points=[{"feeder": "F", "voltage": 400, "q": 50}],
    )
    plain = solve({"q": Q}, operating_points=[{"feeder": "F", "voltage": 1, "q": 1}])
    assert dict(scaled.summary) == pytest.approx(dict(plain.summary))


def test_empty_cells_are_left_out_and_named():
    result = solve({"p": U + RIPPLE, "q": np.r_[Q[:-2], np.nan, np.nan]})
    assert result.tables["fits"].samples.tolist() == [21, 19]
    assert result.tables["coefficients"].voltage[0] == U[-3]
    assert any("2 of 21 rows" in warning for warning in result.warnings)


def test_active_power_alone_has_no_slope():
    result = solve({"p": U + RIPPLE})
    assert result.tables["slopes"].empty and "no slope" in result.headline


@pytest.mark.parametrize("value", [0.0, 2.0])
def test_constant_power_has_a_band_of_no_width_and_no_sign(value):
    result = solve({"q": np.full(21, value)}, coefficient_bounds=False)
    assert result.summary["width"] == pytest.approx(0, abs=1e-9)
    assert (slope(result).sign, slope(result).outside_band) == ("undetermined", False)


def test_noise_alone_is_given_no_sign_though_the_near_optimal_range_often_shows_one():
    random = np.random.default_rng(0)
    noise = {
        "feeder": np.repeat(np.arange(20), 10),
        "voltage": random.uniform(0.95, 1.05, 200),
        "q": random.normal(1, 0.1, 200),
    }
    slopes = solve(noise, coefficient_bounds=False).tables["slopes"]
    assert (slopes.near_optimal_min * slopes.near_optimal_max > 0).sum() >= 5
    assert (slopes.sign != "undetermined").sum() <= 1


@pytest.mark.parametrize(
    ("columns", "keys", "words"),
    [
        ({"q": -Q}, {}, "bounds are off for Q of F"),
        ({"q": U + RIPPLE}, {}, "bounds widen the band of Q of F"),
        ({"voltage": 1 + (U - 1) / 20, "q": Q}, {}, "too narrow"),
        ({"p": 2 - U + RIPPLE, "q": Q}, {}, "load is driving the voltage"),
        ({"q": Q[::-1]}, {}, "may be driving the voltage"),
        ({"voltage": U[::10], "q": Q[::10]}, {}, "fewer samples"),
        ({"q": Q}, {"operating_points": [{"feeder": "F", "voltage": 1.1, "q": 1}]}, "extrapolated"),
    ],
)
def test_doubts_are_warned_of(columns, keys, words):
    assert any(words in warning for warning in solve(columns, **keys).warnings)


def test_a_household_record_is_load_driven(public_data):
    read = pd.read_csv(public_data / "household/readings.csv")
    columns = {"voltage": read.voltage_v, "p": read.active_kw, "q": read.reactive_kvar}
    result = solve(columns, base_voltage=240, base_power=10)
    assert (slope(result).load_driven, slope(result).sign) == (True, "undetermined")
    assert "load is driving the voltage" in result.headline


def point(**cells):
    return {"operating_points": [{"feeder": "F", "voltage": 1, "q": 1} | cells]}


@pytest.mark.parametrize(
    ("columns", "keys", "words"),
    [
        ({}, {}, "no power to fit"),
        ({"q": Q, "voltage": np.r_[U[:-1], 0]}, {}, "voltage.*0, but must be more than 0"),
        ({"q": Q, "voltage": np.r_[np.nan, U[1:]]}, {}, "voltage.*empty"),
        ({"q": Q, "base_power": -1}, {}, "base_power.*-1, but must"),
        ({"q": Q}, {"base_power": None}, "base_power.*missing"),
        ({"q": Q, "voltage": 1000 * U}, {}, "same unit"),
        (
            {"q": Q, "voltage": np.where(U > 1, 1.05, 1)},
            {},
            "3 or more distinct voltages, and has 2",
        ),
        ({"q": Q, "voltage": 1 + U * 1e-6}, {}, "too narrow"),
        ({"q": -Q}, {"coefficient_bounds": True}, "never positive"),
        ({"q": Q}, point(feeder="G"), '"G" has no measurements'),
        ({"q": Q}, point(voltage=400), "same unit"),
        ({"q": Q}, {"operating_points": 2 * point()["operating_points"]}, "already has"),
        ({"q": Q}, {"at_most": {"cost": 1}}, "takes no goal"),
    ],
)
def test_bad_input_is_refused(columns, keys, words):
    with pytest.raises(optimiser.StudyError, match=words):
        optimiser.load(study(columns, **keys))


def test_a_long_record_is_drawn_thinned_with_its_extremes():
    random = np.random.default_rng(0)
    q = random.normal(1, 0.1, 20_000)
    result = solve({"voltage": random.uniform(0.95, 1.05, 20_000), "q": q})
    chart = [exhibit for exhibit in result.exhibits if isinstance(exhibit, Chart)][-1]
    drawn = next(series.y for series in chart.series if series.name == "Samples")
    assert len(drawn) <= 1500 and (min(drawn), max(drawn)) == (q.min(), q.max())
    assert "of 20,000 samples" in chart.caption


def test_the_exported_programme_has_the_same_optimum(tmp_path):
    columns = {"voltage": U.round(2), "p": U + RIPPLE, "q": Q}
    table = {"feeder": Names(("F",), np.zeros(21, dtype=int)), **columns}
    model = LoadCharacteristicStudy(measurements=table, base_voltage=1, base_power=1)
    KIND.export(model, tmp_path / "bands.lp")
    highs = highspy.Highs()
    highs.readModel(str(tmp_path / "bands.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(solve(columns).summary["width"], rel=1e-6)


def test_the_headline_says_when_the_bounds_shape_the_slope():
    bounded, free = solve({"q": U**2}), solve({"q": U**2}, coefficient_bounds=False)
    assert slope(free)["slope"] == pytest.approx(2.1) and slope(bounded)["slope"] > 3
    assert "bounds, more than the samples, shape the slope on F" in bounded.headline
    assert "bounds" not in free.headline


@pytest.mark.parametrize("solver", ["auto", "ga"])
def test_at_the_time_limit_the_bands_so_far_are_given_and_nothing_is_claimed(monkeypatch, solver):
    monkeypatch.setattr(fitting, "LEAST_SECONDS", 0)
    result = optimiser.solve(study({"p": U, "q": Q}), solver, time_limit=1e-9)
    assert (result.status, list(result.tables["fits"]["quantity"])) == ("unknown", ["p"])
    assert "1 of 2 bands" in result.headline and not result.summary


def test_each_run_solves_its_own_programmes(monkeypatch):
    made, programme = [], exact.LinearProgramme
    monkeypatch.setattr(exact, "LinearProgramme", lambda *a: made.append(a) or programme(*a))
    for _ in range(2):
        solve({"q": Q}, coefficient_bounds=False)
    assert len(made) == 2
