"""Weak-elements studies, as a user runs them."""

import json
import pickle

import numpy as np
import pytest

import optimiser
from problems.exhibits import Chart
from problems.kinds import starter_folder
from problems.load_characteristic import fitting

CABLE = {
    "resistance": 290,
    "test_voltage": 10,
    "leakage": 32,
    "load_factor": 0.14,
    "temperature": 32,
}
NO_CDF = {"cdf_now": None, "cdf_end": None}


def element(feeder="A", chance=0.1, **cells):
    row = {
        "feeder": feeder,
        "element": "e",
        "type": "cable",
        "cdf_now": 0,
        "cdf_end": chance,
    } | cells
    return {key: value for key, value in row.items() if value is not None}


def load(*elements, **keys):
    return optimiser.load({"kind": "weak-elements", "elements": list(elements), **keys})


def solve(*elements, **keys):
    return optimiser.solve(load(*elements, **keys))


@pytest.fixture
def published(examples):
    tables = ("measurements", "operating_points", "elements")
    files = {name: str(examples / f"weak-elements/{name}.csv") for name in tables}
    return {"kind": "weak-elements", "base_voltage": 3.15, "base_power": 5000, **files}


def test_the_published_feeders_are_ranked_and_their_near_tie_is_told(published):
    result = optimiser.solve(pickle.loads(pickle.dumps(optimiser.load(published))))
    feeders = result.tables["feeders"]
    assert feeders.feeder.tolist() == ["F5", "T1", "F1", "F3", "F2"]
    assert feeders.slope.tolist() == pytest.approx(
        [0.0079, 0.0757, 0.0068, 0.0038, -0.0242], abs=2e-4
    )
    assert feeders.failure_probability.tolist() == pytest.approx(
        [0.414, 0.357, 0.299, 0.078, 0.056], abs=1e-3
    )
    assert feeders.cluster.tolist() == ["weak", "medium", "weak", "strong", "strong"]
    assert "F5 and F1, nearly tied with T1" in result.headline
    assert result.tables["negative_slopes"].feeder.tolist() == ["F2"]
    assert (result.status, list(result.variants)) == ("evaluated", [])
    assert result.summary["expected_loss"] == pytest.approx(feeders.failure_probability.sum())


def test_relative_slopes_change_what_is_clustered(published):
    result = optimiser.solve(optimiser.load(published | {"relative_slope": True}))
    plane = next(exhibit for exhibit in result.exhibits if isinstance(exhibit, Chart))
    drawn = {name: x for s in plane.series for name, x in zip(s.labels, s.x, strict=True)}
    assert drawn["T1"] == pytest.approx(0.0757 / (210 / 5000), rel=1e-3)


def test_the_example_and_the_starter_give_proved_plans(examples):
    for folder, budget in (
        (examples / "weak-elements", 35_000),
        (starter_folder("weak-elements"), 60_000),
    ):
        result = optimiser.solve(optimiser.load(folder / "study.yaml"))
        best = result.variants[0]
        assert result.status == "optimal" and len(result.variants) == 10
        assert best.measures["cost"] == sum(row["cost"] for row in best.design) <= budget
        assert result.frontier.expected_loss.is_monotonic_decreasing
        json.dumps(result.to_dict(), allow_nan=False)


def test_given_slopes_report_an_unstable_weak_set():
    given = {
        "T1": (-0.376, 0.327),
        "F1": (0.0129, 0.297),
        "F2": (-0.585, 0.057),
        "F3": (-0.032, 0.077),
        "F5": (0.0176, 0.437),
    }
    elements = [element(name, chance) for name, (_, chance) in given.items()]
    feeders = [{"feeder": name, "slope": slope} for name, (slope, _) in given.items()]
    result = solve(*elements, feeders=feeders)
    assert result.tables["feeders"].cluster.tolist() == ["weak", "weak", "weak", "medium", "strong"]
    assert any("not stable" in w and "T1 and F3" in w for w in result.warnings)
    assert result.tables["stability"].groupby("scaling").share.sum().tolist() == pytest.approx(
        [1, 1]
    )
    raw = solve(*elements, feeders=feeders, standardise=False)
    assert "weak feeder is T1" in raw.headline
    assert any("F5 is the likeliest to fail, but" in warning for warning in raw.warnings)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_too_few_feeders_still_give_the_plain_ranking(count):
    names = "ABC"[:count]
    elements = [element(name, 0.1 * (i + 1)) for i, name in enumerate(names)]
    result = solve(*elements, feeders=[{"feeder": name, "slope": -0.1} for name in names])
    assert result.tables["feeders"].feeder.tolist() == list(names[::-1])
    assert result.tables["feeders"].cluster.isna().all()
    assert any("only ranked" in warning for warning in result.warnings)


def test_without_slopes_the_probability_alone_is_clustered():
    result = solve(*(element(i, p) for i, p in enumerate([0.5, 0.52, 0.2, 0.21, 0.01, 0.02])))
    assert result.tables["feeders"].cluster.tolist() == 2 * ["weak"] + 2 * ["medium"] + 2 * [
        "strong"
    ]


def test_an_alarm_reaches_the_headline():
    result = solve(element(), element("B", **CABLE | {"resistance": 0}))
    assert "beyond hard limits for cable e on B" in result.headline
    assert result.tables["alarms"][["feeder", "reading"]].values.tolist() == [["B", "resistance"]]


def test_a_sweep_shows_the_summary():
    result = solve(element(**NO_CDF, age="1 y", mtbf="1 y"), sweep={"horizon": ["1 y", "0.5 y"]})
    assert result.tables["sweep"].expected_loss.tolist() == pytest.approx(1 - np.exp([-1, -0.5]))


def test_charts_stay_small_with_hundreds_of_feeders():
    random = np.random.default_rng(0)
    elements = [element(i, p) for i, p in enumerate(random.beta(1, 8, 300).tolist())]
    result = solve(*elements, feeders=[{"feeder": i, "slope": random.normal()} for i in range(300)])
    plane, *others = [exhibit for exhibit in result.exhibits if isinstance(exhibit, Chart)]
    assert sum(len(series.x) for series in plane.series) == 300
    assert len(others) == 2 and all(len(s.x) <= 40 for chart in others for s in chart.series)
    fates = np.sum([series.y for series in others[0].series[:3]], axis=0)
    assert fates.tolist() == [result.summary["weak_feeders"]] * 2


@pytest.mark.parametrize(
    ("cells", "keys", "words"),
    [
        ({"cdf_now": 0.65, "cdf_end": 0.64}, {}, "cdf_end.*swapped"),
        ({"cdf_now": 1, "cdf_end": 1}, {}, "cdf_now.*already failed"),
        ({"cdf_end": None}, {}, "go together"),
        (NO_CDF, {}, 'give "cdf_now"'),
        (NO_CDF | {"mtbf": "9 y"}, {}, "present age"),
        ({"mtbf": "9 y", "age": "1 y"}, {}, "not both"),
        (NO_CDF | {"mtbf": 1, "age": 1e9, "life": "weibull", "shape": 90}, {}, "cannot reach"),
        ({"likelihood_failure": 0.3}, {}, "go together"),
        ({"likelihood_failure": 0, "likelihood_survival": 0}, {}, "impossible"),
        ({"cdf_end": 1, "likelihood_failure": 0, "likelihood_survival": 1}, {}, "impossible"),
        ({"cdf_end": 0, "likelihood_failure": 1, "likelihood_survival": 0}, {}, "impossible"),
        (CABLE | {"leakage": None}, {}, "go together"),
        (CABLE | {"load_factor": 65}, {}, '"65 %"'),
        ({"feeder": "B"}, {}, '"e" is on "B" already'),
        ({}, {"clusters": 1}, "clusters.*from 2"),
        ({}, {"at_most": {"cost": 5}}, 'needs a "cost"'),
        ({"cost": 1}, {"at_most": {"cost": -5}}, "negative"),
        ({"cost": 1}, {"at_most": {"costs": 5}}, 'Did you mean "cost"'),
        ({"cost": 1}, {"maximise": "cost"}, "take only"),
        ({}, {"feeders": [{"feeder": "Z"}]}, '"Z" has no elements'),
        ({}, {"feeders": [{"feeder": "A"}] * 2}, "twice"),
        ({}, {"feeders": [{"feeder": "A", "slope": 1}]}, '"B" has no slope'),
        ({}, {"relative_slope": True}, "relative_slope"),
        (CABLE, {"cable_model": {"types": {"cabel": {}}}}, 'Did you mean "cable"'),
        (CABLE, {"cable_model": {"leakage": {"sigma": 0}}}, "sigma.*more than 0"),
    ],
)
def test_bad_input_is_refused(cells, keys, words):
    with pytest.raises(optimiser.StudyError, match=words):
        load(element(**cells), element("B"), **keys)


@pytest.mark.parametrize(
    ("cells", "keys", "words"),
    [
        ({"cost": 1}, {"at_most": {"cost": 5}}, "never replaced"),
        (NO_CDF | {"age": 30, "mtbf": 40}, {}, "shorter than the horizon"),
        (NO_CDF | {"age": 30, "mtbf": "40 y"}, {}, "under 100 h"),
        (CABLE | {"condition": 0.2}, {}, "only raise alarms"),
        ({}, {"horizon": "1 y"}, "changes nothing"),
        ({}, {"feeders": [{"feeder": "A", "consequence": 9000}]}, "taken as 1 for B"),
    ],
)
def test_doubtful_input_is_warned_of(cells, keys, words):
    assert any(words in w for w in solve(element(**cells), element("B"), **keys).warnings)


@pytest.mark.parametrize("relative", [False, True])
def test_slopes_cut_short_by_time_are_all_left_out(monkeypatch, published, relative):
    monkeypatch.setattr(fitting, "LEAST_SECONDS", 0)
    result = optimiser.solve(published | {"relative_slope": relative}, time_limit=1e-9)
    feeders = result.tables["feeders"]
    assert feeders["slope"].isna().all() and feeders["feeder"].iloc[0] == "F5"
    assert any("time limit" in warning for warning in result.warnings)


def test_measurements_that_give_no_slope_raise_no_doubts_about_it():
    rows = [{"feeder": "A", "voltage": u, "q": 2 - u} for u in np.linspace(0.9, 1.1, 9).tolist()]
    keys = {"measurements": rows, "base_voltage": 1, "base_power": 1}
    fitted = solve(element(), **keys)
    given = solve(element(), feeders=[{"feeder": "A", "slope": 1}], **keys)
    assert any("driving the voltage" in warning for warning in fitted.warnings)
    assert not any("driving the voltage" in warning for warning in given.warnings)
