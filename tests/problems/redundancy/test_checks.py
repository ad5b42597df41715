"""Bad input is refused at its place, and odd input is named."""

import pytest
from pydantic import ValidationError

from problems.redundancy import KIND

UNIT = {"stage": "router", "component": "basic", "cost": 1}
REPAIRED = {**UNIT, "mtbf": 1000, "mttr": 4}
WEARING = {**UNIT, "mtbf": 1000, "life": "weibull", "shape": 2}
USED = {"stage": "router", "component": "basic", "units": 1}
MISSION = {"maximise": "reliability", "mission_time": 10}


def study(components=(REPAIRED,), **keys):
    return KIND.study.model_validate({"components": components, "maximise": "availability", **keys})


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({}, "mtbf"),
        ({"mtbf": 5, "reliability": 0.9}, "not both"),
        ({"reliability": 0.9, "unreliability": 0.1}, "not both"),
        ({"availability": 0.9, "mttr": 4}, "needs an"),
        ({"mtbf": 5, "min_units": 3, "max_units": 2}, "above max_units"),
        ({"mtbf": 5, "cost": -1}, "negative"),
    ],
)
def test_a_row_that_contradicts_itself(cells, words):
    with pytest.raises(ValidationError, match=words):
        study([{**UNIT, **cells}])


@pytest.mark.parametrize(
    ("keys", "at", "words"),
    [
        ({"components": []}, ("components",), "no rows"),
        ({"components": [REPAIRED] * 2}, ("components", 1, "component"), "twice"),
        ({"stages": [{"stage": "ruoter"}]}, ("stages", 0, "stage"), 'mean "router"'),
        ({"stages": [{"stage": "router"}] * 2}, ("stages", 1, "stage"), "twice"),
        ({"stages": [{"stage": "router", "need": 5}]}, ("stages", 0, "need"), "4 (the default)"),
        ({"components": [{**REPAIRED, "max_units": 0}]}, ("max_units",), "cannot be built"),
        (
            {
                "components": [
                    {**REPAIRED, "component": c, "min_units": 3, "max_units": 3} for c in "ab"
                ]
            }
            | {"mixing": True, "need": 4, "max_units": 5},
            ("need",),
            "cannot be built",
        ),
        ({"maximise": None}, (), "asks nothing"),
        ({"maximise": "availabilty"}, ("maximise",), 'mean "availability"'),
        ({"maximise": "downtime"}, ("maximise",), "worst design"),
        ({"maximise": "reliability"}, ("mission_time",), "needs"),
        ({"at_most": {"weight": 3}}, ("at_most", "weight"), "not a measure"),
        ({"at_most": {"mean_down_time": 3}}, ("at_most", "mean_down_time"), "not searched"),
        ({"frontier": ["availability", "downtime"]}, ("frontier",), "different"),
        ({"components": [WEARING]}, ("components", 0, "mttr"), "availability"),
        (
            {"components": [{**REPAIRED, "component": "x", "resources": {"weight": 1}}, REPAIRED]},
            ("components", 1, "weight"),
            "write 0",
        ),
        ({"baseline": [{**USED, "component": "basik"}]}, ("baseline", 0, "component"), "basic"),
        ({"baseline": [USED, USED]}, ("baseline", 1, "component"), "twice"),
        ({"baseline": []}, ("baseline",), 'none for "router"'),
        ({"baseline": [USED], "need": 2}, ("baseline",), "needs 2 units"),
        ({"baseline": [{**USED, "units": 10**9}]}, ("baseline",), "the most is"),
        ({"max_units": 10**9}, ("max_units",), "2,000 units"),
        ({"max_units": 1000, "standby": "cold"}, ("max_units",), "400 states"),
        (
            {"components": [{**REPAIRED, "component": n} for n in range(30)]}
            | {"mixing": True, "max_units": 30},
            ("max_units",),
            "500,000 options",
        ),
        (
            {"components": [{**UNIT, "availability": 0.9}], "failover_time": 1},
            ("failover_time",),
            "fixed availability",
        ),
        (
            {"components": [{**UNIT, "reliability": 0.9}], "standby": "cold", **MISSION},
            ("standby",),
            "cold standby with a fixed reliability",
        ),
        (
            {"components": [{**WEARING, "mttr": 4}], "stages": [{"stage": "router"}], **MISSION},
            ("components", 0, "mttr"),
            "not exponential",
        ),
        (
            {"components": [{**WEARING, "mttr": 4}], "common_cause": 0.1},
            ("common_cause",),
            "not exponential",
        ),
        (
            {"components": [WEARING], "standby": "cold", "common_cause": 0.1, **MISSION},
            ("common_cause",),
            "cold standby",
        ),
    ],
)
def test_a_fault_names_its_place(keys, at, words):
    (fault,) = study(**keys).faults()
    assert fault.at == at
    assert words in fault.message


@pytest.mark.parametrize(
    ("keys", "objective", "maximise"),
    [
        ({"at_least": {"availability": 0.999}}, "cost", False),
        ({"at_most": {"downtime": 5}}, "cost", False),
        ({"at_most": {"cost": 3}}, "availability", True),
        ({"at_most": {"cost": 3}, "components": [WEARING]}, "mttf", True),
    ],
)
def test_a_missing_objective_is_read_from_the_limits_and_stated(keys, objective, maximise):
    read = study(maximise=None, **keys)
    assert not list(read.faults())
    assert (read.goal.objective, read.goal.maximise) == (objective, maximise)
    assert objective in next(read.cautions()).message


@pytest.mark.parametrize(
    ("keys", "at"),
    [
        ({"components": [{**UNIT, "reliability": 0.9}], **MISSION}, ("mission_time",)),
        ({"components": [WEARING], "failover_time": 1, **MISSION}, ("failover_time",)),
        (
            {"components": [REPAIRED, {**REPAIRED, "component": "x", "min_units": 5}]},
            ("components", 1),
        ),
        ({"components": [{**REPAIRED, "max_units": 8}]}, ("components", 0, "max_units")),
    ],
)
def test_input_that_has_no_effect_is_named(keys, at):
    read = study(**keys)
    assert not list(read.faults())
    assert [caution.at for caution in read.cautions()] == [at]
