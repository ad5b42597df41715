import itertools
import math
from types import SimpleNamespace

import pytest

import optimiser
from problems import verification
from problems.study import Options
from problems.verification import Prediction, Tally, Trial, verify


def outages(rate, hours=1e6, length=4.0):
    """Poisson outages of exponential length: the unavailability is rate × length."""

    def simulate(rng):
        count = rng.poisson(rate * hours)
        return {"unavailability": Tally(rng.gamma(count, length), hours, count)}

    return simulate


def checked(predicted, rate, tolerance=0.0, hours=1e6, **options):
    prediction = Prediction("unavailability", predicted, tolerance, event_size=4.0)
    return verify([Trial(1, [prediction], outages(rate, hours))], Options(**options), "Outages.")[0]


def test_a_right_prediction_agrees_to_the_stated_precision():
    (row,) = checked(4e-3, 1e-3).rows
    assert row["agrees"] is True
    assert 0.96 * 4e-3 < row["low"] < 4e-3 < row["high"] < 1.04 * 4e-3


@pytest.mark.parametrize(("factor", "word"), [(1.05, "high"), (0.95, "low"), (0, "low")])
def test_a_wrong_prediction_is_flagged(factor, word):
    (row,) = checked(4e-3 * factor, 1e-3).rows
    assert row["agrees"] is False
    assert word in row["verdict"]


def test_an_approximate_model_is_allowed_its_tolerance_and_no_more():
    assert "tolerance" in checked(4e-3 * 1.05, 1e-3, tolerance=0.05).rows[0]["verdict"]
    assert checked(4e-3 * 1.10, 1e-3, tolerance=0.05).rows[0]["agrees"] is False


@pytest.mark.parametrize("rate", [1e-15, 5e-9])
def test_thin_evidence_confirms_nothing(rate):
    (row,) = checked(4 * rate, rate).rows
    assert (row["agrees"], row["verdict"]) == (None, "too rare to confirm")
    assert row["low"] <= 4 * rate <= row["high"]


def test_a_lack_of_events_refutes_a_prediction_of_many():
    (row,) = checked(4e-6, 0.0).rows
    assert (row["agrees"], row["events"]) == (False, 0)


def test_a_few_events_refute_a_prediction_of_next_to_none():
    (row,) = checked(1e-15, 1e-7).rows
    assert row["agrees"] is False


def test_many_right_rows_raise_no_alarm():
    trials = [
        Trial(rank, [Prediction("unavailability", 4 * rate, event_size=4.0)], outages(rate))
        for rank, rate in enumerate([1e-3, 1e-4] * 100 + [1e-7, 3e-8] * 3)
    ]
    table, chart = verify(trials, Options(time_limit=600), "Outages.", precision=0.05)
    assert not any(row["agrees"] is False for row in table.rows)
    assert len(chart.series[0].x) == sum(row["agrees"] is True for row in table.rows) >= 200


def test_batches_that_all_come_out_alike_do_not_refute_a_near_certainty():
    trial = Trial(1, [Prediction("lost", 1 - 1e-6)], lambda rng: {"lost": Tally(100, 100, 100)})
    assert verify([trial], Options(), "Missions.")[0].rows[0]["agrees"] is True


def test_a_seed_fixes_the_result():
    assert checked(4e-3, 1e-3, seed=3) == checked(4e-3, 1e-3, seed=3) != checked(4e-3, 1e-3)


def test_a_run_cut_short_says_so_and_confirms_nothing():
    table = checked(4e-3, 1e-3, time_limit=-1.0)
    assert "cut the simulation short" in table.caption
    assert table.rows[0]["verdict"] == "too little time to confirm"


def brief_and_long(predicted, long_rate, seed=0):
    """Brief outages make an unavailability of 1e-4, and each long one lasts 1e5 h on average."""

    def simulate(rng):
        brief, long = rng.poisson([1e4, long_rate * 1e6])
        down = rng.gamma(brief, 0.01) + rng.gamma(long, 1e5)
        return {"unavailability": Tally(down, 1e6, brief + long, longest=1e5)}

    trial = Trial(1, [Prediction("unavailability", predicted)], simulate)
    return verify([trial], Options(seed=seed, time_limit=600), "Outages.")[0].rows[0]


@pytest.mark.parametrize("seed", range(4))
def test_a_long_outage_that_seldom_comes_neither_refutes_nor_confirms(seed):
    row = brief_and_long(2e-4, 1e-9, seed)
    assert row["agrees"] is None
    assert row["low"] < 2e-4 < row["high"]


def test_brief_outages_do_not_confirm_a_prediction_that_forgot_the_long_ones():
    assert brief_and_long(1e-4, 1e-10)["agrees"] is None


@pytest.mark.parametrize("predicted", [0.8e-4, 1e-2])
def test_a_prediction_that_no_long_outage_could_explain_is_still_refuted(predicted):
    assert brief_and_long(predicted, 0.0)["agrees"] is False


def test_one_early_long_outage_does_not_refute_the_right_prediction():
    downs = iter([3e7, *[100.0] * 1999])
    trial = Trial(
        1,
        [Prediction("unavailability", 1.5e-4)],
        lambda rng: {"unavailability": Tally(next(downs), 1e6, 10_000, longest=3e7)},
    )
    assert verify([trial], Options(time_limit=600), "Outages.")[0].rows[0]["agrees"] is None


FITTING = {"module": "card", "price": 1, "mtbf": 1e5, "replace_time": 1e-4, "max_redundant": 0}
SPARES = {"kind": "spares", "horizon": "10 y"}
WAIT = {**FITTING, "turnaround": 1e3, "min_spares": 3, "max_spares": 3}
HIDDEN = {**WAIT, "turnaround": 1, "coverage": 1 - 1e-9}
ROUNDS = {
    "kind": "maintenance",
    "stations": 2,
    "sudden_rate": 3e-10,
    "hidden_rate": 1e-3,
    "escalation_rate": 0,
    "travel_time": 1,
    "inspection_time": 1e-3,
    "fix_time": 1e-3,
    "detection": 1,
    "outage_share": 1,
    "period": [100],
    "crews": [{"crew": "a", "repair_time": 1e4}],
}


@pytest.mark.parametrize(
    "study",
    [{**SPARES, "modules": [WAIT]}, {**SPARES, "modules": [HIDDEN]}, ROUNDS],
    ids=["wait for a spare", "hidden failure", "emergency repair"],
)
def test_each_kind_allows_for_its_longest_outage(study):
    goal = {"minimise": "unavailability"}
    result = optimiser.solve({**study, **goal}, top=1, verify=True, time_limit=0.5)
    row = result.to_dict()["tables"]["verification"][0]
    assert row["agrees"] is None
    assert row["events"] > 1000
    assert row["low"] < row["predicted"] < (row["high"] or math.inf)


def test_with_no_time_limit_a_run_goes_on_for_a_verdict_within_reach(monkeypatch):
    clock = SimpleNamespace(monotonic=itertools.count(step=0.1).__next__)
    monkeypatch.setattr(verification, "time", clock)
    # A hundred batches fit in the first 10 s, and see about two outages each.
    assert checked(8e-6, 2e-6, time_limit=10).rows[0]["verdict"] == "too little time to confirm"
    assert checked(8e-6, 2e-6).rows[0]["agrees"] is True
