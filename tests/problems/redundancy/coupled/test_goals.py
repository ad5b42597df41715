"""Goals on networks and on the MTTF, against reference rankings and enumeration."""

import itertools
import math

import numpy as np
import pytest

import optimiser
from problems.redundancy.coupled import frontier
from solvers.branching import search

#: Stage; then mtbf, mttr and cost of a commodity unit and of an industrial one.
SIX_STAGES = [
    ("router", 40000, 4, 900, 400000, 4, 2600),
    ("switch 1", 60000, 2, 400, 500000, 2, 1100),
    ("switch 2", 60000, 2, 400, 500000, 2, 700),
    ("application server", 20000, 8, 2500, 250000, 4, 4600),
    ("database server", 15000, 8, 3200, 200000, 4, 7000),
    ("UPS", 30000, 6, 600, 300000, 6, 1000),
]
#: Gauss-Legendre times and weights for the enumeration, by another rule than the product's.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_EDGES = np.append(0, np.geomspace(1e-3, 1e6, 30))
HOURS = (_EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (_NODES + 1) / 2).ravel()
WEIGHTS = (np.diff(_EDGES)[:, None] * _WEIGHTS / 2).ravel()


def load(components, **keys):
    return optimiser.load({"kind": "redundancy", "components": components, **keys})


def six_stages(**goal):
    rows = [
        dict(zip(("stage", "component", "mtbf", "mttr", "cost", "max_units"), row, strict=True))
        for name, *data in SIX_STAGES
        for row in ((name, "commodity", *data[:3], 2), (name, "industrial", *data[3:], 1))
    ]
    return load(rows, **goal)


def letters(variant):
    return "".join(
        "B" if row["component"] == "industrial" else " aA"[row["units"]] for row in variant.design
    )


def test_the_longest_life_within_a_budget():
    result = optimiser.solve(six_stages(maximise="mttf", at_most={"cost": 14000}), top=4)
    assert result.status == "optimal"
    # The two switches fail alike, so the last two tie and the cheaper goes first.
    assert [letters(v) for v in result.variants] == ["AAAaAA", "aaBBAB", "AABaAA", "ABAaAA"]
    lives = [variant.measures["mttf"] for variant in result.variants[:2]]
    assert lives == pytest.approx([19963.463, 19580.596], abs=5e-4)


def test_the_least_cost_for_a_life():
    result = optimiser.solve(six_stages(minimise="cost", at_least={"mttf": 100000}), top=3)
    ranked = [(letters(v), v.measures["cost"]) for v in result.variants]
    assert ranked == [("AABBAB", 15300), ("AAABAB", 15400), ("AABBAA", 15500)]
    assert result.variants[0].measures["mttf"] == pytest.approx(106265.015, abs=5e-4)


def test_an_infeasible_goal_says_what_could_be_met():
    study = six_stages(minimise="cost", at_least={"mttf": 100000}, at_most={"cost": 14000})
    result = optimiser.solve(study)
    assert result.status == "infeasible"
    nearest = {shortfall.measure: shortfall.nearest for shortfall in result.shortfalls}
    assert nearest == pytest.approx({"mttf": 19963.463, "cost": 15300}, abs=5e-4)


def test_another_solver_is_refused():
    with pytest.raises(optimiser.StudyError, match='"highs" needs measures that add'):
        optimiser.solve(six_stages(maximise="mttf"), solver="highs")


def test_a_floor_on_the_mttf_is_inclusive():
    rows = [{"stage": s, "component": "unit", "cost": 1, "mtbf": 300000} for s in "abc"]
    result = optimiser.solve(load(rows, minimise="cost", at_least={"mttf": 100000}), top=1)
    assert (result.variants[0].measures["cost"], result.variants[0].measures["mttf"]) == (3, 100000)


def test_of_the_designs_that_never_fail_the_cheapest_wins():
    units = [{"component": "plain", "cost": 1, "failure_rate": 1e-3}]
    units.append({"component": "perfect", "cost": 5, "failure_rate": 0})
    rows = [{"stage": stage, **unit} for stage in "ab" for unit in units]
    study = load(rows, maximise="mttf", at_most={"cost": 15}, max_units=2)
    found = [
        (v.measures["cost"], v.measures["mttf"]) for v in optimiser.solve(study, top=4).variants
    ]
    assert found == [(10, math.inf), (15, math.inf), (15, math.inf), (7, 1500)]


@pytest.mark.parametrize("structure", [None, {"paths": [["a", "b"]]}])
def test_search_and_result_agree_on_which_lives_are_infinite(structure):
    rows = [{"stage": s, "component": "unit", "cost": 1, "mtbf": 1e4, "mttr": 4} for s in "ab"]
    rows = [row | {"min_units": 32} for row in rows]
    study = load(rows, maximise="mttf", standby="cold", max_units=34, structure=structure)
    variants = optimiser.solve(study, top=5).variants
    assert [variant.measures["cost"] for variant in variants] == [66, 67, 67, 68, 66]
    lives = [variant.measures["mttf"] for variant in variants]
    assert lives[:4] == [math.inf] * 4
    # Cold standby with n repairs under way at once lasts about (n - 1)! mtbf^n / mttr^(n - 1).
    assert lives[4] == pytest.approx(math.factorial(31) * 1e4 * 2500.0**31, rel=1e-3)


def identical_stages(count):
    units = [{"component": "commodity", "cost": 2, "mtbf": 20000, "max_units": 2}]
    units.append({"component": "industrial", "cost": 5, "mtbf": 90000, "max_units": 1})
    rows = [{"stage": stage, **unit} for stage in range(count) for unit in units]
    return load(rows, maximise="mttf", at_most={"cost": 111})


def best_mix(count):
    single, industrial = np.exp(-HOURS / 20000), np.exp(-HOURS / 90000)
    return max(
        single ** (count - b - pairs) * (single * (2 - single)) ** pairs * industrial**b @ WEIGHTS
        for b in range(count + 1)
        for pairs in range(count + 1 - b)
        if 2 * count + 2 * pairs + 3 * b <= 111
    )


def test_thirty_identical_stages_are_proved():
    result = optimiser.solve(identical_stages(30))
    assert result.status == "optimal"
    assert len({str(variant.design) for variant in result.variants}) == 10
    assert [v.measures["mttf"] for v in result.variants] == pytest.approx(
        [best_mix(30)] * 10, 1e-10
    )


def test_a_search_cut_short_gives_a_true_gap(monkeypatch):
    monkeypatch.setattr(search, "_GRACE", math.inf)
    result = optimiser.solve(identical_stages(30), time_limit=1e-6)
    assert result.status == "feasible"
    assert result.variants[0].measures["mttf"] * (1 + result.solver.gap) >= best_mix(30) * (
        1 - 1e-10
    )
    assert any("time limit" in warning for warning in result.warnings)


def random_system(rng):
    """A study's keys, and the measures of each of its designs."""
    count, repaired = int(rng.integers(2, 5)), rng.random() < 0.3
    paths = [rng.permutation(count)[: rng.integers(1, 4)].tolist() for _ in range(3)]
    in_series = len({s for path in paths for s in path}) < count or rng.random() < 0.2
    if in_series:
        paths, repaired = [list(range(count))], False
    rows, stages = [], [[] for _ in range(count)]
    for stage, component in itertools.product(range(count), range(2)):
        mtbf, shape = int(rng.choice([500, 1000, 4000])), int(rng.choice([1, 1, 2, 3]))
        cost, weight = float(rng.choice([0, 0.1, 0.2, 0.3, 0.7])), int(rng.integers(1, 5))
        row = {"stage": stage, "component": component, "cost": cost, "weight": weight, "mtbf": mtbf}
        rows.append(row | ({"mttr": 50} if repaired else {"life": "weibull", "shape": shape}))
        age = np.append(300, HOURS) * math.gamma(1 + 1 / shape) / mtbf
        down = np.full(len(age), 50 / (50 + mtbf)) if repaired else -np.expm1(-(age**shape))
        stages[stage] += [(cost * units, weight * units, down**units) for units in (1, 2)]
    states = np.array(list(itertools.product([False, True], repeat=count)))
    works = np.array([any(state[path].all() for path in paths) for state in states])
    designs = []
    for design in itertools.product(*stages):
        costs, weights, down = map(np.array, zip(*design, strict=True))
        chances = np.where(states[:, :, None], 1 - down, down).prod(axis=1)
        measures = {"cost": round(costs.sum(), 9), "weight": weights.sum()}
        measures["unavailability" if repaired else "unreliability"] = chances[~works, 0].sum()
        designs.append(
            measures | ({} if repaired else {"mttf": chances[works, 1:].sum(0) @ WEIGHTS})
        )
    keys = {"components": rows, "max_units": 2} | ({} if repaired else {"mission_time": 300})
    return keys | ({} if in_series else {"structure": {"paths": paths}}), designs


def signed(measures, names):
    """Measures to make least, rounded so that ties are ties."""
    return [float(f"{measures[name]:.8e}") * (-1 if name == "mttf" else 1) for name in names]


def limited(rng, designs, names):
    """Limits on some measures, each at the value of some design, and the designs that keep them."""
    keys = {"at_least": {}, "at_most": {}}
    for name in names:
        limit = float(rng.choice(designs)[name]) * (1 + (-1e-7 if name == "mttf" else 1e-7))
        keys["at_least" if name == "mttf" else "at_most"][name] = limit
    return keys, [
        design
        for design in designs
        if all(design[name] >= floor for name, floor in keys["at_least"].items())
        and all(design[name] <= limit for name, limit in keys["at_most"].items())
    ]


@pytest.mark.parametrize("seed", range(60))
def test_the_ranking_is_that_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    keys, designs = random_system(rng)
    names = list(designs[0])
    objective = str(rng.choice(names))
    chosen = [name for name in names if rng.random() < 0.5 or (name == names[-1] != objective)]
    limits, feasible = limited(rng, designs, chosen)
    keys["maximise" if objective == "mttf" else "minimise"] = objective
    result = optimiser.solve(load(**keys, **limits), top=5)
    assert result.status == ("optimal" if feasible else "infeasible")
    order = [objective, "cost", *(name for name in names[2:] if name in chosen)]
    expected = sorted(signed(design, order) for design in feasible)[:5]
    found = [signed(variant.measures, order) for variant in result.variants]
    assert np.array(found) == pytest.approx(np.array(expected), rel=2e-8, abs=0)


def front_of(designs, names):
    points = np.unique([signed(design, names) for design in designs], axis=0)
    return points[(points[None] <= points[:, None]).all(axis=2).sum(axis=1) == 1]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("sampled", [False, True])
def test_the_frontier_is_that_of_enumeration(seed, sampled, monkeypatch):
    rng = np.random.default_rng(seed)
    keys, designs = random_system(rng)
    measure = list(designs[0])[-1]
    keys["maximise" if measure == "mttf" else "minimise"] = measure
    limits, feasible = limited(rng, designs, ["weight"])
    limits["at_most"]["cost"] = 100
    names = ["cost", "weight", measure] if seed % 2 else ["cost", measure]
    keys |= {"frontier": names} if seed % 2 else {}
    if sampled:
        monkeypatch.setattr(frontier, "pareto_front", lambda *_: None)
        monkeypatch.setattr(frontier, "_SAMPLES", 2)
    front = optimiser.solve(load(**keys, **limits)).trade_off
    found = np.array([signed(point.measures, names) for point in front.points])
    expected = front_of(feasible, names)
    assert ("cut short" in front.note) == sampled
    if sampled:
        assert np.isclose(found[:, None], expected, rtol=2e-8, atol=0).all(2).any(1).all()
    else:
        assert found == pytest.approx(expected, rel=2e-8, abs=0)


def test_resources_that_cancel_meet_a_limit_of_zero():
    rows = [
        {"stage": stage, "component": "unit", "cost": 1, "mtbf": 1000, "power": power}
        for stage, power in zip("abc", (0.1, 0.2, -0.3), strict=True)
    ]
    result = optimiser.solve(load(rows, maximise="mttf", at_most={"power": 0}, max_units=1))
    assert result.status == "optimal"
