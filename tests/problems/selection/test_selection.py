import itertools
import math
from dataclasses import replace

import highspy
import numpy as np
import pytest

from problems.goal import Goal, Limit
from problems.selection import Menu, export_model, frontier, select, trade_off
from problems.study import Options
from solvers.choice import front

MEASURES = ("cost", "weight", "availability", "unavailability", "downtime")


def menu_of(*stages):
    """Each option is (cost, weight, unavailability)."""
    cost, weight, down = np.concatenate(stages, dtype=float).T
    with np.errstate(divide="ignore"):
        sums = {"cost": cost, "weight": weight, "unavailability": -np.log1p(-down)}
    return Menu(np.cumsum([0, *map(len, stages)]), sums)


def long_menu(stages):
    random, units = np.random.default_rng(0), np.arange(1, 4)
    uses = random.uniform(10, 500, (2, stages, 2, 1)).round(2) * units
    down = (10 ** random.uniform(-6, -3, (stages, 2, 1))) ** units
    return menu_of(*np.stack([*uses, down], axis=-1).reshape(stages, 6, 3))


def at_most(measure, value):
    return Limit(measure, False, value)


def at_least(measure, value):
    return Limit(measure, True, value)


PAIR = menu_of([(0.1, 5, 1e-2), (0.3, 1, 1e-4)], [(0.2, 5, 1e-2), (0.5, 1, 1e-5)])


def measures_of(options):
    up = math.prod(1 - down for _, _, down in options)
    cost, weight = (round(sum(option[i] for option in options), 6) for i in (0, 1))
    down = round(1 - up, 12)
    return dict(zip(MEASURES, (cost, weight, round(up, 12), down, down * 525_600), strict=True))


def test_goals_of_every_direction_rank_as_enumeration_does():
    for seed in range(300):
        random = np.random.default_rng(seed)
        uses = random.integers(0, 6, (4, 3, 2)) / 10
        stages = np.dstack([uses, random.choice([0, 0.1, 0.2, 0.01, 1], (4, 3))]).tolist()
        designs = [measures_of(options) for options in itertools.product(*stages)]
        limits = tuple(
            Limit(name, bool(random.integers(2)), designs[random.integers(81)][name])
            for name in random.choice(MEASURES, random.integers(4)).tolist()
        )
        goal = Goal(str(random.choice(MEASURES)), bool(random.integers(2)), limits)

        def key(measures, goal=goal):
            objective = measures[goal.objective] * (-1 if goal.maximise else 1)
            return objective, measures["cost"], measures["unavailability"]

        expected = sorted(key(measures) for measures in designs if not goal.missed_by(measures))
        found = select(menu_of(*stages), goal, Options(top=6))
        options = list(itertools.chain(*stages))
        keys = [key(measures_of([options[o] for o in design])) for design in found.choices]
        assert keys == expected[:6], seed
        assert found.status == ("optimal" if expected else "infeasible"), seed


@pytest.mark.parametrize("solver", ["dp", "highs", "descent"])
def test_limits_are_inclusive_and_no_looser(solver):
    def met(limit):
        return len(select(PAIR, Goal("weight", False, (limit,)), Options(solver)).choices)

    best = 1e-4 + 1e-5 - 1e-9
    assert met(at_most("cost", 0.3)) == met(at_most("unavailability", best)) == 1
    assert met(at_most("cost", 0.3 * (1 - 1e-9))) == 0
    assert met(at_most("unavailability", best * (1 - 1e-9))) == 0
    assert PAIR.totals(np.array([[0, 2]]))["cost"].tolist() == [0.3]


def test_an_infeasible_goal_says_what_could_be_met():
    goal = Goal("cost", False, (at_most("cost", 0.3), at_least("availability", 0.999)))
    found = select(PAIR, goal, Options())
    assert [(s.measure, s.limit) for s in found.shortfalls] == [
        ("cost", 0.3),
        ("availability", 0.999),
    ]
    assert [s.nearest for s in found.shortfalls] == [0.8, pytest.approx(0.99**2, rel=1e-14)]
    assert "the least cost possible is 0.8, against a limit of 0.3" in found.reason


def test_a_limit_that_does_not_bind_is_not_blamed():
    goal = Goal("cost", False, (at_most("weight", 1), at_most("cost", 9)))
    assert [(s.measure, s.nearest) for s in select(PAIR, goal, Options()).shortfalls] == [
        ("weight", 2)
    ]


def test_limits_that_must_give_way_together_are_named_together():
    limits = (at_most("cost", 0.2), at_most("weight", 1), at_least("availability", 0.5))
    found = select(PAIR, Goal("cost", False, limits), Options())
    assert [(s.measure, s.nearest) for s in found.shortfalls] == [("cost", None), ("weight", None)]
    assert found.reason.endswith("for example to cost 0.3 and weight 10.")


def test_the_nearest_availability_can_be_set_as_the_floor():
    for stages in range(1, 20):
        menu = long_menu(stages)
        goal = Goal("cost", False, (at_least("availability", 1),))
        floor = at_least("availability", select(menu, goal, Options()).shortfalls[0].nearest)
        assert select(menu, replace(goal, limits=(floor,)), Options(top=1)).status == "optimal"


def test_the_gap_is_in_the_users_measure():
    menu = menu_of(*[[(1, 0, 0.6), (3, 0, 0.1)]] * 2)
    found = select(menu, Goal("availability", True, (at_most("cost", 5),)), Options("descent"))
    down, bound = 1 - 0.4 * 0.9, 1 - 0.9 * math.sqrt(0.4 * 0.9)
    assert found.status == "feasible"
    assert found.run.gap == pytest.approx(1 - bound / down)


def test_the_usual_frontier_lifts_its_own_limits_and_keeps_the_others():
    limits = (at_most("cost", 0.3), at_least("availability", 0.9999), at_most("weight", 6))
    usual = trade_off(PAIR, Goal("cost", False, limits), Options())
    assert (usual.axes, usual.note) == (("cost", "unavailability"), "")
    assert usual.choices.tolist() == [[1, 2], [0, 3], [1, 3]]


def test_a_named_frontier_keeps_every_limit_and_the_goals_direction():
    goal = Goal("availability", True, (at_most("cost", 0.6),))
    named = trade_off(PAIR, goal, Options(), ["weight", "availability"])
    assert (named.axes, named.choices.tolist()) == (("weight", "unavailability"), [[0, 3]])
    heavy = trade_off(PAIR, Goal("weight", True), Options(), ["weight", "availability"])
    assert heavy.choices.tolist() == [[1, 3], [0, 3], [0, 2]]


@pytest.mark.parametrize(("stages", "note"), [(40, "of its"), (1000, "more may lie between")])
def test_a_long_frontier_is_thinned_and_says_so(stages, note):
    menu = long_menu(stages)
    usual = trade_off(menu, Goal("cost"), Options())
    totals = menu.totals(usual.choices)
    assert note in usual.note
    assert 50 < len(usual.choices) <= frontier._MOST_POINTS
    assert (np.diff(totals["cost"]) > 0).all()
    assert (np.diff(totals["unavailability"]) < 0).all()
    for point in (0, 25, -1):
        goal = Goal("availability", True, (at_most("cost", totals["cost"][point]),))
        best = menu.totals(select(menu, goal, Options(top=1)).choices)["unavailability"]
        assert totals["unavailability"][point] == pytest.approx(best[0], rel=1e-12, abs=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("effort", [0, math.inf], ids=["outlined", "whole"])
def test_a_frontier_that_underflows_to_zero_is_thinned_evenly(monkeypatch, effort):
    monkeypatch.setattr(frontier, "_EFFORT", effort)
    menu = menu_of([(units, 0, 0.5**units) for units in range(1, 1200)])
    costs = menu.totals(trade_off(menu, Goal("cost"), Options()).choices)["cost"]
    assert (costs[0], costs[-1]) == (1, 1075)
    assert np.diff(costs).max() < 30


def test_a_named_frontier_that_is_too_large_says_it_is_incomplete(monkeypatch):
    monkeypatch.setattr(front, "_MOST_REMEMBERED", 50)
    named = trade_off(long_menu(10), Goal("cost"), Options(), ["cost", "availability", "weight"])
    assert "incomplete" in named.note
    assert len(named.choices) > 2


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    "goal",
    [
        Goal("availability", True, (at_most("cost", 6000), at_least("weight", 6500))),
        Goal("cost", False, (at_most("unavailability", 1e-11),)),
    ],
)
def test_another_solver_finds_our_optimum_in_the_exported_model(tmp_path, suffix, goal):
    menu, path = long_menu(10), tmp_path / f"model{suffix}"
    menu.sums["unavailability"][0] = math.inf
    export_model(menu, goal, path)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    best = select(menu, goal, Options(top=1)).choices[0]
    ours = {f"take({option // 6 + 1}_{option % 6 + 1})" for option in best}
    assert {name for name, value in values if value > 0.5} == ours
