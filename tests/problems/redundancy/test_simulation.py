"""The simulation against closed forms, and the models against it, on failure-prone designs."""

import math
from dataclasses import replace

import numpy as np
import pytest

import optimiser
from problems.redundancy import KIND, verification
from problems.redundancy.simulation.histories import histories
from problems.redundancy.simulation.layout import groups_of, layout_of, routes_of
from problems.study import Options

LONG_RUN = {"unavailability", "mean_up_time", "mean_down_time"}
FIRST_FAILURE = {"unreliability", "mttf"}
REPAIRED = {"mtbf": 100, "mttr": 20}
OTHER = {"mtbf": 60, "mttr": 5}
SWITCH = {"switch_success": 0.8, "failover_time": 4}
AGEING = [
    {"mtbf": 100, "life": life, "shape": shape}
    for life, shape in [("weibull", 2), ("gamma", 0.6), ("lognormal", 0.8), ("dn", 0.7)]
]
BRIDGE = [["in", 0], ["in", 1], [0, 2], [1, 3], [0, 4], [1, 4], [2, 4], [3, 4]]
BRIDGE += [[2, "out"], [3, "out"]]


def study_of(*stages, **keys):
    """A study of one design. Each stage is a list of (units, a component's columns)."""
    rows = [
        ({"stage": stage, "component": f"c{index}"}, units, columns)
        for stage, parts in enumerate(stages)
        for index, (units, columns) in enumerate(parts)
    ]
    standby = {"standby": keys.pop("chosen")} if "chosen" in keys else {}
    study = {
        "kind": "redundancy",
        "mission_time": 80,
        "components": [{**name, "cost": 1, **columns} for name, _, columns in rows],
        "baseline": [{**name, "units": units, **standby} for name, units, _ in rows],
    }
    return optimiser.load({**study, **keys}).inputs


def verified(study, seconds=600, **changed):
    variant = KIND.solve(study, Options()).variants[0]
    scaled = {name: variant.measures[name] * factor for name, factor in changed.items()}
    variant = replace(variant, measures={**variant.measures, **scaled})
    table = KIND.verify(study, [variant], Options(time_limit=seconds))[0]
    return {row["measure"]: row for row in table.rows}


def test_a_repaired_pair_matches_its_closed_forms():
    study, gamma = study_of([(2, REPAIRED)]), 0.2
    x1 = (1 + 3 * gamma + math.sqrt(1 + 6 * gamma + gamma**2)) / 40
    x2 = 2e-4 / x1
    expected = {
        "unavailability": (gamma / (1 + gamma)) ** 2,
        "mean_down_time": 10,
        "mttf": (1 + 3 * gamma) / (0.02 * gamma),
        "unreliability": 1 - (x1 * math.exp(-80 * x2) - x2 * math.exp(-80 * x1)) / (x1 - x2),
    }
    rows = verified(study)
    for measure, value in expected.items():
        assert value * 0.95 < rows[measure]["low"] < value < rows[measure]["high"] < value * 1.05


def test_runs_from_new_match_the_transient_availability():
    study = study_of([(1, REPAIRED)])
    design = [{"stage": "0", "component": "c0", "units": 1}]
    layout = layout_of(groups_of(study.plant, design, True), routes_of(None, ["0"]))
    rng = np.random.default_rng(0)
    runs, _, up, down = histories(rng, layout, False, 0.0, 50.0, 200_000, 2**60, 2**60)
    assert (runs, up + down) == (200_000, pytest.approx(1e7))
    assert down / 1e7 == pytest.approx((1 + math.expm1(-3) / 3) / 6, rel=0.01)


CASES = {
    "k-out-of-n": ([[(4, REPAIRED)]], {"need": 3}),
    "mixed": ([[(1, REPAIRED), (2, OTHER)]], {"need": 2}),
    "cold": ([[(2, OTHER), (1, REPAIRED)]], {"need": 2, "standby": "cold"}),
    "switch": ([[(1, REPAIRED), (2, OTHER)]], SWITCH),
    "common cause": ([[(2, REPAIRED), (1, OTHER)]], {"common_cause": 0.2}),
    "everything": (
        [[(2, REPAIRED), (2, OTHER)], [(3, OTHER)]],
        {"need": 2, "standby": "cold", "common_cause": 0.1, "copies": 3, **SWITCH},
    ),
    "best, hot": ([[(2, REPAIRED)]], {"standby": "best", "chosen": "hot", **SWITCH}),
    "best, cold": ([[(2, REPAIRED)]], {"standby": "best", "chosen": "cold", **SWITCH}),
    "one never fails": ([[(1, {"failure_rate": 0}), (2, OTHER)]], {"need": 2}),
}
UNREPAIRED = {
    "one switch a mission": ([[(3, {"mtbf": 100})]], {"switch_success": 0.7}),
    "partly repaired": ([[(1, {"mtbf": 100}), (2, OTHER)]], {"need": 2, "switch_success": 0.7}),
    "cold, mixed laws": ([[(1, AGEING[0]), (1, AGEING[2])]], {"standby": "cold"}),
    "cold, two in service": ([[(4, AGEING[0])]], {"standby": "cold", "need": 2}),
    "bridge": (
        [[(1, life)] for life in [*AGEING, {"mtbf": 70}]],
        {"structure": {"edges": BRIDGE, "two_way": True}},
    ),
    **{f"{a['life']}, common cause": ([[(3, a)]], {"common_cause": 0.3}) for a in AGEING},
}
LONG_RUN_ONLY = {
    "five laws": ([[(2, {**life, "mttr": 20})] for life in [*AGEING, OTHER]], {}),
    "paths": ([[(1, REPAIRED)]] * 3, {"structure": {"paths": [[0, 1], [0, 2]]}, "copies": 2}),
    "one-way edges": ([[(1, REPAIRED)]] * 5, {"structure": {"edges": [*BRIDGE, [4, 3]]}}),
}
FIXED = {
    name: [[(2, {name: 0.8}), (1, {name: 0.6})], [(2, {name: 0.7}), (1, lasting)]]
    for name, lasting in (("availability", REPAIRED), ("reliability", {"mtbf": 100}))
}


@pytest.mark.parametrize(
    ("stages", "keys", "measures"),
    [
        *(pytest.param(*c, LONG_RUN | FIRST_FAILURE, id=name) for name, c in CASES.items()),
        *(pytest.param(*c, FIRST_FAILURE, id=name) for name, c in UNREPAIRED.items()),
        *(pytest.param(*c, LONG_RUN, id=name) for name, c in LONG_RUN_ONLY.items()),
        (FIXED["availability"], {"need": 2}, {"unavailability"}),
        (FIXED["availability"], {"common_cause": 0.3}, {"unavailability"}),
        (FIXED["reliability"], {"common_cause": 0.3, "switch_success": 0.9}, {"unreliability"}),
    ],
)
def test_the_models_agree_with_the_simulation(stages, keys, measures):
    rows = verified(study_of(*stages, **keys))
    assert {name: row["agrees"] for name, row in rows.items()} == dict.fromkeys(measures, True)
    assert all(row["high"] < 1.05 * row["low"] for row in rows.values())


@pytest.mark.parametrize("measure", sorted(LONG_RUN | FIRST_FAILURE))
@pytest.mark.parametrize("factor", [0.95, 1.05])
def test_a_wrong_prediction_is_flagged(measure, factor):
    rows = verified(study_of([(2, REPAIRED)]), **{measure: factor})
    assert [name for name, row in rows.items() if not row["agrees"]] == [measure]
    assert rows[measure]["agrees"] is False


def test_what_never_happens_is_too_rare_to_confirm_but_refutes_a_gloomy_prediction():
    study = study_of([(4, {"mtbf": 1e5, "mttr": 1})])
    assert {row["verdict"] for row in verified(study).values()} == {"too rare to confirm"}
    assert verified(study, 0.1, unavailability=1e17)["unavailability"]["agrees"] is False


def test_many_brief_outages_do_not_refute_a_long_one_that_was_never_seen():
    link, mast = {"mtbf": 10, "mttr": 1e-5}, {"mtbf": 1e9, "mttr": 1000}
    rows = verified(study_of([(1, link)], [(1, mast)]), 0.2)
    assert rows["unavailability"]["agrees"] is None
    assert rows["mean_down_time"]["agrees"] is None


def test_a_design_beyond_the_limits_is_not_run():
    rows = verified(study_of([(2, {"mtbf": 1e9, "mttr": 1})], copies=verification.MOST_UNITS))
    assert {(row["simulated"], row["agrees"]) for row in rows.values()} == {(None, None)}


def test_the_top_variants_are_verified_and_a_seed_repeats():
    components = [{"stage": "a", "component": "unit", "cost": 1, "mtbf": 100, "mttr": 100}]
    study = {"kind": "redundancy", "minimise": "cost", "components": components}
    first, again, other = (
        optimiser.solve(study, verify=True, seed=seed, time_limit=600).tables["verification"]
        for seed in (1, 1, 2)
    )
    assert set(first["rank"]) == {1, 2, 3}
    assert first["agrees"].all()
    assert first.equals(again)
    assert not first.equals(other)
