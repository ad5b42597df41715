"""Reading a structure, and refusing a wrong one."""

import pytest

import optimiser

BRIDGE_PATHS = [["a", "b"], ["c", "d"], ["a", "e", "d"], ["c", "e", "b"]]
ENDS = [["in", "a"], ["in", "c"], ["a", "b"], ["c", "d"], ["b", "out"], ["d", "out"]]


def study(structure, stages="abcde", data=None, **goal):
    data = data or {"reliability": 0.9}
    return optimiser.load(
        {
            "kind": "redundancy",
            "components": [{"stage": s, "component": "unit", "cost": 1, **data} for s in stages],
            "max_units": 1,
            "structure": structure,
            **(goal or {"maximise": "reliability"}),
        }
    )


@pytest.mark.parametrize(
    "structure",
    [
        {"paths": BRIDGE_PATHS},
        {"edges": [*ENDS, ["a", "e"], ["c", "e"], ["e", "b"], ["e", "d"]]},
        {"edges": [*ENDS, ["a", "e"], ["c", "e"], ["b", "e"], ["d", "e"]], "two_way": True},
    ],
)
def test_the_bridge_however_it_is_written(structure):
    p = 0.9
    measures = optimiser.solve(study(structure)).variants[0].measures
    assert measures["reliability"] == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


def test_an_edge_runs_one_way_unless_told_otherwise():
    edges = [*ENDS, ["a", "e"], ["e", "c"], ["e", "d"], ["b", "e"]]
    paths = {False: BRIDGE_PATHS[:3], True: BRIDGE_PATHS}
    for two_way in (False, True):
        drawn = optimiser.solve(study({"edges": edges, "two_way": two_way}))
        listed = optimiser.solve(study({"paths": paths[two_way]}))
        assert drawn.variants[0].measures == pytest.approx(listed.variants[0].measures)


@pytest.mark.parametrize("two_way", [False, True])
def test_only_one_way_edges_are_drawn_as_arrows(tmp_path, two_way):
    edges = [*ENDS, ["a", "e"], ["e", "d"]]
    optimiser.solve(study({"edges": edges, "two_way": two_way})).write(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count('="url(#arrow)"') == (0 if two_way else len(edges))
    assert ("the arrows lead" in page) != two_way
    assert ("Every line works both ways" in page) == two_way


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ("bridge", "is not a structure"),
        ({}, 'give "paths" or "edges"'),
        ({"paths": BRIDGE_PATHS, "edges": ENDS}, "not both"),
        ({"paths": BRIDGE_PATHS, "two_way": True}, 'applies to "edges"'),
        ({"paths": []}, "is not a list of paths"),
        ({"paths": ["a", "b"]}, '"a" is not a list of stages'),
        ({"paths": [*BRIDGE_PATHS, []]}, "is not a list of stages"),
        ({"paths": [*BRIDGE_PATHS, ["a", "bb"]]}, '"bb" is not a stage.*Did you mean "b"'),
        ({"paths": [*BRIDGE_PATHS, ["in", "a"]]}, "A path lists only stages"),
        ({"paths": [*BRIDGE_PATHS, ["a", "a"]]}, "same stage twice"),
        ({"paths": BRIDGE_PATHS[:2]}, 'leave out "e"'),
        ({"paths": [["a"]] * 10_001}, "more than the 10,000 allowed"),
        ({"edges": [["in", "a", "b"]]}, "is not a pair"),
        ({"edges": [*ENDS, ["a", "e"]]}, 'passes through "e".*two_way'),
        ({"edges": [*ENDS[:4], ["a", "e"]]}, 'no route leads from "in" to "out"'),
        ({"edges": [*ENDS, ["a", "e"], ["out", "e"]]}, "runs backwards"),
        ({"edges": [*ENDS, ["in", "out"]]}, "could never fail"),
    ],
)
def test_a_wrong_structure_is_refused(structure, message):
    with pytest.raises(optimiser.StudyError, match=message):
        study(structure)


def test_a_stage_may_not_take_a_terminals_name():
    with pytest.raises(optimiser.StudyError, match='"in" is a terminal'):
        study({"edges": [["in", "a"], ["a", "out"]]}, stages=["in", "a"])


def test_a_stage_that_never_matters_is_named():
    result = optimiser.solve(study({"paths": [["a", "b"], ["a", "b", "c"]]}, stages="abc"))
    assert any('never depends on "c"' in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "goal", [{"maximise": "mttf"}, {"at_least": {"reliability": 0.9}, "mission_time": 100}]
)
def test_first_failure_with_repair_on_a_detour_is_refused(goal):
    with pytest.raises(optimiser.StudyError, match="not modelled for a network with repair"):
        study({"paths": BRIDGE_PATHS}, data={"mtbf": 1000, "mttr": 4}, **goal)
