"""Whole studies against published answers and against enumeration."""

import csv
import itertools
import math
import pickle
import random
from fractions import Fraction

import pytest

from problems import pacing
from problems.errors import StudyError
from problems.redundancy import KIND
from problems.study import Options

SIX_STAGES = {
    "router": ((40000, 4, 900), (400000, 4, 2600)),
    "switch 1": ((60000, 2, 400), (500000, 2, 1100)),
    "switch 2": ((60000, 2, 400), (500000, 2, 700)),
    "application server": ((20000, 8, 2500), (250000, 4, 4600)),
    "database server": ((15000, 8, 3200), (200000, 4, 7000)),
    "UPS": ((30000, 6, 600), (300000, 6, 1000)),
}
SIX = [
    {"stage": stage, "component": name, "mtbf": mtbf, "mttr": mttr, "cost": cost, "max_units": cap}
    for stage, kinds in SIX_STAGES.items()
    for (name, cap), (mtbf, mttr, cost) in zip(
        (("commodity", 2), ("industrial", 1)), kinds, strict=True
    )
]
FLOOR = {"minimise": "cost", "at_least": {"availability": 0.99998}}


def study_of(components, **keys):
    study = KIND.study.model_validate({"components": components, **keys})
    assert not list(study.faults())
    return study


def solve(components, top=10, solver="auto", **keys):
    return KIND.solve(study_of(components, **keys), Options(solver=solver, top=top))


def code(variant):
    return "".join(
        "B" if row["component"] == "industrial" else "aA"[row["units"] - 1]
        for row in variant.design
    )


def table(result, key):
    return next(t for t in result.all_tables if t.key == key).rows


def read(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def weighed(path):
    return [{"resources": {"weight": row.pop("weight")}, **row} for row in read(path)]


def alike_stages(count, **data):
    return [{"stage": s, "component": "unit", "cost": 1, **data} for s in range(count)]


@pytest.mark.parametrize("solver", ["dp", "highs"])
def test_six_stages_least_cost_for_availability(solver):
    result = solve(SIX, 4, solver, **FLOOR)
    assert [(code(v), v.measures["cost"]) for v in result.variants] == [
        ("AAABAA", 15600),
        ("AABAAA", 15900),
        ("AAAAAA", 16000),
        ("ABBAAA", 16200),
    ]
    assert result.variants[0].measures["unavailability"] == pytest.approx(1.63361e-5, rel=4e-6)
    assert result.variants[0].design[0] == {"stage": "router", "component": "commodity", "units": 2}
    assert (result.status, tuple(result.warnings)) == ("optimal", ())
    assert "15,600" in result.headline
    assert "1 × industrial for application server" in result.headline


@pytest.mark.parametrize("solver", ["dp", "highs"])
def test_six_stages_most_availability(solver):
    result = solve(SIX, 3, solver, maximise="availability", at_most={"cost": 14000})
    assert [code(v) for v in result.variants] == ["aaBBAB", "aaaBAA", "aaaBAB"]
    assert result.variants[0].measures["unavailability"] == pytest.approx(1.735965e-4, rel=4e-7)


def test_six_stages_most_mttf():
    variants = solve(SIX, 4, maximise="mttf", at_most={"cost": 14000}).variants
    # The two switches have the same lives, so the last two tie, and the cheaper comes first.
    assert [code(v) for v in variants] == ["AAAaAA", "aaBBAB", "AABaAA", "ABAaAA"]
    assert variants[2].measures["mttf"] == pytest.approx(variants[3].measures["mttf"], rel=1e-10)
    assert [v.measures["cost"] for v in variants[2:]] == [13400, 13800]
    found = [v.measures["mttf"] for v in variants[:2]]
    assert found == pytest.approx([19963.463, 19580.596], abs=5e-4)


def test_six_stages_least_cost_for_mttf():
    variants = solve(SIX, 3, minimise="cost", at_least={"mttf": "100000 h"}).variants
    ranked = [(code(v), v.measures["cost"]) for v in variants]
    assert ranked == [("AABBAB", 15300), ("AAABAB", 15400), ("AABBAA", 15500)]
    assert variants[0].measures["mttf"] == pytest.approx(106265.015, abs=5e-4)


@pytest.mark.parametrize("solver", ["dp", "highs"])
def test_an_unreliability_of_1e_23_still_ranks(solver):
    goal = {"maximise": "reliability", "at_most": {"cost": 84}, "max_units": 8}
    best = solve(alike_stages(14, reliability=0.9999), 1, solver, **goal).variants[0]
    assert [row["units"] for row in best.design] == [6] * 14
    assert best.measures["unreliability"] == pytest.approx(1.4e-23, rel=1e-12, abs=0)


def fyffe(public_data, weight, solver="auto", mixing=True, cost=130):
    rows = weighed(public_data / "fyffe/components.csv")
    goal = {"maximise": "reliability", "at_most": {"cost": cost, "weight": weight}}
    return solve(rows, 1, solver, mixing=mixing, max_units=8, **goal)


def test_all_fyffe_optima(public_data):
    optima = read(public_data / "fyffe/optima.csv")
    assert len(optima) == 66
    for case in optima:
        result = fyffe(public_data, case["weight_limit"], "dp", case["mixing"], case["cost_limit"])
        assert result.status == "optimal"
        found = result.variants[0].measures["reliability"]
        assert found == pytest.approx(float(case["reliability"]), abs=1e-9), case


@pytest.mark.parametrize(("solver", "excess"), [("ga", 0.05), ("descent", 0.15)])
def test_heuristics_come_close_on_fyffe(public_data, solver, excess):
    result = fyffe(public_data, 191, solver)
    found, optimum = result.variants[0].measures["unreliability"], 1 - 0.986811015873
    assert optimum - 1e-9 <= found <= optimum * (1 + excess)
    assert not result.goal.missed_by(result.variants[0].measures)
    assert result.solver.gap >= (found - optimum) / found - 1e-9


def test_the_three_objective_front(public_data):
    rows = weighed(public_data / "three-objective/components.csv")
    axes = ["cost", "weight", "reliability"]
    points = solve(rows, 1, mixing=True, max_units=7, frontier=axes).trade_off.points
    found = {
        (p.measures["cost"], p.measures["weight"]): p.measures["unreliability"] for p in points
    }
    front = read(public_data / "three-objective/front.csv")
    published = {(float(p["cost"]), float(p["weight"])): float(p["unreliability"]) for p in front}
    assert len(points) == 6112
    assert found == pytest.approx(published, rel=1e-10, abs=0)


def random_study(random):
    stages, components = [], []
    for stage in range(random.randint(1, 3)):
        need = random.choice([1, 1, 2])
        stages.append({"stage": stage, "need": need, "max_units": need + random.randint(0, 2)})
        stages[-1] |= {"mixing": random.random() < 0.4, "copies": random.choice([1, 1, 3])}
        for name in range(random.randint(1, 2)):
            row = {
                "stage": stage,
                "component": name,
                "cost": random.choice(["0", "0.1", "0.2", "0.3", "1.7"]),
            }
            row["availability"] = random.choice(["0.9", "0.9", "0.97", "0.999999", "1"])
            row["resources"] = {"weight": random.choice(["0", "1", "2.5"])}
            if name:
                row |= random.choice([{}, {"min_units": 2}, {"max_units": 1}])
            components.append(row)
    budget = random.choice(["0.3", "0.9", "2.1", "6"])
    goal = random.choice(
        [
            {"maximise": "availability", "at_most": {"cost": budget}},
            {"minimise": "downtime", "at_most": {"cost": budget, "weight": 12}},
            {"minimise": "cost", "at_least": {"availability": "0.99"}, "at_most": {"weight": 15}},
        ]
    )
    return {"components": components, "stages": stages, **goal}


def stage_builds(stage, rows):
    """(cost, weight, availability) of every way to build a stage, in exact arithmetic."""
    for counts in itertools.product(range(stage["max_units"] + 1), repeat=len(rows)):
        used = [(row, n) for row, n in zip(rows, counts, strict=True) if n]
        if (
            stage["need"] <= sum(counts) <= stage["max_units"]
            and (stage["mixing"] or len(used) == 1)
            and all(row.get("min_units", 1) <= n <= row.get("max_units", 9) for row, n in used)
        ):
            ups = [Fraction(row["availability"]) for row, n in used for _ in range(n)]
            up = sum(
                math.prod(p if works else 1 - p for p, works in zip(ups, state, strict=True))
                for state in itertools.product((0, 1), repeat=len(ups))
                if sum(state) >= stage["need"]
            )
            cost = sum(Fraction(row["cost"]) * n for row, n in used)
            weight = sum(Fraction(row["resources"]["weight"]) * n for row, n in used)
            yield cost * stage["copies"], weight * stage["copies"], up ** stage["copies"]


def enumerated(keys):
    """(cost, unavailability) of the designs that meet the limits, best first."""
    builds = [
        list(stage_builds(s, [row for row in keys["components"] if row["stage"] == s["stage"]]))
        for s in keys["stages"]
    ]
    designs = []
    for design in itertools.product(*builds):
        costs, weights, ups = zip(*design, strict=True)
        totals = {"cost": sum(costs), "weight": sum(weights)}
        if all(totals[name] <= Fraction(limit) for name, limit in keys["at_most"].items()) and (
            math.prod(ups) >= Fraction(keys.get("at_least", {}).get("availability", 0))
        ):
            designs.append((totals["cost"], 1 - math.prod(ups)))
    return sorted(designs, key=lambda d: d if keys.get("minimise") == "cost" else d[::-1])


@pytest.mark.parametrize(
    ("solver", "seed"), [*(("dp", n) for n in range(150)), *(("highs", n) for n in range(30))]
)
def test_the_ranking_equals_enumeration(solver, seed):
    keys = random_study(random.Random(seed))
    exact, result = enumerated(keys)[:4], solve(top=4, solver=solver, **keys)
    assert result.status == ("optimal" if exact else "infeasible")
    assert len({str(v.design) for v in result.variants}) == len(exact)
    risks = [v.measures["unavailability"] for v in result.variants]
    assert risks == pytest.approx([float(risk) for _, risk in exact], rel=1e-11, abs=0)
    # Costs settle only those ties that double precision can tell from a true difference.
    everything = {risk for _, risk in enumerated(keys)}
    for variant, (cost, risk) in zip(result.variants, exact, strict=True):
        if not any(0 < abs(other - risk) < 1e-11 * risk for other in everything):
            assert variant.measures["cost"] == float(cost)


def test_limits_cap_the_units_where_max_units_is_huge():
    rows = [
        {"stage": s, "component": c, "cost": 1 + c / 4 + s / 10, "reliability": 0.5 + c / 15}
        for s in range(3)
        for c in range(4)
    ]
    goal = {"maximise": "reliability", "at_most": {"cost": 7.5}, "mixing": True}
    huge, listed = solve(rows, max_units=10**9, **goal), solve(rows, max_units=6, **goal)
    assert [v.measures for v in huge.variants] == [v.measures for v in listed.variants]
    assert "too many options" in huge.trade_off.note


def test_a_high_cap_needs_no_long_chains_where_the_budget_is_small():
    rows, goal = alike_stages(2, mtbf=100, mttr=10), {"at_most": {"cost": 7}, "standby": "cold"}
    high, low = solve(rows, max_units=900, **goal), solve(rows, max_units=6, **goal)
    assert [v.measures for v in high.variants] == [v.measures for v in low.variants]


@pytest.mark.parametrize("budget", [1, 4, 19])
def test_what_could_be_met_lies_beyond_the_options_that_fit(budget):
    goal = {"minimise": "cost", "at_least": {"reliability": 0.998}, "at_most": {"cost": budget}}
    result = solve(alike_stages(2, reliability=0.5), max_units=10**6, **goal)
    assert result.status == "infeasible"
    assert {s.measure: s.nearest for s in result.shortfalls}["cost"] == 20


def test_an_infeasible_study_says_what_could_be_met():
    result = solve(SIX, at_most={"cost": 15000}, **FLOOR)
    assert (result.status, list(result.variants), list(result.exhibits)) == ("infeasible", [], [])
    assert "15,600" in result.headline
    assert result.trade_off.points[0].measures["cost"] == 8000


@pytest.mark.parametrize(
    ("goal", "warns"),
    [
        ({"maximise": "reliability", "at_most": {"cost": 10}}, True),
        ({"maximise": "reliability", "at_most": {"cost": 8}}, False),
        ({"maximise": "reliability", "at_most": {"cost": 10}, "max_units": 4}, False),
        ({"minimise": "cost", "at_least": {"reliability": 0.99999}}, True),
        ({"minimise": "cost", "at_least": {"reliability": 0.9997}}, False),
        ({"maximise": "mttf", "at_most": {"cost": 10}}, True),
    ],
)
def test_a_warning_tells_when_the_default_cap_holds_the_optimum_back(goal, warns):
    result = solve(alike_stages(2, mtbf=1000), mission_time=100, **goal)
    assert any("default cap" in warning for warning in result.warnings) == warns


def test_the_cap_may_hold_back_an_optimum_that_does_not_reach_it():
    rows = [
        {"stage": "s", "component": "cheap", "cost": 1, "reliability": 0.9},
        {"stage": "s", "component": "dear", "cost": 9, "reliability": 0.999999},
    ]
    result = solve(rows, minimise="cost", at_least={"reliability": 0.99999})
    assert result.variants[0].measures["cost"] == 9
    assert "cost 5" in result.warnings[0]


@pytest.mark.parametrize(("success", "mode"), [(1, "cold"), (0.5, "hot")])
def test_best_standby_weighs_the_switch(success, mode):
    keys = {"standby": "best", "switch_success": success, "mission_time": 100, "max_units": 2}
    study = study_of(alike_stages(1, mtbf=1000), maximise="reliability", **keys)
    variants = KIND.solve(study, Options()).variants
    assert len(variants) == 3
    assert variants[0].design[0]["standby"] == mode
    assert KIND.evaluate(study, [v.design for v in variants]) == [
        pytest.approx(v.measures) for v in variants
    ]


def test_the_baseline_may_lie_outside_the_caps():
    today = [{"stage": stage, "component": "industrial", "units": 3} for stage in SIX_STAGES]
    today.append({"stage": "UPS", "component": "commodity", "units": 1})
    result = solve(SIX, baseline=today, **FLOOR)
    assert (result.baseline.rank, result.baseline.measures["cost"]) == (0, 51600)
    assert len(result.baseline.design) == 7
    alone = solve(SIX, baseline=today)
    assert (alone.status, alone.variants[0].measures) == ("evaluated", result.baseline.measures)
    assert len(table(alone, "stages")) == 6


def test_stages_and_subsystems_add_up_to_the_system():
    stages = [{"stage": "router", "subsystem": "edge", "copies": 3}]
    result = solve(SIX, stages=stages, subsystem="core", mission_time="1 y", **FLOOR)
    for key, measure in itertools.product(
        ("stages", "subsystems"), ("cost", "downtime", "unreliability")
    ):
        rows = table(result, key)
        assert sum(r[measure] for r in rows) == pytest.approx(result.variants[0].measures[measure])
        assert sum(r[f"{measure}_share"] for r in rows) == pytest.approx(1)
    edge = table(result, "subsystems")[0]
    assert (edge["subsystem"], edge["cost"]) == ("edge", 5400)
    assert edge["downtime"] == pytest.approx(3 * (4 / 40004) ** 2 * 525_600, rel=1e-4)


def test_the_frontier_lifts_the_limits_on_its_own_axes():
    points = solve(SIX, **FLOOR).trade_off.points
    every = solve(SIX, 729, minimise="cost").variants
    best, expected = 1, []
    for variant in every:
        if variant.measures["unavailability"] < best * (1 - 1e-12):
            best = variant.measures["unavailability"]
            expected.append(variant.measures["cost"])
    assert [point.measures["cost"] for point in points] == expected


def test_a_network_is_solved_and_drawn():
    paths = {"paths": [[0, 1], [2, 3], [0, 4, 3], [2, 4, 1]]}
    goal = {"maximise": "availability", "at_most": {"cost": 5}}
    result = solve(alike_stages(5, mtbf=90, mttr=10), structure=paths, **goal)
    assert result.variants[0].measures["availability"] == pytest.approx(0.97848)
    # Q = 2q² + 2q³ - 5q⁴ + 2q⁵, and the bridging stage is in 2, 4 and 2 of the last three kinds.
    bridging = 2e-3 / 3 - 4e-4 / 4 + 2e-5 / 5
    assert table(result, "stages")[4]["downtime"] == pytest.approx(bridging * 525_600)
    assert len(table(result, "importance")) == 5
    assert result.trade_off.points[0].measures["cost"] == 5


def test_labels_and_headline_stay_short_for_many_stages():
    rows = [{**row, "mtbf": 1000 + row["stage"]} for row in alike_stages(300, mttr=2)]
    result = solve(rows, 3, maximise="availability", at_most={"cost": 400}, max_units=3)
    assert result.variants[0].label == "Stages: 200 single, 100 paired"
    assert all(len(v.label) <= 72 for v in result.variants)
    assert len({v.label for v in result.variants}) == 3
    assert len(result.headline) < 300


def test_a_measure_that_is_not_modelled_is_left_out_and_named():
    rows = alike_stages(1, mtbf=1000, mttr=5, life="weibull", shape=2)
    result = solve(rows, maximise="availability", max_units=2)
    assert [v.measures["mttf"] for v in result.variants] == [None, pytest.approx(1000)]
    assert any("MTTF is left out" in line for line in result.assumptions)


def test_evaluate_refuses_a_design_that_does_not_exist():
    with pytest.raises(StudyError, match="no stage"):
        KIND.evaluate(study_of(SIX, **FLOOR), [[{"stage": "x", "component": "y", "units": 1}]])


def test_a_study_survives_pickling_and_copying():
    study = pickle.loads(pickle.dumps(study_of(SIX, **FLOOR)))
    assert KIND.solve(study, Options()).variants[0].measures["cost"] == 15600
    assert list(study.model_copy(update={"copies": 2}).plant.copies) == [2] * 6


def test_the_exported_model_has_the_same_optimum(tmp_path):
    import highspy

    KIND.export(study_of(SIX, **FLOOR), tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(15600)
    with pytest.raises(StudyError, match="mttf"):
        KIND.export(study_of(SIX, maximise="mttf"), tmp_path / "other.lp")


@pytest.mark.parametrize(
    ("limits", "warns"),
    [({"at_least": {"reliability": 0.9999}}, True), ({"at_most": {"cost": 0.5}}, False)],
)
def test_the_cap_is_named_where_even_twice_the_units_fall_short(limits, warns):
    result = solve(alike_stages(1, reliability=0.5), minimise="cost", **limits)
    assert result.status == "infeasible"
    assert any("default cap" in warning for warning in result.warnings) == warns


def test_many_stages_are_told_by_the_units_in_each():
    result = solve(alike_stages(30, reliability=0.5), maximise="reliability", max_units=2)
    assert result.headline.startswith("Use 2 units in each of 30 stages")


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        ({"mttr": 5}, {"maximise": "availability", "failover_time": 1}),
        ({"mttr": 5}, {"maximise": "mttf", "switch_success": 0.9}),
        ({"life": "weibull", "shape": 2}, {"maximise": "reliability", "standby": "cold"}),
    ],
)
def test_the_time_limit_holds_while_options_are_worked_out(monkeypatch, data, keys):
    monkeypatch.setattr(pacing, "LEAST_SECONDS", 0)
    study = study_of(alike_stages(2, mtbf=1000, **data), mission_time=100, **keys)
    result = KIND.solve(study, Options(time_limit=1e-9))
    assert (result.status, list(result.variants)) == ("unknown", [])
    assert "time limit" in result.headline and "time limit" in result.trade_off.note
    assert KIND.solve(study, Options(time_limit=600)).status == "optimal"


@pytest.mark.parametrize("means", [(1000, 900, 800), (800, 900, 1000), (900, 1000, 800)])
@pytest.mark.parametrize(
    "laws",
    [
        (("lognormal", 0.01), ("weibull", 0.1), ("gamma", 0.05)),
        (("lognormal", 20), ("dn", 20), ("weibull", 100)),
    ],
)
def test_the_mean_lives_of_narrow_and_wide_cold_units_add_up(laws, means):
    rows = [
        {"stage": "s", "component": life, "cost": 1, "mtbf": mean, "life": life, "shape": shape}
        for (life, shape), mean in zip(laws, means, strict=True)
    ]
    today = [{"stage": "s", "component": life, "units": 1} for life, _ in laws]
    (variant,) = solve(rows, standby="cold", baseline=today).variants
    assert variant.measures["mttf"] == pytest.approx(2700, rel=1e-9)


def test_a_stage_that_cannot_be_built_names_the_cap_and_the_fewest_units():
    rows = alike_stages(1, reliability=0.5, min_units=6)
    (fault,) = KIND.study.model_validate({"components": rows, "minimise": "cost"}).faults()
    assert '"min_units"' in fault.message and 'Set "max_units"' in fault.message


@pytest.mark.parametrize(("paths", "is_given"), [([["a", "b"]], True), ([["a"], ["b"]], False)])
def test_nothing_is_assumed_of_an_mttf_that_is_not_given(paths, is_given):
    rows = [{"stage": s, "component": "c", "cost": 1, "mtbf": 1000, "mttr": 5} for s in "ab"]
    result = solve(rows, structure={"paths": paths}, maximise="availability", max_units=2)
    assert (result.variants[0].measures["mttf"] is not None) == is_given
    assert any("start from new units" in note for note in result.assumptions) == is_given
