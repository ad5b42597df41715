from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.goal import Goal, Limit
from problems.measures import AVAILABILITY, COST, Column, availability_measures
from problems.result import SolverRun
from reports import decision
from reports.cells import cell, column_texts, figure, in_sentence, plain
from reports.changes import changes


def rows(*triples):
    return [dict(zip(("stage", "component", "units"), row, strict=True)) for row in triples]


@pytest.mark.parametrize(
    ("key", "old", "new", "words"),
    [
        (1, [("a", "x", 1), ("b", "x", 1)], [("a", "x", 2), ("b", "x", 1)], "a: units 1 → 2"),
        (
            2,
            [("a", "x", 2), ("b", "x", 1)],
            [("a", "y", 1), ("b", "x", 1)],
            "a: x → y, units 2 → 1",
        ),
        (
            2,
            [("a", "x", 2)],
            [("a", "x", 1), ("a", "y", 1)],
            "a (x): units 2 → 1; add a (y, units 1)",
        ),
        (1, [("a", "x", 1), ("b", "x", 3)], [("a", "x", 1)], "drop b (units 3)"),
        (1, [("a", "x", 1)], [("b", "x", 2)], "a → b, units 1 → 2"),
        (
            2,
            [("a", "x", 1), ("b", "x", 1)],
            [("a", "y", 1), ("b", "x", 2)],
            "a: x → y; b: units 1 → 2",
        ),
        (0, [("a", "x", 1)], [("a", "x", 2)], "units 1 → 2"),
        (1, [("a", "x", 1), ("b", "x", 1)], [("b", "x", 1), ("a", "x", 1)], "no change"),
    ],
)
def test_changes_name_only_what_differs(result, key, old, new, words):
    assert changes(replace(result, design_key=key), rows(*old), rows(*new)) == words


def test_changes_past_the_first_few_are_counted(result):
    old, new = (rows(*((str(n), "x", units) for n in range(10))) for units in (1, 2))
    assert changes(result, old, new, most=2) == "0: units 1 → 2; 1: units 1 → 2; and 8 more"


def test_what_follows_from_a_choice_is_not_a_change(result):
    result = replace(result, design_columns=(*result.design_columns, COST))
    old, new = ([{**row, "cost": cost} for row in rows(("a", "x", 1))] for cost in (5, 6))
    assert changes(result, old, new) == "no change"


def test_the_saving_and_the_runner_up_are_told_from_the_right_side(result):
    told = dict(decision.alternatives(result))
    assert told["Against the baseline"] == [
        "Saves 3,900 (20 %) in cost; downtime 8.568 min/y instead of 10.52 min/y.",
        "router: units 4 → 2; power: units 1 → 2",
        "The baseline misses availability at least 0.99998.",
    ]
    assert told["The runner-up"][0].startswith("Adds 1,500 (9.62 %) in cost")


def test_availabilities_that_round_to_one_are_not_called_the_same(result):
    variants = [
        replace(variant, measures={"cost": 5, **availability_measures(missing)})
        for variant, missing in zip(result.variants, (1e-23, 1e-20), strict=False)
    ]
    result = replace(result, goal=Goal("availability", True), variants=variants, baseline=None)
    assert decision.alternatives(result)[0][1][0] == (
        "Downtime 5.256e-15 min/y instead of 5.256e-18 min/y."
    )


def test_only_a_proof_is_called_one_and_a_gap_is_rounded_up(result):
    unproved = replace(result, status="feasible", solver=SolverRun("ga", 1, 0.0123401))
    name, meaning = decision.verdict(unproved)
    assert name == "Not proved optimal"
    assert "1.235 %" in meaning
    tied = replace(unproved, solver=SolverRun("ga", 1, 0.0))
    assert "later ranks are unproved" in decision.verdict(tied)[1]


def test_a_limit_is_quoted_with_all_its_digits(result):
    limits = (Limit("availability", True, 0.999912345678), Limit("weight", False, 1234.5678))
    assert decision.goal_in_words(replace(result, goal=Goal("cost", False, limits))) == (
        "Minimise cost, with availability at least 0.999912345678 and weight at most 1,234.5678."
    )


@given(st.floats(1e-12, 1e-3), st.sampled_from([1, 100]))
def test_a_plain_number_short_of_a_whole_share_is_never_shown_as_one(missing, whole):
    value = whole * (1 - missing)
    assert Decimal(figure(value)) < whole
    assert float(figure(value)) == pytest.approx(value, rel=1e-5)


def test_money_in_a_column_lines_up_with_its_true_cents():
    values = [{"cost": cost} for cost in (12.5, 300, 13050.1412, None)]
    assert column_texts(values, COST) == ["12.50", "300.00", "13,050.14", "–"]


def test_availability_takes_its_digits_from_its_complement():
    assert cell({"availability": 1.0, "unavailability": 1.4e-23}, AVAILABILITY) == "1 - 1.4e-23"
    assert (
        cell({"availability": "x", "unavailability": 0.5}, Column("availability", "", "text"))
        == "x"
    )


@given(st.text(st.characters()))
def test_plain_text_holds_no_control_character(text):
    assert not any(ord(c) < 32 or 127 <= ord(c) < 160 or c == "\u202e" for c in plain(text))


@pytest.mark.parametrize(
    ("title", "expected"), [("Fill rate", "fill rate"), ("TCO", "TCO"), ("", ""), ("Q", "Q")]
)
def test_abbreviations_keep_their_capitals(title, expected):
    assert in_sentence(title) == expected
