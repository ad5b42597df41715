"""The figures of a network against closed forms, a Markov chain and published optima."""

import csv
import itertools
import subprocess
import sys

import numpy as np
import pytest

import optimiser
from benchmarks.networks import public_study

BRIDGE = [["a", "b"], ["c", "d"], ["a", "e", "d"], ["c", "e", "b"]]


def only_design(units, paths, **keys):
    rows = [
        {"stage": stage, "component": "unit", "cost": 1, **unit} for stage, unit in units.items()
    ]
    study = {"kind": "redundancy", "components": rows, "structure": {"paths": paths}}
    return optimiser.solve(optimiser.load({**study, "max_units": 1, "minimise": "cost", **keys}))


def test_the_mttf_of_a_bridge_is_49_sixtieths():
    result = only_design({stage: {"mtbf": 6000} for stage in "abcde"}, BRIDGE)
    assert result.variants[0].measures["mttf"] == pytest.approx(4900, rel=1e-11)


def test_a_repaired_bridge_agrees_with_its_markov_chain():
    mtbf, mttr = np.array([100, 250, 80, 400, 60]), np.array([4, 9, 2, 30, 12])
    states = list(itertools.product([True, False], repeat=5))
    rates = np.zeros((32, 32))
    for row, state in enumerate(states):
        for unit, up in enumerate(state):
            changed = (*state[:unit], not up, *state[unit + 1 :])
            rates[row, states.index(changed)] = 1 / (mtbf if up else mttr)[unit]
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(32)])
    share = np.linalg.solve(balance, np.eye(32)[-1])
    up = np.array([any(all(s["abcde".index(x)] for x in path) for path in BRIDGE) for s in states])
    frequency = share[up] @ rates[np.ix_(up, ~up)].sum(axis=1)

    units = {
        s: {"mtbf": int(f), "mttr": int(r)} for s, f, r in zip("abcde", mtbf, mttr, strict=True)
    }
    measures = only_design(units, BRIDGE, mission_time=100).variants[0].measures
    assert measures["unavailability"] == pytest.approx(share[~up].sum(), rel=1e-10)
    assert measures["mean_up_time"] == pytest.approx(share[up].sum() / frequency, rel=1e-10)
    assert measures["mean_down_time"] == pytest.approx(share[~up].sum() / frequency, rel=1e-10)
    assert measures.get("mttf") is None
    assert measures.get("reliability") is None


def test_two_routes_keep_their_digits_at_1e_minus_20():
    units = {stage: {"mtbf": 1e10 - 1, "mttr": 1} for stage in "ab"}
    measures = only_design(units, [["a"], ["b"]]).variants[0].measures
    assert measures["unavailability"] == pytest.approx(1e-20, rel=1e-12, abs=0)
    assert measures["mean_down_time"] == pytest.approx(0.5, rel=1e-12)


def test_repair_in_series_with_the_network_is_exact():
    units = {"a": {"mtbf": 1000}, "b": {"mtbf": 1000}, "c": {"mtbf": 500, "mttr": 4}}
    measures = only_design(units, [["a", "c"], ["b", "c"]]).variants[0].measures
    assert measures["mttf"] == pytest.approx(2 / 0.003 - 1 / 0.004, rel=1e-11)


def test_importance_by_hand():
    units = {"a": {"reliability": 0.9}, "b": {"reliability": 0.8}, "c": {"reliability": 0.99}}
    table = only_design(units, [["a", "c"], ["b", "c"]]).tables["importance"].set_index("stage")
    failed = 1 - 0.98 * 0.99
    assert table["birnbaum"].to_dict() == pytest.approx({"a": 0.198, "b": 0.099, "c": 0.98})
    assert (table["criticality"] * failed).to_dict() == pytest.approx(
        {"a": 0.0198, "b": 0.0198, "c": 0.0098}
    )
    assert table["on_every_route"].to_dict() == {"a": False, "b": False, "c": True}


def test_importance_without_a_mission_is_taken_at_the_mttf():
    table = only_design({"a": {"mtbf": 1000}, "b": {"mtbf": 1000}}, [["a"], ["b"]]).tables[
        "importance"
    ]
    assert table["birnbaum"].tolist() == pytest.approx([1 - np.exp(-1.5)] * 2)


def test_published_optima(public_data):
    with (public_data / "networks/answers.csv").open() as file:
        cases = list(csv.DictReader(file))[::19]
    for case in cases:
        study = public_study(public_data / "networks", case["instance"], case["system"])
        result = optimiser.solve(study, top=1)
        assert result.status == "optimal"
        found = result.variants[0].measures["reliability"]
        assert found == pytest.approx(float(case["reliability"]), abs=1e-10)


def test_a_small_network_needs_neither_scipy_nor_numba(examples):
    code = (
        "import sys, optimiser\n"
        f"optimiser.solve(optimiser.load({str(examples / 'ring-network/study.yaml')!r}))\n"
        "assert not {'scipy', 'numba', 'pyomo'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=examples.parent)
