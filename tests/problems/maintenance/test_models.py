import csv
import math
from pathlib import Path

import numpy as np
import pytest

from problems.errors import StudyError
from problems.maintenance import decomposition
from problems.maintenance.curves import MEASURES, curves
from problems.maintenance.model import Model
from problems.maintenance.process import Process
from problems.maintenance.simulation import simulate
from problems.maintenance.study import NEVER
from problems.maintenance.wording import STRAINED_TOLERANCE

FOUR = ("unavailability", "latent_share", "emergency_rate", "crew_load")
WAYS = ("exact", "decomposition")
BOTH = pytest.mark.parametrize("solver", WAYS)
with (Path(__file__).parent / "reference.csv").open() as file:
    REFERENCE = [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def four(measures):
    return [measures[key] for key in FOUR]


def simulated(study, period, events):
    """The four measures of one long run."""
    ((process, _),) = Model(study).groups(study.crews[0], period)
    size = process.stations
    hours = events / (2 * size / max(period, 2.5 * size) + 3 * size * process.hidden_rate)
    rng, start = np.random.default_rng(0), hours / 100
    totals = simulate(
        rng, process, study.outage_share, study.latent_is_down, 0.0, start, start + hours
    )
    down, latent, busy, emergencies = totals[:4] / hours
    return [down / size, latent / size, emergencies / size, busy]


@pytest.mark.parametrize("row", REFERENCE)
def test_the_model_and_the_simulation_match_the_reference(study, measures, row):
    keys = {key: row[key] for key in list(row)[:11] if key != "period"}
    assert four(measures(row["period"], **keys)) == close(four(row), 0.005)
    events = 1e7 if row["hidden_rate"] < 1e-4 else 3e6
    assert simulated(study(**keys), row["period"], events) == close(four(row), 0.03)


@pytest.mark.parametrize(
    ("stations", "period", "repair_time"),
    [
        (7, 16, 5),
        (20, 50, 5),
        (40, 60, 8),
        (40, 110, 8),
        (100, 290, 5),
        (200, 600, 5),
        (200, 300, 5),
    ],
)
def test_overrunning_rounds_match_the_simulation(study, measures, stations, period, repair_time):
    keys = {"stations": stations, "repair_time": repair_time}
    predicted = measures(period, **keys)
    assert predicted["dropped_orders"] > 0.1
    assert four(predicted) == close(simulated(study(**keys), period, 8e6), 0.05)


@pytest.mark.parametrize(
    ("stations", "period", "repair_time"),
    [(7, 9, 5), (20, 5000, 284), (40, 2500, 140), (100, 6250, 48), (200, 750, 5), (200, 4000, 22)],
)
def test_a_crew_loaded_to_80_per_cent_matches_the_simulation(
    study, measures, stations, period, repair_time
):
    keys = {"stations": stations, "repair_time": repair_time}
    predicted = measures(period, **keys)
    assert 0.75 < predicted["crew_load"] < 0.85
    assert four(predicted) == close(simulated(study(**keys), period, 8e6), 0.05)


@pytest.mark.parametrize(
    ("stations", "period", "repair_time", "long_run"),
    [
        (200, 1500, 20, [5.462e-3, 0.09556, 1.1549e-4, 0.7986]),
        (40, 150, 154, [6.030e-2, 0.05468, 7.346e-5, 0.8201]),
        (100, 375, 50, [1.1376e-2, 0.05871, 7.857e-5, 0.8162]),
        (100, 750, 55, [3.134e-2, 0.09071, 1.1001e-4, 0.8153]),
    ],
)
def test_a_backlog_that_feeds_itself_matches_long_simulations(
    measures, stations, period, repair_time, long_run
):
    """Each was `simulate` run for 1.8e8 events, with a standard error of 1 % or less."""
    found = measures(period, stations=stations, repair_time=repair_time)
    assert four(found) == close(long_run, 0.05)


@pytest.mark.parametrize(
    ("period", "long_run"),
    [
        (300, [0.02504, 0.1224, 7.342e-05, 0.824]),
        (700, [0.05287, 0.1977, 0.0001102, 0.8118]),
        (900, [0.06621, 0.2256, 0.0001237, 0.8405]),
    ],
)
def test_a_crew_that_only_its_rounds_keep_from_overload_is_answered(measures, period, long_run):
    """Each was simulated for 4.8e7 events, with a standard error of 5 % or less."""
    keys = {"stations": 127, "sudden_rate": 1.36e-5, "hidden_rate": 2.89e-4, "repair_time": 46.6}
    keys |= {"escalation_rate": 4.92e-4, "travel_time": 0.523, "inspection_time": 1.05}
    keys |= {"fix_time": 0.521, "detection": 0.8}
    assert four(measures(period, **keys)) == close(long_run, STRAINED_TOLERANCE)


@pytest.mark.parametrize("period", [720, 760, 800, 860])
def test_one_overrun_makes_the_next_likelier(study, measures, period):
    """Fixes are most of a round here, and a dropped order nearly doubles them."""
    keys = {"stations": 150, "hidden_rate": 3e-4, "escalation_rate": 2e-4}
    keys |= {"travel_time": 1, "fix_time": 12}
    assert four(measures(period, **keys)) == close(simulated(study(**keys), period, 1.5e7), 0.05)


def test_a_fault_may_escalate_while_its_fix_waits_for_a_long_repair(measures):
    keys = {"stations": 3, "hidden_rate": 1e-3, "escalation_rate": 1e-2, "repair_time": 250}
    exact, decomposed = (measures(30, way, fix_time=10, **keys) for way in WAYS)
    assert four(decomposed) == close(four(exact), 0.03)


@pytest.mark.parametrize("zero", [{}, {"travel_time": 0}, {"fix_time": 0}])
def test_the_exact_chain_matches_the_simulation_when_everything_interferes(study, measures, zero):
    keys = {"stations": 2, "sudden_rate": 0.02, "hidden_rate": 0.05, "escalation_rate": 0.1}
    keys |= {"detection": 0.7, "outage_share": 0.4, "latent_is_down": True, **zero}
    assert four(measures(8, **keys)) == close(simulated(study(**keys), 8, 3e6), 0.007)


@pytest.mark.parametrize(
    ("stations", "period"), [(4, 12), *((n, t) for n in (1, 2, 3) for t in (5, 24, 720, 1e5))]
)
def test_the_exact_chain_and_the_decomposition_agree(measures, stations, period):
    keys = {"stations": stations, "detection": 0.8, "outage_share": 0.5}
    exact, decomposed = (measures(period, way, **keys) for way in ("exact", "decomposition"))
    assert four(decomposed) == close(four(exact), 0.01)


@BOTH
def test_stiff_rates_keep_their_digits(measures, solver):
    """A fault waits half a period; one in 1e9 hours of them escalates."""
    keys = {"stations": 2, "sudden_rate": 0, "hidden_rate": 1e-9, "escalation_rate": 1e-9}
    keys |= {"travel_time": 0.1, "inspection_time": 0.1, "fix_time": 0.1, "outage_share": 0}
    found = measures(8760, solver, repair_time=0.1, **keys)
    assert found["latent_share"] == close(1e-9 * 4380, 1e-4)
    assert found["unavailability"] == close(1e-9 * 4380 * 1e-9 * 0.1, 1e-4)


@BOTH
def test_without_hidden_faults_rounds_only_add_their_inspections(measures, solver):
    found = measures(1000, solver, stations=3, hidden_rate=0, sudden_rate=0)
    assert four(found) == close([1 / 1000, 0, 0, 3 * 2.5 / 1000], 1e-6)


@pytest.mark.parametrize("stations", [1, 3, 50])
@pytest.mark.parametrize("period", [NEVER, 500])
def test_useless_rounds_leave_the_machine_repair_formula(measures, stations, period):
    life = 1 / 2.2e-4 + (2 / 2.2) / 1.02e-3  # sound, then perhaps latent
    weights = np.cumprod([1, *((stations - k) * 40 / life for k in range(stations))])
    failed = weights @ np.arange(stations + 1) / weights.sum()
    found = measures(period, stations=stations, repair_time=40, detection=0, outage_share=0)
    assert found["unavailability"] == close(failed / stations, 1e-3 if stations == 50 else 1e-9)


def test_instant_visits_do_not_pass_for_stalled_ones(measures):
    keys = {"stations": 3, "travel_time": 0, "inspection_time": 1e-9, "fix_time": 0}
    exact, decomposed = (measures(720, way, repair_time=50, **keys) for way in WAYS)
    assert four(decomposed) == close(four(exact), 0.01)


@BOTH
def test_instant_visits_leave_the_proof_test_formula(measures, solver):
    keys = {"stations": 2, "travel_time": 0, "inspection_time": 1e-6, "fix_time": 0}
    found = measures(2000, solver, sudden_rate=0, escalation_rate=0, **keys)
    assert found["latent_share"] == close(1 + math.expm1(-0.4) / 0.4, 1e-4)


def test_rounds_ordered_without_pause_follow_one_another(measures):
    found = measures(1 / 60, stations=20, hidden_rate=0, sudden_rate=0)
    assert (found["crew_load"], found["unavailability"]) == close((1, 1 / 50), 1e-3)


def test_crews_that_do_not_divide_the_stations_get_unequal_groups(measures):
    both, five, four_ = (measures(24, stations=n, count=c) for n, c in ((14, 3), (5, 1), (4, 1)))
    for key in ("unavailability", "emergency_rate"):
        assert both[key] == close((10 * five[key] + 4 * four_[key]) / 14, 1e-12)
    assert both["crew_load"] == close((2 * five["crew_load"] + four_["crew_load"]) / 3, 1e-12)


def test_the_cost_adds_crews_visits_emergencies_and_downtime(measures):
    found = measures(730, count=2, visit_cost=10, emergency_cost=100, downtime_cost=3)
    running = 7 * 8760 * (100 * found["emergency_rate"] + 3 * found["unavailability"])
    assert found["cost"] == close(2 * 1000 + 10 * 7 * 12 + running, 1e-7)


def test_a_fixed_point_that_is_not_reached_is_an_error(measures, monkeypatch):
    monkeypatch.setattr(decomposition, "_MOST_SWEEPS", 2)
    with pytest.raises(StudyError, match=r"did not settle .* at a period of 720 h"):
        measures(720)


def test_any_plausible_process_settles_and_adds_up():
    rng = np.random.default_rng(0)
    low, high = (
        np.log([1e-9, 1e-9, 1e-7, 0.1, 0.1, 0.1, 0.1, 0.1, 1]),
        np.log([1e-3, 1e-2, 1, 10, 10, 30, 1, 500, 1e6]),
    )
    for _ in range(300):
        size = int(rng.choice([4, 20, 200]))
        state = decomposition.steady(Process(size, *np.exp(rng.uniform(low, high)))).condition
        assert min(state) >= 0 and state.repairing + state.visiting < 1.001
        assert state.sound + state.latent + state.failed == close(size, 1e-6)


@pytest.mark.parametrize("period", [720, NEVER])
def test_the_curves_of_the_two_models_agree(study, period):
    made = study(stations=2, initial_latent=0.3, detection=0.8)
    exact, decomposed = (
        curves(Model(made, way), made.crews[0], period) for way in ("exact", "decomposition")
    )
    assert exact.values[0] == close([0, 2e-5 + 0.3e-3, 0.7 * 2e-4], 1e-12)
    for ours, theirs in zip(exact.values.T, decomposed.values.T, strict=True):
        between = np.interp(exact.hours, decomposed.hours, theirs)
        assert between == pytest.approx(ours, abs=0.01 * ours.max())


def test_the_curves_of_a_short_period_outlast_its_long_rounds(study):
    made = study(stations=200)
    model, (crew,) = Model(made), made.crews
    assert curves(model, crew, 8).hours[-1] > 2 * model.busiest(crew, 8).round_time


@pytest.mark.parametrize(("stations", "period"), [(7, 720), (100, 200)])
def test_the_curves_settle_about_the_long_run_means(study, measures, stations, period):
    made = study(stations=stations)
    drawn, means = curves(Model(made), made.crews[0], period), measures(period, stations=stations)
    last = drawn.hours >= drawn.hours[-1] - 2 * period - 1e-6
    average = np.trapezoid(drawn.values[last], drawn.hours[last], axis=0) / (2 * period)
    assert average == close([means[key] for key in MEASURES], 0.02)
