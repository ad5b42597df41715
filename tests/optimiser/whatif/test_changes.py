import numpy as np
import pandas as pd
import pytest

import optimiser


def column(study, changes, name):
    return [getattr(row, name) for row in optimiser.load(study, changes).inputs.components]


@pytest.mark.parametrize(
    ("path", "costs"),
    [
        ("components.*.cost", [110, 33]),
        ("components.router.cost", [110, 30]),
        ("components.UPS.B.cost", [100, 33]),
        ("components.*.B.cost", [100, 33]),
        ("components.router.*.Cost", [110, 30]),
        ("components.B.cost", [100, 33]),
    ],
)
def test_a_path_picks_rows_and_scales_in_decimal(plant, path, costs):
    assert column(plant, {path: "x1.1"}, "cost") == costs
    assert plant["components"][0]["cost"] == 100


def test_a_name_may_hold_dots(plant):
    plant["components"][0]["stage"] = "rack 1.2"
    assert column(plant, {"components.rack 1.2.mttr": "2 d"}, "mttr") == [48, 20]


def test_mtbf_and_failure_rate_stand_for_each_other(plant):
    plant["components"][1] |= {"mtbf": None, "failure_rate": "1000 FIT"}
    for changes, means in (
        ({"components.*.mtbf": "x2"}, [1980, 2e6]),
        ({"components.*.failure_rate": "x2"}, [495, 5e5]),
        ({"components.*.mtbf": "1 y"}, [8760, 8760]),
    ):
        assert [life.mean for life in column(plant, changes, "lifetime")] == pytest.approx(means)


def test_a_change_may_turn_the_goal_round_or_replace_a_table(plant):
    table = [{"stage": "a", "component": "A", "cost": 2, "availability": 0.9}]
    changes = {"maximise": "availability", "at_least": None, "at_most.cost": 5, "components": table}
    result = optimiser.solve(optimiser.load(plant, changes))
    assert result.variants[0].measures["unavailability"] == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("component.*.cost", 1, 'Did you mean "components"'),
        ("components.modem.cost", 1, 'no row is named "modem"'),
        ("components.*.costs", 1, 'Did you mean "cost"'),
        ("components.cost", 1, "name a row"),
        ("stages.*.need", 1, 'no table "stages"'),
        ("at_least.availabilty", 0.9, 'Did you mean "availability"'),
        ("minimise.cost", 1, 'no key "cost"'),
        ("kind", "spares", "cannot be changed"),
        ("at_most.cost", "x2", "no figure here to scale"),
        ("components.*.reliability", "x2", "no figure here to scale"),
    ],
)
def test_a_path_that_matches_nothing_is_refused_on_loading(plant, path, value, expected):
    for study, changes in (
        (plant, {path: value}),
        ({**plant, "scenarios": {"one": {path: value}}}, None),
        ({**plant, "sweep": {path: [value]}}, None),
    ):
        with pytest.raises(optimiser.StudyError) as error:
            optimiser.load(study, changes)
        assert expected in str(error.value)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"sweep": {"need": {"from": 1, "to": 2, "steps": 10**9}}}, "limit of 100,000"),
        ({"sweep": dict.fromkeys(("need", "copies"), range(1, 1001))}, "1,000,000 cases"),
        ({"sweep": {"need": {"from": 1, "to": 2, "step": 2}}}, 'Did you mean "steps"'),
        ({"sweep": {"need": []}}, "is not a list"),
        ({"scenarios": {"base": {}}}, "use another name"),
        ({"uncertainty": {"inputs": {"components.*.mtbf": {"error_factor": 0.5}}}}, "not 0.5"),
        ({"uncertainty": {"inputs": {"need": {"error_factor": 2}}}}, "whole number"),
        ({"sensitivity": {"swing": "100 %"}}, "not 100 %"),
    ],
)
def test_a_plan_that_cannot_run_is_refused(plant, keys, expected):
    with pytest.raises(optimiser.StudyError, match=expected):
        optimiser.load({**plant, **keys})


@pytest.mark.parametrize("table", [dict, pd.DataFrame])
def test_a_column_of_timedeltas_is_hours_and_can_be_scaled(plant, table):
    columns = {key: [value] for key, value in plant["components"][0].items()}
    columns["mttr"] = np.array([4], "m8[h]").astype("m8[ns]")
    study = optimiser.load({**plant, "components": table(columns)}, {"components.*.mttr": "x2"})
    assert study.inputs.components[0].mttr == 8


def test_an_empty_cell_is_scaled_from_the_studys_default(plant):
    plant["stages"] = [{"stage": "router", "common_cause": 0.01}, {"stage": "UPS"}]
    study = optimiser.load({**plant, "common_cause": "2 %"}, {"stages.*.common_cause": "x2"})
    assert [row.common_cause for row in study.inputs.stages] == [0.02, 0.04]


def test_a_limit_in_another_spelling_replaces_the_studys_own(plant):
    plant["components"] = [{**row, "Weight (kg)": 1} for row in plant["components"]]
    changes = {"at_most.Weight": 9, "at_most.Cost": 500}
    study = optimiser.load({**plant, "at_most": {"weight": 3}}, changes)
    assert study.inputs.at_most == {"weight": 9, "cost": 500}


def test_a_change_reaches_into_the_what_if_keys(plant):
    plant["sweep"] = {"at_most.cost": {"from": 1, "to": 3, "steps": 2}, "max_units": [2]}
    plant["uncertainty"] = {"inputs": {"components.*.cost": {"error_factor": 2}}}
    changes = {
        "sweep.at_most.cost.steps": 3,
        "sweep.max_units": None,
        "uncertainty.inputs.components.*.cost.error_factor": 5,
        "sensitivity": {},
    }
    plan = optimiser.load(plant, changes).plan
    assert plan.sweep == {"at_most.cost": ((1, 1), (2, 2), (3, 3))}
    assert plan.uncertainty.inputs["components.*.cost"].error_factor == 5
    assert plan.sensitivity
