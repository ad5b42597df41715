import json
from dataclasses import replace

import pytest

from problems.errors import StudyError
from problems.result import SolverRun
from reports.document import to_dict
from reports.formats import SUFFIXES, render


def refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


def test_the_document_has_the_published_keys(result):
    document = to_dict(result)
    assert set(document) == {
        *("format", "kind", "title", "status", "headline", "solver", "goal", "variants"),
        *("baseline", "summary", "shortfalls", "frontier", "frontier_axes", "frontier_note"),
        *("tables", "warnings", "assumptions", "version", "input_sha256"),
    }
    assert document["format"] == 1
    assert document["solver"] == {"name": "dp", "seconds": 0.004, "gap": 0.0}
    assert document["goal"] == {
        "minimise": "cost",
        "maximise": None,
        "at_least": {"availability": 0.99998},
        "at_most": {},
    }
    best = document["variants"][0]
    assert (best["rank"], best["measures"]["cost"]) == (1, 15600)
    assert best["design"][0] == {"stage": "router", "component": "commodity", "units": 2}
    assert list(document["tables"]) == ["stages", "scenarios"]


def test_frontier_points_are_flat_and_keep_tiny_figures_and_their_designs(result):
    last = json.loads(render(result, ".json"))["frontier"][-1]
    assert (last["cost"], last["unavailability"]) == (30000, 1.4e-23)
    assert [row["units"] for row in last["design"]] == [3, 3, 3]


def test_a_large_frontier_keeps_its_points_and_says_that_designs_are_left_out(large):
    document = to_dict(large)
    assert len(document["frontier"]) == 6000
    assert "design" not in document["frontier"][0]
    assert "designs are left out" in document["frontier_note"]


def test_what_is_undefined_or_unbounded_is_null(result):
    result = replace(result, solver=SolverRun("ga", 1.0, float("inf")), summary={"x": float("nan")})
    document = json.loads(render(result, ".json"), parse_constant=refuse)
    assert (document["solver"]["gap"], document["summary"]["x"]) == (None, None)
    assert [row["mttf"] for row in document["tables"]["stages"]] == [1e5, None, None]


def test_text_comes_back_as_it_was_given(hostile):
    hostile = replace(hostile, title="half a pair \ud800")
    assert json.loads(render(hostile, ".json")) == to_dict(hostile)


@pytest.mark.parametrize("suffix", [suffix for suffix in SUFFIXES if suffix != ".dot"])
@pytest.mark.parametrize("case", ["infeasible", "unknown", "evaluated"])
def test_a_result_without_variants_tells_its_outcome_in_every_format(
    request, case, suffix, text_of
):
    result = request.getfixturevalue(case)
    expected = "router" if (case, suffix) == ("evaluated", ".csv") else result.headline
    assert expected in text_of(render(result, suffix), suffix)


def test_an_unknown_suffix_is_refused_with_the_known_ones(result):
    with pytest.raises(StudyError, match=r'"\.pdf" is not a report format.*\.xlsx'):
        render(result, ".pdf")
