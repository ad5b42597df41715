"""Single stages against closed forms, enumeration, and chains over individual units."""

import itertools
import math
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

from problems.lifetimes import Lifetime
from problems.redundancy import KIND, chains
from problems.redundancy.solving import builds_of


def close(value, rel=1e-11):
    return pytest.approx(float(value), rel=rel, abs=0)


def stage(*held, **settings):
    """A one-stage study and its design; `held` are (component's data, units)."""
    rows = [{"stage": "s", "component": i, "cost": 1, **data} for i, (data, _) in enumerate(held)]
    design = [{"stage": "s", "component": i, "units": n} for i, (_, n) in enumerate(held)]
    return KIND.study.model_validate({"components": rows, **settings}), design


def measures(*held, **settings):
    study, design = stage(*held, **settings)
    return KIND.evaluate(study, [design])[0]


def test_the_published_hot_pair():
    found = measures(({"failure_rate": 1e-4, "mttr": 4}, 2), mission_time=8760)
    assert found["unavailability"] == close(1.598720768e-7, 1e-9)
    assert found["mttf"] == close(12_515_000, 1e-9)
    assert found["unreliability"] == close(6.99396346e-4, 1e-9)
    assert found["mean_down_time"] == close(2)
    assert found["downtime"] == close(found["unavailability"] * 525_600)


@pytest.mark.parametrize("rate", [1e-1, 1e-4, 1e-8, 1e-12])
@pytest.mark.parametrize("hours", [1e-3, 10, 1e5])
def test_a_repaired_pair_keeps_its_digits(rate, hours):
    with localcontext(prec=120):
        gamma, t = Decimal(rate) * 4, Decimal(hours)
        root = (1 + 6 * gamma + gamma**2).sqrt()
        x1, x2 = (1 + 3 * gamma + root) / 8, (1 + 3 * gamma - root) / 8
        exact = 1 - (x1 * (-x2 * t).exp() - x2 * (-x1 * t).exp()) / (x1 - x2)
    found = measures(({"failure_rate": rate, "mttr": 4}, 2), mission_time=hours)
    assert found["unreliability"] == close(exact)
    assert found["mttf"] == close((1 + 12 * rate) / (8 * rate**2), 1e-8)


@pytest.mark.parametrize("need", [1, 2, 3, 5])
@pytest.mark.parametrize("chances", [(0.3, 0.1, 0.02), (1e-9, 1e-7, 1e-12), (0, 1, 0.5)])
def test_mixed_k_out_of_n_equals_enumeration(need, chances):
    counts = (2, 1, 2)
    units = [Fraction(q) for q, n in zip(chances, counts, strict=True) for _ in range(n)]
    exact = sum(
        math.prod(1 - q if up else q for q, up in zip(units, state, strict=True))
        for state in itertools.product((0, 1), repeat=5)
        if sum(state) < need
    )
    data = [{"unreliability": q, "unavailability": q} for q in chances]
    found = measures(*zip(data, counts, strict=True), need=need)
    assert found["unreliability"] == close(exact)
    assert found["unavailability"] == close(exact)


def test_a_large_array_follows_the_binomial_law():
    q = Fraction(1, 100)
    exact = sum(math.comb(260, n) * q**n * (1 - q) ** (260 - n) for n in range(31, 261))
    assert measures(({"reliability": 0.99}, 260), need=230)["unreliability"] == close(exact)


def test_a_tiny_reliability_keeps_its_digits():
    found = measures(({"mtbf": 1}, 3), need=2, mission_time=30)
    assert found["reliability"] == close(3 * math.exp(-60) - 2 * math.exp(-90))


def solved(matrix, right):
    """Gauss-Jordan elimination in the current decimal precision."""
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: -abs(row[i]))
        rows[i] = [value / rows[i][i] for value in rows[i]]
        for j, row in enumerate(rows):
            if j != i and row[i]:
                rows[j] = [a - row[i] * b for a, b in zip(row, rows[i], strict=True)]
    return [row[-1] for row in rows]


def moves(state, units, need, cold, success, failover, beta):
    """The documented process, unit by unit: (next state, rate, whether the mission ends)."""
    failed, phase = state
    working = [i for i in range(len(units)) if i not in failed]
    shock = beta * min(rate for rate, _ in units)
    if working:
        yield (frozenset(range(len(units))), "settled"), shock, True
    for i in working[:need] if cold else working:
        rate, after = units[i][0] - shock, failed | {i}
        if len(working) <= need:
            yield (after, "settled"), rate, True
        elif phase == "settled" and i in working[:need]:
            yield (after, "changing" if failover else "settled"), rate * success, False
            yield (after, "stuck"), rate * (1 - success), True
        else:
            yield (after, phase), rate, False
    for i in failed:
        yield (failed - {i}, "settled" if phase == "stuck" else phase), units[i][1], False
    if phase == "changing":
        yield (failed, "settled"), 1 / failover, False


def generator(rules, ending):
    """States and rates; where `ending`, moves that end the mission leave the chain."""
    states, rates = [(frozenset(), "settled")], {}
    for i, state in enumerate(states):
        for to, rate, ends in moves(state, **rules):
            rates[i, i] = rates.get((i, i), 0) - rate
            if rate and not (ending and ends):
                states += [to] * (to not in states)
                rates[i, states.index(to)] = rates.get((i, states.index(to)), 0) + rate
    count = range(len(states))
    return states, [[Decimal(rates.get((i, j), 0)) for j in count] for i in count]


def by_single_units(rules, hours):
    states, rates = generator(rules, ending=False)
    balance = [*list(zip(*rates, strict=True))[1:], [Decimal(1)] * len(states)]
    shares = solved(balance, [0] * (len(states) - 1) + [1])
    most_failed = len(rules["units"]) - rules["need"]
    up = [i for i, (f, phase) in enumerate(states) if len(f) <= most_failed and phase == "settled"]
    down = [i for i in range(len(states)) if i not in up]
    frequency = sum(shares[i] * rates[i][j] for i in up for j in down)
    unavailability = sum(shares[i] for i in down)
    _, rates = generator({**rules, "failover": 0}, ending=True)
    step = np.array(rates) * hours / 2**30
    change = step + step @ step / 2 + step @ step @ step / 6
    for _ in range(30):
        change = 2 * change + change @ change
    return {
        "unavailability": unavailability,
        "mean_up_time": (1 - unavailability) / frequency,
        "mean_down_time": unavailability / frequency,
        "mttf": solved(rates, [-1] * len(rates))[0],
        "unreliability": -change[0].sum(),
    }


@pytest.mark.parametrize("standby", ["hot", "cold"])
@pytest.mark.parametrize("scale", ["1e-2", "1e-9"])
@pytest.mark.parametrize(("counts", "need"), [((3,), 1), ((4,), 2), ((1, 2), 1), ((2, 2), 3)])
@pytest.mark.parametrize(
    ("success", "failover", "beta"),
    [("1", "0", "0"), ("0.9", "0", "0"), ("1", "0.5", "0"), ("1", "0", "0.1"), ("0.8", "2", "0.3")],
)
def test_repaired_stages_equal_a_chain_over_single_units(
    standby, scale, counts, need, success, failover, beta
):
    kinds = [(Decimal(scale), Decimal("0.125")), (3 * Decimal(scale), Decimal("0.5"))]
    held = [
        ({"failure_rate": str(rate), "mttr": str(1 / repair)}, count)
        for (rate, repair), count in zip(kinds, counts, strict=False)
    ]
    settings = {"switch_success": success, "failover_time": failover, "common_cause": beta}
    found = measures(*reversed(held), need=need, standby=standby, mission_time=100, **settings)
    rules = {
        "units": [kind for kind, count in zip(kinds, counts, strict=False) for _ in range(count)],
        "need": need,
        "cold": standby == "cold",
        "success": Decimal(success),
        "failover": Decimal(failover),
        "beta": Decimal(beta),
    }
    with localcontext(prec=70):
        exact = by_single_units(rules, 100)
    for name, value in exact.items():
        assert found[name] == close(value, 1e-8 if name == "mttf" else 1e-10), name


@pytest.mark.parametrize("standby", ["hot", "cold"])
@pytest.mark.parametrize("mttr", [0.1, 300, 1e7])
@pytest.mark.parametrize("units", [2, 4, 30])
def test_closed_forms_agree_with_repeated_squaring(standby, mttr, units):
    held, times = ({"mtbf": 1000, "mttr": mttr}, units), np.array([0.01, 3, 500, 2e4, 1e5])
    builds = builds_of(*stage(held, standby=standby))
    exact = chains.first_failure(builds, times)[0]
    assert builds.hazard(times)[0] == pytest.approx(exact, rel=1e-10, abs=1e-12)
    for time, loss in zip(times, exact, strict=True):
        assert builds_of(*stage(held, standby=standby, mission_time=time)).mission_loss[0] == close(
            loss, 1e-10
        )


@pytest.mark.parametrize("need", [1, 3])
@pytest.mark.parametrize("hours", [1e-4, 700, 2e4])
def test_cold_exponential_units_follow_the_erlang_law(need, hours):
    found = measures(({"mtbf": 1000}, 6), need=need, standby="cold", mission_time=hours)
    erlang = stats.gamma(7 - need, scale=1000 / need)
    assert found["unreliability"] == close(erlang.cdf(hours))
    assert found["reliability"] == close(erlang.sf(hours))
    assert found["mttf"] == close(erlang.mean(), 1e-9)


@pytest.mark.parametrize("standby", ["hot", "cold"])
def test_one_switch_serves_an_unrepaired_mission(standby):
    alone = math.exp(-0.5)
    perfect = alone * 1.5 if standby == "cold" else 1 - (1 - alone) ** 2
    found = measures(({"mtbf": 1000}, 2), standby=standby, switch_success=0.9, mission_time=500)
    assert found["reliability"] == close(alone + 0.9 * (perfect - alone))


@pytest.mark.parametrize(
    "data", [{"reliability": 0.8}, {"mtbf": 900}, {"mtbf": 900, "life": "weibull", "shape": 2}]
)
def test_an_unrepaired_common_cause_takes_its_share_of_the_hazard(data):
    alone = measures((data, 1), mission_time=500)["reliability"]
    assert measures((data, 1), common_cause=0.1, mission_time=500)["reliability"] == close(alone)
    found = measures((data, 3), common_cause=0.1, mission_time=500)
    assert found["reliability"] == close(alone**0.1 * (1 - (1 - alone**0.9) ** 3))


LAWS = {
    ("weibull", 0.6): stats.weibull_min(0.6, scale=1000 / math.gamma(1 + 1 / 0.6)),
    ("weibull", 3): stats.weibull_min(3, scale=1000 / math.gamma(4 / 3)),
    ("gamma", 2.5): stats.gamma(2.5, scale=400),
    ("lognormal", 0.75): stats.lognorm(math.sqrt(math.log(1.5625)), scale=800),
    ("dn", 0.5): stats.invgauss(0.25, scale=4000),
}


@pytest.mark.parametrize(("life", "shape"), LAWS)
def test_each_law_in_hot_and_cold_standby(life, shape):
    law, data = LAWS[life, shape], {"mtbf": 1000, "life": life, "shape": shape}
    assert measures((data, 2), mission_time=300)["unreliability"] == close(law.cdf(300) ** 2, 1e-9)
    for t in (40, 1500, 6000):
        found = measures((data, 2), standby="cold", mission_time=t)
        down = integrate.tanhsinh(lambda x, t=t: law.pdf(x) * law.cdf(t - x), 0, t, minlevel=7)
        up = integrate.tanhsinh(lambda x, t=t: law.pdf(x) * law.sf(t - x), 0, t, minlevel=7)
        assert found["unreliability"] == close(down.integral, 1e-8)
        assert found["reliability"] == close(law.sf(t) + up.integral, 1e-8)
    assert measures((data, 4), standby="cold")["mttf"] == close(4000, 1e-8)


@pytest.mark.parametrize(("law", "shape"), [("gamma", 0.3), ("gamma", 3), ("dn", 0.1), ("dn", 3)])
def test_convolution_matches_closed_forms_down_to_1e_30_in_both_tails(law, shape):
    from problems.redundancy.convolution import sum_of

    total, times = None, np.geomspace(1e-25, 1e4, 5000)
    for _ in range(4):
        total = sum_of(total, Lifetime(1.0, law, shape))
    exact = Lifetime(4.0, law, 4 * shape if law == "gamma" else shape / 2).cumulative_hazard(times)
    inside = (exact > 1e-30) & (exact < 69)
    error = np.abs(total.cumulative_hazard(times[inside]) - exact[inside])
    assert (error / np.minimum(exact[inside], 1)).max() < 1e-8


def test_mixed_cold_lives_add_up():
    wearing, random = {"mtbf": 700, "life": "weibull", "shape": 2.5}, {"mtbf": 2000}
    assert measures((wearing, 2), (random, 1), standby="cold")["mttf"] == close(3400, 1e-8)
    switched = measures((wearing, 2), (random, 1), standby="cold", switch_success=0.75)
    assert switched["mttf"] == close(2000 + 0.75 * 1400, 1e-8)


def test_cold_reserves_shared_by_several_places_match_a_simulation():
    random, runs = np.random.default_rng(1), 200_000
    lives = LAWS["weibull", 3].rvs((runs, 6), random_state=random)
    ends = lives[:, :3].copy()
    for reserve in lives[:, 3:].T:
        ends[np.arange(runs), ends.argmin(axis=1)] += reserve
    data = {"mtbf": 1000, "life": "weibull", "shape": 3}
    found = measures((data, 6), need=3, standby="cold", mission_time=1400)
    assert found["reliability"] == pytest.approx((ends.min(axis=1) > 1400).mean(), abs=0.004)
    assert found["mttf"] == close(ends.min(axis=1).mean(), 0.002)


def test_hot_availability_does_not_depend_on_the_law():
    data = {"mtbf": 1000, "mttr": 10}
    ageing = measures(({**data, "life": "weibull", "shape": 3}, 3), need=2)
    plain = measures((data, 3), need=2)
    assert ageing["mttf"] is None
    assert ageing["unavailability"] == close(plain["unavailability"])
    assert ageing["mean_up_time"] == close(plain["mean_up_time"])


def test_copies_stand_in_series():
    held, settings = ({"mtbf": 100, "mttr": 10}, 2), {"mission_time": 50, "failover_time": 1}
    one, many = measures(held, **settings), measures(held, copies=12, **settings)
    assert many["cost"] == 24
    assert many["availability"] == close(one["availability"] ** 12)
    assert many["reliability"] == close(one["reliability"] ** 12)
    assert many["mean_up_time"] == close(one["mean_up_time"] / 12)
    assert measures(({"mtbf": 120}, 1), copies=12)["mttf"] == close(10, 1e-9)


@pytest.mark.parametrize("settings", [{}, {"standby": "cold"}, {"common_cause": 0.1}])
def test_a_unit_that_never_fails(settings):
    held = ({"failure_rate": 0}, 1), ({"mtbf": 10, "mttr": 1}, 1)
    found = measures(*held, mission_time=100, **settings)
    assert (found["unavailability"], found["unreliability"]) == (0, 0)
    assert (found["mttf"], found["mean_up_time"]) == (math.inf, math.inf)
    assert found["mean_down_time"] is None
