"""Replacement plans against enumeration and a knapsack over whole costs."""

import math
from itertools import product

import highspy
import numpy as np
import pytest

from problems.errors import StudyError
from problems.study import Options
from problems.weak_elements import KIND, plans
from problems.weak_elements.study import WeakElementsStudy
from problems.weak_elements.subsets import best_subsets

CONSEQUENCES = {"A": 100, "B": 40, "C": 0}


def study(elements, **keys):
    used = {element["feeder"] for element in elements}
    feeders = [{"feeder": f, "consequence": c} for f, c in CONSEQUENCES.items() if f in used]
    made = WeakElementsStudy.model_validate({"elements": elements, "feeders": feeders, **keys})
    assert not list(made.faults())
    return made


def mixed(seed):
    """Elements, some free, unpriced, certain to fail or better than new; and (p, p when new)."""
    random, elements, chances = np.random.default_rng(seed), [], []
    for number, feeder in enumerate("AAAAAABBBBC"):
        row = {"feeder": feeder, "element": f"e{number}"}
        if number != 3:
            row["cost"] = int(random.integers(0, 9)) / 10
        if random.random() < 0.3:
            condition, new = random.random(), 1 - math.exp(-0.25)
            odds = new / (1 - new) * math.exp(5.5 * (0.5 - condition))
            row |= {"age": "3 y", "mtbf": "1 y", "condition": condition}
            chances.append((odds / (1 + odds), new))
        else:
            chances.append((float(random.choice([0.1, 0.1, 1, *random.random(5) / 2])), 0))
            row |= {"cdf_now": 0, "cdf_end": chances[-1][0]}
        elements.append(row)
    return elements, chances


def every_plan(elements, chances):
    """(loss, cost) of each set of elements."""
    for chosen in product(*([0, 1] if "cost" in e else [0] for e in elements)):
        works = dict.fromkeys(CONSEQUENCES, 1.0)
        for element, chance, new in zip(elements, chances, chosen, strict=True):
            works[element["feeder"]] *= 1 - chance[new]
        loss = sum(CONSEQUENCES[feeder] * (1 - works[feeder]) for feeder in works)
        cost = sum(e["cost"] for e, new in zip(elements, chosen, strict=True) if new)
        yield round(loss, 10), round(cost, 10)


def pairs(variants):
    return np.array([(v.measures["expected_loss"], v.measures["cost"]) for v in variants])


@pytest.mark.parametrize("seed", range(8))
def test_the_ranking_and_the_frontier_are_those_of_enumeration(seed):
    elements, chances = mixed(seed)
    everything = sorted(every_plan(elements, chances))
    result = KIND.solve(study(elements, at_most={"cost": 1.5}), Options(top=12))
    assert result.status == "optimal"
    assert pairs(result.variants) == pytest.approx(
        np.array([p for p in everything if p[1] <= 1.5][:12])
    )
    assert len({frozenset(row["element"] for row in v.design) for v in result.variants}) == 12
    front = []
    for loss, cost in everything:
        if not front or cost < front[-1][1]:
            front.append((loss, cost))
    assert pairs(result.trade_off.points) == pytest.approx(np.array(front[::-1]))


@pytest.mark.parametrize("seed", range(4))
def test_a_limit_on_loss_asks_for_the_cheapest_plans(seed):
    elements, chances = mixed(seed)
    everything = sorted(every_plan(elements, chances))
    limit = everything[100][0] + 1e-7
    expected = sorted(cost for loss, cost in everything if loss <= limit)[:5]
    result = KIND.solve(study(elements, at_most={"expected_loss": limit}), Options(top=5))
    assert pairs(result.variants)[:, 1] == pytest.approx(expected)


@pytest.mark.parametrize("solver", ["highs", "ga", "descent"])
def test_other_solvers_keep_the_budget_and_claim_no_more_than_they_find(solver):
    made = study(mixed(1)[0], at_most={"cost": 1.5})
    exact, found = (KIND.solve(made, Options(name, top=1)) for name in ("dp", solver))
    (loss, cost), least = pairs(found.variants)[0], pairs(exact.variants)[0, 0]
    assert cost <= 1.5 and least - 1e-9 <= loss <= 1.2 * least
    assert found.status == "feasible" or loss == pytest.approx(least)


def long_feeder(costs, hazards):
    return [
        {"feeder": "A", "element": i, "cdf_now": 0, "cdf_end": -math.expm1(-h), "cost": cost}
        for i, (cost, h) in enumerate(zip(costs.tolist(), hazards, strict=True))
    ]


def best_losses(costs, hazards, budget, top):
    """By a knapsack that keeps the `top` greatest gains at each whole cost."""
    gains = np.full((budget + 1, top), -np.inf)
    gains[0, 0] = 0
    for cost, hazard in zip(costs, hazards, strict=True):
        both = np.hstack([gains[cost:], gains[:-cost] + hazard])
        gains[cost:] = np.sort(both, axis=1)[:, -top:]
    return 100 * -np.expm1(np.sort(gains, axis=None)[::-1][:top] - hazards.sum())


def test_a_feeder_of_seventy_elements_is_ranked_exactly():
    random = np.random.default_rng(0)
    costs, hazards = random.integers(1, 100, 70), random.uniform(0, 0.05, 70)
    result = KIND.solve(study(long_feeder(costs, hazards), at_most={"cost": 900}), Options())
    assert result.status == "optimal"
    assert pairs(result.variants)[:, 0] == pytest.approx(
        best_losses(costs, hazards, 900, 10), rel=1e-10
    )


def test_thinned_sets_give_a_true_gap_and_no_proof(monkeypatch):
    monkeypatch.setattr(plans, "_MOST_SETS", 400)
    costs = np.random.default_rng(0).integers(100, 1000, 25)
    made = study(long_feeder(costs, costs / 20_000), at_most={"cost": 5000})
    result = KIND.solve(made, Options())
    (loss, cost), least = pairs(result.variants)[0], best_losses(costs, costs / 20_000, 5000, 1)[0]
    assert result.status == "feasible" and any("not proved" in w for w in result.warnings)
    assert cost <= 5000 and loss * (1 - result.solver.gap) <= least <= loss + 1e-9 <= 1.02 * least


def test_sets_are_thinned_as_soon_as_time_runs_out_within_a_feeder():
    costs, room = np.random.default_rng(0).uniform(1, 2, 14), iter([10**6] * 10 + [40] * 4)
    sets = best_subsets(
        costs, costs / 100, 0 * costs, 0, budget=math.inf, top=1, most=lambda: next(room)
    )
    assert len(sets.cost) <= 40 and sets.error > 0


def test_an_unreachable_loss_says_what_it_would_cost():
    elements = long_feeder(np.array([3, 4]), [0.5, 0.5])
    result = KIND.solve(study(elements, at_most={"cost": 5, "expected_loss": 1}), Options())
    assert (result.status, list(result.variants)) == ("infeasible", [])
    nearest = {shortfall.measure: shortfall.nearest for shortfall in result.shortfalls}
    assert nearest == pytest.approx({"cost": 7, "expected_loss": 100 * -math.expm1(-0.5)})


def test_a_budget_that_buys_nothing_says_so():
    result = KIND.solve(study(long_feeder(np.array([3]), [0.5]), at_most={"cost": 2}), Options())
    assert [v.design for v in result.variants] == [[]]
    assert result.headline.startswith("Replace nothing")


def test_a_plan_is_evaluated_under_other_inputs_if_it_exists_there():
    design = [{"feeder": "A", "element": "1"}]
    (found,) = KIND.evaluate(study(long_feeder(np.array([3, 9]), [0.2, 0.5])), [design])
    assert (found["cost"], found["expected_loss"]) == pytest.approx((9, 100 * -math.expm1(-0.2)))
    with pytest.raises(StudyError, match='no "1" with a cost'):
        KIND.evaluate(study(long_feeder(np.array([3]), [0.2])), [design])


def test_the_exported_model_has_the_same_optimum(tmp_path):
    made = study(mixed(2)[0], at_most={"cost": 1.5})
    KIND.export(made, tmp_path / "plan.lp")
    highs = highspy.Highs()
    highs.readModel(str(tmp_path / "plan.lp"))
    highs.run()
    least = pairs(KIND.solve(made, Options(top=1)).variants)[0, 0]
    scaled_by = math.log10(highs.getObjectiveValue() / least)  # a power of ten
    assert scaled_by == pytest.approx(round(scaled_by), abs=1e-7)
