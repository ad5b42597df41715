import pytest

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
