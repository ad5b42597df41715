import json
import math
import pickle

import numpy as np
import pytest

import optimiser
from problems.errors import StudyError
from problems.exhibits import Chart
from problems.kinds import starter_folder
from problems.maintenance import KIND
from problems.maintenance.model import Model
from problems.maintenance.study import NEVER
from problems.maintenance.windows import Scan, longest_repair
from problems.result import Variant
from problems.study import Options

LIMITS = {"at_least": {"availability": 0.997}, "at_most": {"emergency_rate": 1e-4}}
PRICES = {"visit_cost": 100, "emergency_cost": 3000, "downtime_cost": 20}
CREWS = [
    {"crew": "fast", "repair_time": 2, "cost": 9000},
    {"crew": "slow", "repair_time": 15, "cost": 5000},
    {"crew": "pair", "repair_time": 4, "cost": 3000, "count": 2},
]
UNPRICED = [{"crew": "ours", "repair_time": 5}]


def rows(result, key):
    return next(table.rows for table in result.all_tables if table.key == key)


def said(result, words):
    return any(words in warning for warning in result.warnings)


def test_the_example_has_a_window_that_ends_a_little_short_of_720_hours(examples):
    result = optimiser.solve(examples / "seven-stations/study.yaml")
    for row in rows(result, "limits"):
        assert (row["min_binds"], row["max_binds"]) == ("availability", "emergency_rate")
        assert 330 < row["min_period"] < 340 and 650 < row["max_period"] < 720
    assert result.variants[1].label == "on call, a round every 27 days"
    assert result.goal.missed_by(result.baseline.measures)
    assert (result.status, result.solver.name) == ("feasible", "decomposition")
    titles = [chart.title for chart in result.exhibits if isinstance(chart, Chart)]
    assert sum("against the period" in title for title in titles) == 4
    assert sum("from commissioning" in title for title in titles) == 3
    assert "Admissible region of period and repair time" in titles
    assert all(row["worst"] > row["mean"] for row in rows(result, "worst_values"))
    json.dumps(result.to_dict(), allow_nan=False)


def test_the_starter_runs_and_pickles():
    study = optimiser.load(starter_folder("maintenance") / "study.yaml")
    assert pickle.loads(pickle.dumps(study.inputs)) == study.inputs
    assert optimiser.solve(study, top=1).variants


@pytest.mark.parametrize("stations", [2, 7, 60])
def test_each_limit_is_tight(study, solve, measures, stations):
    result = solve(Options(top=3), stations=stations, **LIMITS)

    def missed(period, **keys):
        found = measures(period, stations=stations, **keys)
        return [limit.measure for limit in result.goal.missed_by(found)]

    (window,) = rows(result, "limits")
    assert missed(window["min_period"]) == missed(window["max_period"]) == []
    assert missed(window["min_period"] * 0.9998) == [window["min_binds"]] == ["availability"]
    assert missed(window["max_period"] * 1.0002) == [window["max_binds"]] == ["emergency_rate"]
    assert len(rows(result, "repair_time_limits")) == 3
    for row in rows(result, "repair_time_limits"):
        assert missed(row["period"], repair_time=row["max_repair_time"]) == []
        assert missed(row["period"], repair_time=row["max_repair_time"] * 1.0002) == [row["binds"]]


def test_a_limit_on_which_its_measure_rests_is_tight(study, measures):
    made = study(period={"from": 30, "to": 168}, at_most={"dropped_orders": 0})
    model, (crew,) = Model(made), made.crews
    shortest = Scan(model, crew, made.goal).windows()[0].low
    longest = longest_repair(model, crew, 168, made.goal)[0]
    for step, drops in ((1, False), (1.0002, True)):
        assert bool(measures(shortest / step)["dropped_orders"]) == drops
        assert bool(measures(168, repair_time=longest * step)["dropped_orders"]) == drops


def test_every_window_near_overrun_is_found(study, solve):
    keys = {"stations": 100, "period": {"from": 80, "to": 400}, "at_most": {"crew_load": 0.8}}
    result, model = solve(Options(top=1), **keys), Model(study(**keys))
    windows = rows(result, "limits")
    assert len(windows) >= 3
    for period in np.geomspace(80, 400, 200):
        admitted = not result.goal.missed_by(model.measures(model.study.crews[0], period))
        depth = max(min(period / w["min_period"], w["max_period"] / period) for w in windows)
        assert depth > 0.9999 if admitted else depth < 1  # the ends are rounded inward


def test_a_window_narrower_than_the_scan_is_found(solve):
    keys = {"repair_time": 50, "maximise": "availability"}
    peak = solve(Options(top=1), **keys).variants[0].measures
    result = solve(at_most={"unavailability": peak["unavailability"] * (1 + 1e-6)}, **keys)
    (window,) = rows(result, "limits")
    assert 168 < window["min_period"] < peak["period"] < window["max_period"] < 8760
    assert window["max_period"] < 1.01 * window["min_period"]


@pytest.mark.parametrize(
    ("goal", "key", "sign"),
    [
        ({"minimise": "cost"}, "cost", 1),
        ({"maximise": "period"}, "period", -1),
        ({"maximise": "availability"}, "unavailability", 1),
    ],
)
def test_rank_1_beats_a_dense_grid_and_the_rest_are_calendar_periods(study, solve, goal, key, sign):
    keys = {"crews": CREWS, **LIMITS, **PRICES, **goal}
    result, model = solve(**keys), Model(study(**keys))
    grid = [model.measures(c, p) for c in model.study.crews for p in np.geomspace(300, 1500, 40)]
    values = [sign * variant.measures[key] for variant in result.variants]
    assert values == sorted(values)
    assert values[0] <= min(sign * m[key] for m in grid if not result.goal.missed_by(m))
    assert not any(result.goal.missed_by(variant.measures) for variant in result.variants)
    designs = [variant.design[0] for variant in result.variants]
    odd = [row["crew"] for row in designs if row["period"] % 24 and row["period"] % 730]
    assert sorted(odd) == ["fast", "pair", "slow"] and len(designs) == 10


def test_a_list_of_periods_is_ranked_exactly(study, solve):
    keys = {"crews": CREWS, "period": [200, "30 d", 1000, "never"], **LIMITS, **PRICES}
    result, model = solve(**keys), Model(study(**keys))
    every = [model.measures(c, p) for c in model.study.crews for p in (200, 720, 1000, NEVER)]
    costs = sorted(m["cost"] for m in every if not result.goal.missed_by(m))
    assert result.status == "optimal"
    assert [variant.measures["cost"] for variant in result.variants] == costs
    assert rows(result, "limits")[0]["max_period"] > 1000


def test_the_result_says_which_model_it_used(solve):
    result = solve(stations=4, crews=CREWS, period=720)
    assert result.solver.name == "exact+decomposition"
    assert [row["model"] for row in rows(result, "limits")] == ["decomposition"] * 2 + ["exact"]
    assert 'The exact Markov chain was solved for "pair".' in result.assumptions
    assert solve(period=720).status == "evaluated"
    with pytest.raises(StudyError, match="up to 4 stations a crew, not 7"):
        solve(Options("exact"))


def test_an_empty_window_names_what_could_be_had(solve):
    result = solve(at_least={"availability": 0.997}, at_most={"emergency_rate": 4e-5})
    assert (result.status, result.variants) == ("infeasible", [])
    assert "empty" in result.headline
    assert rows(result, "limits")[0]["max_period"] is None
    availability, rate = (shortfall.nearest for shortfall in result.shortfalls)
    assert solve(
        at_least={"availability": availability - 1e-9}, at_most={"emergency_rate": 4e-5}
    ).variants
    for factor, exists in ((1, True), (0.999, False)):
        eased = solve(at_least={"availability": 0.997}, at_most={"emergency_rate": rate * factor})
        assert bool(eased.variants) == exists


def test_limits_that_are_each_out_of_reach_are_each_named(solve):
    result = solve(at_least={"availability": 0.99999}, at_most={"emergency_rate": 1e-6})
    assert "Even with no other limit" in result.headline
    assert [shortfall.nearest for shortfall in result.shortfalls] == [None, None]


def test_no_rounds_at_all_can_be_best(solve):
    result = solve(
        period={"from": "1 w", "to": "never"}, visit_cost=100, at_least={"availability": 0.997}
    )
    assert result.variants[0].design == [{"crew": "ours", "period": NEVER}]
    assert result.headline.startswith("No rounds at all")
    assert (rows(result, "limits")[0]["max_period"], result.variants[0].measures["cost"]) == (
        NEVER,
        1000,
    )


def test_a_range_that_leaves_out_never_is_kept_but_told_of_it(solve):
    result = solve(visit_cost=100)
    assert result.variants[0].measures["period"] == 8760
    assert "No rounds at all would be better still" in result.headline
    assert not said(solve(**LIMITS, **PRICES), "No rounds at all")


def test_no_rounds_are_not_called_better_on_a_tie(solve):
    assert "No rounds" not in solve(period=720).headline  # rounds cost nothing here


def test_only_a_near_miss_is_put_down_to_the_model(solve):
    assert said(solve(period=720, at_most={"emergency_rate": 7.4e-5}), "misses by only")
    assert not said(solve(period=720, at_least={"availability": 1}), "misses by only")
    assert not said(solve(period=720, at_least={"period": 721}), "misses by only")


def test_an_overloaded_crew_is_a_plain_answer(solve):
    keys = {"stations": 200, "repair_time": 100, "period": 720}
    result = solve(**keys)
    assert said(result, "is overloaded") and said(result, "Rounds overrun")
    assert result.variants[0].measures["emergencies_per_year"] == pytest.approx(87.6)
    refused = solve(**keys, **LIMITS)
    assert refused.status == "infeasible" and said(refused, "is overloaded")
    assert rows(refused, "crew_load")[0]["crew_load"] == pytest.approx(1)


def test_overrun_is_warned_of_only_where_it_happens(solve):
    assert said(solve(period=16), "Rounds overrun")
    assert not said(solve(period=168), "Rounds overrun")


def test_hours_and_years_give_the_same_result(solve):
    hours = solve(sudden_rate=0.1752 / 8760, **LIMITS, **PRICES)
    years = solve(
        **{"sudden_rate": "0.1752 /y", "hidden_rate": "1.752 /y", "escalation_rate": "8.76 /y"},
        **{"travel_time": "90 min", "repair_time": f"{5 / 8760:.17f} y", **PRICES},
        period={"from": "168 h", "to": 8760},
        at_least={"availability": "99.7 %"},
        at_most={"emergency_rate": "0.876 /y"},
    )
    assert rows(years, "limits") == rows(hours, "limits")
    for one, other in zip(hours.variants, years.variants, strict=True):
        assert one.measures == pytest.approx(other.measures, rel=1e-9, abs=0)


def test_the_frontier_trades_cost_for_availability_and_keeps_the_other_limits(solve):
    result = solve(crews=CREWS, **LIMITS, visit_cost=100, emergency_cost=30000)
    points = [point.measures for point in result.trade_off.points]
    assert len(points) > 3 and all(m["emergency_rate"] <= 1e-4 for m in points)
    assert (np.diff([m["cost"] for m in points]) > 0).all()
    assert (np.diff([m["unavailability"] for m in points]) < 0).all()
    assert points[0]["cost"] <= result.variants[0].measures["cost"]


def test_a_named_frontier_holds_every_plan_that_none_beats(study, solve):
    axes, periods = ["cost", "emergency_rate", "availability"], [200, 720, 2000, 9000]
    keys = {"crews": CREWS, "period": periods, "frontier": axes, **LIMITS, **PRICES}
    model = Model(study(**keys))

    def losses(measures):
        return measures["cost"], measures["emergency_rate"], measures["unavailability"]

    every = [losses(model.measures(crew, p)) for crew in model.study.crews for p in periods]
    unbeaten = [a for a in every if not any(b != a and min(np.subtract(a, b)) >= 0 for b in every)]
    assert 3 < len(unbeaten) < len(every)
    assert [losses(point.measures) for point in solve(**keys).trade_off.points] == sorted(unbeaten)


def test_a_time_limit_proves_nothing(solve):
    result = solve(Options(time_limit=1e-9), **LIMITS)
    assert result.status == "unknown" and said(result, "time limit")
    assert "time limit" in result.exhibits[0].caption


def test_a_design_is_evaluated_under_other_inputs(study, measures):
    designs = [[{"crew": "ours", "period": 500.0}], [{"crew": "ours", "period": None}]]
    found = KIND.evaluate(study(stations=9, period={"to": "never"}), designs)
    assert found == [measures(500, stations=9), measures(NEVER, stations=9)]
    with pytest.raises(StudyError, match='"ours" is not one of the crews'):
        KIND.evaluate(study(crews=CREWS), designs)
    with pytest.raises(StudyError, match="500 h is not among the periods"):
        KIND.evaluate(study(period=[720, "never"]), designs)


@pytest.mark.parametrize(("stations", "states"), [(1, 9), (7, 1 + 7 * 3 + 8 * 3 + 3), (200, 13)])
def test_the_state_graph_has_the_states_of_the_model(solve, stations, states):
    graph = solve(stations=stations, period=720).make_state_graph()
    assert len(set(graph.states)) == states
    assert {target for _, target, _ in graph.transitions} == set(range(states))
    assert any(label == "order" for *_, label in graph.transitions)


@pytest.mark.parametrize(
    "keys",
    [
        {"stations": 2, "period": 100},
        {"stations": 41, "count": 2, "period": "never"},
        {"stations": 41, "count": 2, "period": 720},
    ],
)
def test_the_simulation_confirms_a_plan_and_flags_a_wrong_prediction(study, solve, keys):
    (right,) = solve(**keys).variants
    wrong = Variant(
        2,
        "",
        right.design,
        {**right.measures, "emergency_rate": 1.2 * right.measures["emergency_rate"]},
    )
    table = KIND.verify(study(**keys), [right, wrong], Options(time_limit=600))[0]
    doubted = [(row["rank"], row["measure"]) for row in table.rows if row["agrees"] is not True]
    assert doubted == [(2, "emergency_rate")]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"period": {"from": "1 y", "to": "1 w"}}, "is longer than"),
        ({"period": [720, "soon"]}, '"soon" is not a duration'),
        ({"period": []}, "at least 1"),
        ({"period": list(range(1, 9000))}, "give a range"),
        ({"period": 0}, "more than 0"),
        ({"period": {"from": 1, "until": 2}}, "no such key"),
        ({"period": "1 s"}, "outside what can be modelled"),
        ({"stations": 10**9}, "up to 2,000 stations"),
        ({"stations": 1}, "2 crews are more than there are stations"),
        ({"crews": CREWS * 2}, "listed twice"),
        ({"crews": UNPRICED, "minimise": "cost"}, "a cost is needed"),
        ({"crews": UNPRICED, "visit_cost": 5}, "a cost is needed"),
        ({"crews": UNPRICED + CREWS}, "a cost is needed"),
        ({"frontier": ["availability", "downtime"]}, "two different measures"),
        ({"frontier": ["cost", "emergency_rat"]}, 'Did you mean "emergency_rate"'),
        ({"at_most": {"emergency_rat": 1}}, 'Did you mean "emergency_rate"'),
        ({"baseline": [{"crew": "slo", "period": 1}]}, 'Did you mean "slow"'),
        ({"detection": 1.2}, "not a share"),
    ],
)
def test_bad_input_is_named(study, keys, message):
    with pytest.raises(StudyError, match=message):
        optimiser.load(
            study(crews=CREWS).model_dump(
                by_alias=True, exclude_none=True, exclude={"at_least", "at_most"}
            )
            | keys
        )


def test_without_prices_or_an_objective_the_longest_period_is_sought(solve):
    assert solve(crews=UNPRICED, period=720).status == "evaluated"
    result = solve(crews=UNPRICED, **LIMITS)
    assert result.variants[0].measures["period"] == rows(result, "limits")[0]["max_period"]


def test_a_price_that_is_not_used_is_named(study):
    (caution,) = study(crews=UNPRICED, maximise="period", visit_cost=5).cautions()
    assert caution.at == ("visit_cost",)


def test_costs_may_be_left_out_where_they_decide_nothing(solve):
    result = solve(crews=[{"crew": "ours", "repair_time": 5}], maximise="period", **LIMITS)
    assert result.variants[0].measures["cost"] is None and result.trade_off is None
    assert (
        result.variants[0].measures["period"] == rows(result, "limits")[0]["max_period"] < math.inf
    )
