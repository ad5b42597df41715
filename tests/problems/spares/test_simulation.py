import math
from dataclasses import replace

import numpy as np
import pytest

from problems.spares import KIND, doubts
from problems.spares.rows import hours_between
from problems.spares.simulation import Fleet
from problems.study import Options

PATIENT = Options(top=1, time_limit=600)


def simulated(held, renewals=25_000, batches=16):
    """The unavailability, its standard error, the fill rate and the removals per hour."""
    group = held.group
    fleet = Fleet(
        group.module,
        sites=group.study.sites,
        main=group.row.main,
        redundant=group.redundant,
        spares=held.spares,
        turnaround=group.row.turnaround,
        period=hours_between(group.period),
    )
    rng = np.random.default_rng(7)
    runs = [fleet.run(rng, renewals) for _ in range(batches)]
    down = np.array([run.down_hours / run.site_hours for run in runs])
    removals = sum(run.removals for run in runs)
    return (
        down.mean(),
        down.std(ddof=1) / math.sqrt(batches),
        1 - sum(run.unfilled for run in runs) / removals,
        removals / sum(run.site_hours for run in runs) * group.study.sites,
    )


def test_the_simulation_agrees_with_the_reference_within_their_errors(reference, reference_holding):
    expected = float(reference["unavailability"])
    rare = expected < 1e-4
    down, error, _, _ = simulated(reference_holding, 120_000 if rare else 40_000)
    both = math.hypot(error, expected * float(reference["relative_standard_error"]))
    assert abs(down - expected) < 3.5 * both
    assert error < 0.07 * expected


@pytest.mark.parametrize(
    "case",
    [
        # A check sends more modules away at once than are away on average.
        {"sites": 200, "spares": 12, "period": 4380, "coverage": 0.7, "mtbf": 4e4},
        {"sites": 40, "redundant": 1, "spares": 10, "main": 4, "period": 2190, "coverage": 0.5},
        {"sites": 40, "redundant": 1, "spares": 2, "main": 4, "turnaround": 3000},
        {"sites": 5, "spares": 1, "period": 720, "coverage": 0, "intermittent_mtbf": 3e4},
        {"sites": 40, "spares": 2, "period": 2190, "coverage": 0.8, "life": "dn", "shape": 0.8},
        {"redundant": 1, "life": "weibull", "shape": 3, "coverage": 0.9},
    ],
)
def test_the_model_holds_away_from_the_reference(holding_of, case):
    held = holding_of(**case)
    down, _, fill_rate, removals = simulated(held)
    assert held.unavailability == pytest.approx(down, rel=0.03)
    assert held.service.fill_rate[held.spares] == pytest.approx(fill_rate, abs=0.015)
    assert held.service.removals[held.spares] == pytest.approx(removals, rel=0.01)
    assert not list(doubts.about_design([held], "it"))


@pytest.mark.parametrize(
    ("case", "direction"),
    [
        ({"spares": 1, "life": "weibull", "shape": 0.7}, "higher"),
        ({"spares": 1, "main": 2, "life": "weibull", "shape": 3.5}, "lower"),
        (
            {"redundant": 1, "spares": 1, "main": 2, "mtbf": 12000, "intermittent_mtbf": 6000}
            | {"replace_time": 180, "intermittent_time": 2, "turnaround": 130},
            "higher",
        ),
        (
            {"redundant": 1, "spares": 50, "period": 15000, "coverage": 0, "sites": 20}
            | {"life": "gamma", "shape": 2},
            "lower",
        ),
        (
            {"redundant": 1, "spares": 1, "coverage": 0.95, "mtbf": 6500, "turnaround": 1900},
            "lower",
        ),
        (
            {"main": 2, "redundant": 2, "period": 2190, "coverage": 0, "mtbf": 3600}
            | {"turnaround": 340},
            "lower",
        ),
    ],
)
def test_where_the_model_is_off_the_result_says_which_way(holding_of, case, direction):
    held = holding_of(**case)
    error = simulated(held)[0] / held.unavailability - 1
    assert error > 0.06 if direction == "higher" else error < -0.06
    (warning,) = doubts.about_design([held], "it")
    assert f"{direction} than stated" in warning


def test_a_redundant_module_can_do_harm_by_draining_a_pool_sized_without_it(holding_of):
    lean, redundant = (holding_of(n, 60, sites=200, turnaround=4000) for n in (0, 1))
    assert redundant.unavailability > 5 * lean.unavailability
    assert simulated(redundant)[0] > 5 * simulated(lean)[0]


@pytest.fixture
def two_types(study_of):
    return study_of(
        {"coverage": 0.9, "check_periods": "3 mo", "warranty_turnaround": "7 d"},
        {"module": "fan", "main": 2, "price": 90, "mtbf": 9000, "coverage": 0.99},
        sites=6,
        warranty="1 y",
        at_least={"availability": 0.95, "warranty_availability": 0.95},
    )


def test_verify_confirms_a_solved_study(two_types):
    table = KIND.verify(two_types, KIND.solve(two_types, PATIENT).variants, PATIENT)[0]
    assert {row["measure"]: row["agrees"] for row in table.rows} == {
        "unavailability": True,
        "warranty_unavailability": True,
        "removals_per_year": True,
    }


def test_verify_flags_a_wrong_prediction(two_types):
    (best,) = KIND.solve(two_types, PATIENT).variants
    flattering = {**best.measures, "unavailability": 0.85 * best.measures["unavailability"]}
    row = KIND.verify(two_types, [replace(best, measures=flattering)], PATIENT)[0].rows[0]
    assert (row["agrees"], row["verdict"]) == (False, "the prediction is too low")


def test_verify_does_not_agree_on_no_evidence(study_of):
    study = study_of({"mtbf": 1e7}, at_most={"unavailability": 1e-15})
    hurried = Options(top=1, time_limit=0.2)
    row = KIND.verify(study, KIND.solve(study, PATIENT).variants, hurried)[0].rows[0]
    assert (row["agrees"], row["verdict"]) == (None, "too rare to confirm")


def test_verify_declines_a_fleet_too_large_to_warm_up(study_of):
    study = study_of({"mtbf": 1e7}, sites=10**6)
    (row,) = KIND.verify(study, KIND.solve(study, PATIENT).variants, PATIENT)[0].rows
    assert (row["agrees"], row["verdict"]) == (None, "too large to simulate")
