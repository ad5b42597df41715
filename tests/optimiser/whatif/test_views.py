import math
from statistics import NormalDist

import pandas as pd
import pytest

import optimiser
from problems.kinds import KINDS, starter_folder


def tables(study, **keys):
    return optimiser.solve({**study, **keys}, jobs=1).tables


def test_scenarios_show_the_regret_of_keeping_the_recommendation(plant):
    scenarios = {
        "lenient": {"at_least.availability": 0.98},
        "slow repair": {"components.UPS.mttr": "x2"},
        "tight": {"at_most.cost": 100},
        "broken": {"components.*.cost": -1},
    }
    result = optimiser.solve({**plant, "scenarios": scenarios})
    table = result.tables["scenarios"]
    assert list(table.iloc[:, 0]) == ["base", *scenarios]
    assert list(table.status) == ["optimal"] * 3 + ["infeasible", "error"]
    assert list(table.cost[:3]) == [260, 160, 290]
    assert list(table.base_meets_limits[:4]) == [True, True, False, False]
    assert list(table.regret[:2]) == [0, 100]
    assert table.regret[2:].isna().all()
    assert table.base_unavailability[2] == pytest.approx(1 - 0.9999 * (1 - (40 / 1020) ** 2))
    assert "must not be negative" in table.note[4]
    assert any("1 of the 5 cases" in warning for warning in result.warnings)


def test_regret_in_a_maximised_measure_is_positive(plant):
    goal = {"minimise": None, "maximise": "availability", "at_least": {}, "at_most": {"cost": 130}}
    table = tables(plant, **goal, scenarios={"richer": {"at_most.cost": 160}})["scenarios"]
    assert table.regret[1] == pytest.approx(0.99 * (0.02 - 0.02**2))


def test_a_sweep_takes_every_combination_in_base_units(plant):
    sweep = {
        "at_least.availability": ["97 %", 0.999],
        "components.UPS.mttr": {"from": "1 h", "to": "1 d", "steps": 3},
    }
    table = tables(plant, sweep=sweep)["sweep"]
    assert table.iloc[:, :2].to_numpy().tolist() == [
        [floor, mttr] for floor in (0.97, 0.999) for mttr in (1, 12.5, 24)
    ]
    assert list(table.cost) == [130, 130, 160, 260, 260, 260]


def test_a_sweep_over_the_fyffe_weights_gives_the_33_optima(public_data):
    optima = pd.read_csv(public_data / "fyffe/optima.csv").query("mixing")
    study = {
        "kind": "redundancy",
        "components": public_data / "fyffe/components.csv",
        "maximise": "reliability",
        "at_most": {"cost": 130, "weight": 191},
        "max_units": 8,
        "mixing": True,
    }
    table = tables(study, sweep={"at_most.weight": optima.weight_limit})["sweep"]
    assert len(table) == 33
    assert list(table.unreliability) == pytest.approx(list(1 - optima.reliability), rel=1e-9)


def test_the_chance_of_meeting_a_limit_matches_the_lognormal_law(plant):
    plant["components"] = plant["components"][:1]
    inputs = {"components.*.mtbf": {"error_factor": 5}, "components.*.cost": {"error_factor": 2}}
    found = tables(plant, uncertainty={"samples": 400, "confidence": 0.95, "inputs": inputs})
    pair, triple = found["robustness"].iloc[:2].itertuples()
    # A pair meets 0.999 while 10 / (mtbf + 10) is under the root of 0.001.
    least_mtbf = 10 / math.sqrt(0.001) - 10
    chance = NormalDist().cdf(1.6449 * math.log(990 / least_mtbf) / math.log(5))
    assert pair.chance == pytest.approx(chance, abs=3 * math.sqrt(chance * (1 - chance) / 400))
    assert pair.chance_low < pair.chance < pair.chance_high
    assert (pair.cost_low, pair.cost_high) == pytest.approx((100, 400), rel=0.15)
    assert (pair.robust_choice, triple.robust_choice) == (False, True)
    assert list(found["robust_design"].units) == [3]
    assert (found["uncertainty"].base_meets_limits).mean() == pair.chance


def test_an_uncertain_share_stays_a_share(plant):
    plant["components"] = [{"stage": "a", "component": "A", "cost": 1, "availability": 0.99}]
    keys = {"samples": 30, "inputs": {"components.*.availability": {"error_factor": 3}}}
    table = tables(plant, uncertainty=keys)["uncertainty"]
    assert set(table.status) == {"optimal"}
    assert table.base_unavailability.nunique() == 30


def test_the_tornado_the_nines_and_the_break_even_values_match_closed_forms(plant):
    rival = {"stage": "UPS", "component": "C", "cost": 75, "mtbf": 1e6, "mttr": 1}
    plant["components"].append(rival)
    inputs = ["components.UPS.B.cost", "components.router.mttr"]
    found = tables(plant, sensitivity={"inputs": inputs})
    cost = found["tornado"].query("measure == 'cost'").iloc[0]
    assert (cost.input, cost.low, cost.base, cost.high) == (inputs[0], 248, 260, 272)
    assert list(found["nines"].cost[:4]) == [130, 260, 260, 375]
    assert list(found["nines"].extra_cost[1:4]) == [130, 0, 115]
    cheaper, dearer, _, slower = found["break_even"].itertuples()
    assert cheaper.reason == "stays best"
    assert (dearer.reason, dearer.value) == ("is beaten", pytest.approx(37.5, rel=1e-3))
    share = math.sqrt(1 - 0.999 / (1 - 0.02**2))
    assert slower.reason == "misses the limits"
    assert slower.value == pytest.approx(990 * share / (1 - share), rel=1e-3)


AN_INPUT = {
    "redundancy": "components.*.mtbf",
    "spares": "modules.*.price",
    "maintenance": "hidden_rate",
    "load-characteristic": "measurements.*.q",
    "weak-elements": "at_most.cost",
    "prognosis": "maintenance_time.mean",
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_takes_scenarios(kind):
    path = AN_INPUT[kind]
    scenarios = {"same": {path: "x1"}, "other": {path: "x0.6"}}
    study = optimiser.load(starter_folder(kind) / "study.yaml", {"scenarios": scenarios})
    result = optimiser.solve(study, jobs=1)
    base, same, other = ({**row, "scenario": ""} for row in result.to_dict()["tables"]["scenarios"])
    assert base == same != other
    assert other["status"] != "error"
    assert base["status"] == result.status


def test_a_safe_design_is_found_even_if_it_is_best_in_no_sample():
    rows = [
        {"stage": f"s{i}", "component": f"c{j}", "cost": 10 + j, "unavailability": 1e-3 / 1.3**j}
        for i in range(12)
        for j in range(12)
    ]
    study = {"kind": "redundancy", "minimise": "cost", "max_units": 1, "components": rows}
    keys = {"samples": 20, "inputs": {"components.*.unavailability": {"error_factor": 3}}}
    found = tables(study, at_most={"unavailability": 4e-3}, uncertainty=keys)
    (chosen,) = found["robustness"].query("robust_choice").itertuples()
    assert (chosen.chance >= 0.9, chosen.best_share) == (True, 0)


def test_a_tolerance_moves_the_break_even_value(plant):
    plant["components"].append({"stage": "UPS", "component": "C", "cost": 75, "availability": 1})
    keys = {"inputs": ["components.UPS.B.cost"], "tolerance": "4 %"}
    table = tables(plant, sensitivity=keys)["break_even"]
    assert table.value[1] == pytest.approx((275 * 1.04 - 200) / 2, rel=1e-3)


def test_a_design_that_a_case_rules_out_has_no_negative_regret(plant):
    plant["components"].append({"stage": "UPS", "component": "C", "cost": 75, "availability": 1})
    scenarios = {"withdrawn": {"components.UPS.B.max_units": 0}, "single": {"max_units": 1}}
    table = tables(plant, scenarios=scenarios)["scenarios"]
    assert list(table.status) == ["optimal", "optimal", "infeasible"]
    assert list(table.base_meets_limits) == [True, False, False]
    assert table.regret[1:].isna().all()


def test_a_design_is_recognised_though_its_rows_hold_figures_that_vary():
    keys = {"samples": 3, "inputs": {"elements.*.mtbf": {"error_factor": 1.001}}}
    study = optimiser.load(starter_folder("weak-elements") / "study.yaml", {"uncertainty": keys})
    found = optimiser.solve(study, top=2, jobs=1).tables
    assert list(found["robustness"].best_share) == [1, 0]
    assert "failure_probability" not in found["robust_design"]


def test_sensitivity_reaches_resources_and_nested_keys(plant):
    plant["components"] = [{**plant["components"][0], "power": 5}]
    tornado = tables(plant, at_most={"power": 99}, sensitivity=True)["tornado"]
    assert tornado.set_index("input").high["components.*.power"] == 12
    study = optimiser.load(starter_folder("prognosis") / "study.yaml", {"sensitivity": True})
    assert "maintenance_time.mean" in set(optimiser.solve(study, jobs=1).tables["tornado"].input)


def test_a_break_even_rate_is_given_though_the_table_holds_the_mtbf(plant):
    table = tables(plant, sensitivity={"inputs": ["components.router.failure_rate"]})["break_even"]
    share = math.sqrt(1 - 0.999 / (1 - 0.02**2))
    assert table.value[1] == pytest.approx(share / (1 - share) / 10, rel=1e-3)


def test_a_case_held_back_by_a_default_cap_says_so(plant):
    goal = {"minimise": None, "maximise": "availability", "at_least": {}, "at_most": {"cost": 260}}
    result = optimiser.solve({**plant, **goal, "scenarios": {"rich": {"at_most.cost": 5000}}})
    base, rich = result.tables["scenarios"].warnings
    assert not base
    assert "max_units" in rich
    assert any(rich in warning for warning in result.warnings)
